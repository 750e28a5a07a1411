# Every key, at its default. Override one with `oilcast run --set sampler.draws=1000`.

# The data folder. By default `data/`, or the starter data while that is empty.
data: null
# The output folder.
out: results
# The vintages to forecast from, as FROM:TO.
vintages: null
# Without `vintages`: this many up to the end of the main files, and every later release.
recent_vintages: 120
# Models and pools. A pool brings its members.
models: [no_change, month_end, var, sv, lag_pool, bk_equal, bk_inverse_mspe]
# Python files that register models of your own.
plugins: []
# Each seed is a chain; their draws are pooled and compared.
seeds: [1, 2]
# Vintages in one Snakemake job.
block_months: 12

real_time:
  # Extend late series by their mean change over all history, over a window, or not at all.
  nowcast: history
  # That window, in months.
  nowcast_window: 12
  # Which revisions a vintage takes in: all, each month's first, or one set a quarter.
  revisions: all
  # How many months past its publication lag a series may be, and still be nowcast.
  max_delay: 3

sampler:
  # Sweeps discarded at the start of each chain.
  burn_in: 200
  # Draws kept for each seed, by every model.
  draws: 500
  # Sweeps between kept draws.
  thin: 1
  # Double a VAR's chain until each monitored parameter has this effective sample size.
  target_ess: null
  # The cap on that doubling, burn-in aside. A fit that stops short of the target is flagged.
  max_sweeps: 20000
  # `textbook` is the Gibbs sweep of the thesis: the same posterior, mixed more slowly.
  scheme: collapsed
  # The prior on the constant parts of the coefficients.
  constant_prior: lasso

forecast:
  # Coefficients and volatilities keep drifting after the last month.
  drift: true
  # Weigh each draw by the inverse of its in-sample CRPS.
  weighting: true
  # Drop paths that lie over three scaled median absolute deviations out at any horizon.
  trimming: true

pools:
  # The lag orders of `tvp_sv_smss` in `lag_pool`.
  lags: [1, 4, 12]
  # The members of `bk_equal` and `bk_inverse_mspe`.
  members: [no_change, var, commodity, futures, gasoline_spread, product_spread]
  # Their density: a mixture, or the thesis's too narrow average of one draw from each member.
  density: linear
  # Weights at a vintage use outcomes up to this many months before it.
  delay: 6

evaluation:
  # Ignore outcomes after this month.
  last_outcome: null
  # Spans of vintages scored apart. By default, the two halves of the run.
  periods: []
  # The model that densities are tested against.
  density_benchmark: no_change
  # The day of the next month from which a vintage's forecasts may be traded on.
  release_day: 1

cluster:
  # Dask workers as local processes, as SLURM jobs, or those of a running scheduler.
  kind: local
  # That scheduler's address, for `existing`.
  address: null
  # The network interface for SLURM workers, such as `ib0`. By default, 127.0.0.1 only.
  interface: null
  # The most SLURM workers at one time.
  workers: 16
  # The SLURM account.
  account: null
  # The SLURM partition.
  partition: null
  # Memory for each SLURM worker or core.
  memory_mb: 1500
  # Wall time of a SLURM job. Workers retire and are replaced before it ends.
  walltime_minutes: 120
  # Encrypt and authenticate Dask's traffic: `ca_file`, `cert` and `key`.
  tls: null
