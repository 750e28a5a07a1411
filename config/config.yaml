# Every key, at its default. Override one with `oilcast run --set sampler.draws=1000`.

# The data folder. By default `data/`. With `false`, only the bundled data are read.
data: null
# Whether the bundled data fill in for absent series. By default, if no file is your own.
public_record: null
# Series to take as they are, with no check of their unit or base.
vouch_for: []
# Columns of your own, as in `dubai: {unit: $/bbl, lag: 1, follows: brent}`.
series: {}
# The day, as YYYY-MM-DD, of any futures curve whose file does not give one.
curve_date: null
# Where to download a file that has moved, as in `{INDPRO.csv: "https://..."}`.
addresses: {}
# The prices to forecast. There are also gasoline, heating_oil and the prices in `series`.
targets: [rac, wti, brent]
# The longest horizon, in months.
horizons: 24
# The output folder.
out: results
# The folder of saved forecasts. By default `issued/`, beside the data folder.
issued: null
# The vintages to forecast from, as FROM:TO.
vintages: null
# Without `vintages`: the last 120 of your main files or 84 bundled, and all later ones.
recent_vintages: null
# Models and pools. A pool brings its members: add `bk_equal` for Baumeister and Kilian's.
models: [outlook, robust_var, no_change, month_end, var, sv, lag_pool]
# The VARs' series, in order. By default the oil market's four, and other targets' prices.
var_variables: null
# In-sample studies, each run where its series are present. Also `seasonal` and `rolling`.
studies: [structural, switching, breaks]
# Months between the studies' vintages: 12 is each December, 3 each quarter, 1 the newest.
studies_every: 12
# Python files that register models of your own.
plugins: []
# Each seed is a chain; their draws are pooled and compared.
seeds: [1, 2]
# Vintages in one job, under a profile that submits jobs, such as `slurm`.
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

prior:
  # `robust` agrees with the data, and `thesis` is section 3.2.1. Null keys below follow it.
  preset: robust
  # Measure each series in its usual monthly shock, in its standard deviation, or as it is.
  units: null
  # Each log variance walks with a half-normal step size, or all with an inverse Wishart.
  volatility_steps: null
  # The typical monthly step of a log variance.
  volatility_step: null
  # The variance, about zero, of the log variances before the first month.
  first_volatility_variance: null
  # Which constants the lasso shrinks: those on other series' lags, or all.
  lasso_on: null
  # The shape and rate of the gamma prior on that lasso's squared strength.
  constant_shrinkage: null
  # The same for the lasso on the coefficients' monthly steps.
  drift_shrinkage: null
  # How many of an equation's coefficients drift, at most half. If all do, they share that.
  expected_drifting: null
  # The bound on the standard deviation of a coefficient's monthly step.
  largest_drift: null

sampler:
  # Sweeps discarded at the start of each chain.
  burn_in: 200
  # Draws kept for each seed, by every model.
  draws: 500
  # Sweeps between kept draws.
  thin: 1
  # Lengthen a Bayesian VAR's chain until it has converged, or has met `max_sweeps`.
  converge: true
  # The effective draws that each watched quantity then needs. By default a tenth of `draws`.
  target_ess: null
  # The cap on a chain's length, burn-in aside. A fit that meets it is flagged.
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
  # Drop paths over three scaled median absolute deviations out. By default, under `thesis`.
  trimming: null

paths:
  # Months at which to give impulse responses. By default the first, the middle and the last.
  dates: []
  # Keep the paths of the coefficients on this many lags. By default on all, though a run then
  # lists constant coefficients beyond the first lag for the last month only.
  lags: null

pools:
  # The lag orders of `tvp_sv_smss` in `lag_pool`.
  lags: [1, 2, 3]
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

likelihood:
  # The form of the matrix by which scores move the level.
  psi: full
  # What switches with constants and errors: nothing more, the level, or the seasons too.
  switching: level
  # Starting points for an in-sample fit.
  starts: 20
  # Starting points at each vintage of a real-time run.
  forecast_starts: 3
  # Optimiser steps from each start.
  max_steps: 1500
  # Simulations behind the confidence intervals of impulse responses.
  band_draws: 2000
  # Breaks follow the price's shocks (the oil and industry system), not the regression's own.
  break_system: true
  # Lags in that system's two equations. `bic` chooses them, and the delay, from 1 to 4.
  break_lags: 2
  # Add the price's last two rises to that system, as in Mork's regression.
  break_price_rises: false
  # Months from a shock to its break. By default 2 in the system, and otherwise 1.
  break_delay: null
  # The size of shock that causes a break. By default it is searched for.
  threshold: null
  # No break takes the slope past this, either way.
  slope_bound: null
  # Let the sizes of breaks follow an AR(1).
  persistent_breaks: false

structural:
  # I fixes the lower bound on the elasticity in use; II draws it from `use_bound_prior`.
  specifications: [II]
  # Upper bounds on the supply elasticity. The thesis tries 0.0258, 0.05, 0.1 and 0.5.
  supply_bounds: [0.0258]
  # By default the run's last on the schedule of `studies_every`.
  vintage: null
  # The newest release over these months, in place of a vintage.
  sample: null
  # The lag order.
  lags: 24
  # Monthly dummies, as Kilian and Murphy have.
  seasonal_dummies: true
  # `common` scales all four shocks by one volatility with fat tails. The thesis has none.
  volatility: common
  # Admissible draws for each seed.
  draws: 20000
  # Tasks that share those draws. Each restarts many times.
  chains: 2
  # Starting points for each chain; under II, each with its own bound.
  restarts: 100
  # Sweeps after each start, during which step sizes adapt.
  burn_in: 1500
  # Give up when fewer than one draw in this many is admissible.
  most_tries: 200
  # Random rotations for the accept-reject baseline, for each seed.
  rotations: 1000000
  # Four shocks, each with a t prior by variable: location, scale, freedom, skew and sign.
  impact:
    flow_supply:
      production_growth: {location: -0.8, scale: 0.2, freedom: 3.0, skew: 0.0, sign: negative}
      rea: {location: -0.1, scale: 0.2, freedom: 3.0, skew: 0.0, sign: negative}
      real_rac: {location: 1.5, scale: 0.2, freedom: 3.0, skew: 0.0, sign: positive}
      inventory_change: {location: 1.0, scale: 0.2, freedom: 3.0, skew: 0.0, sign: null}
    flow_demand:
      production_growth: {location: 0.01, scale: 0.2, freedom: 3.0, skew: 0.0, sign: positive}
      rea: {location: 0.8, scale: 0.2, freedom: 3.0, skew: 0.0, sign: positive}
      real_rac: {location: 0.8, scale: 0.2, freedom: 3.0, skew: 0.0, sign: positive}
      inventory_change: {location: 0.0, scale: 0.2, freedom: 3.0, skew: 0.0, sign: null}
    speculative_demand:
      production_growth: {location: 0.01, scale: 0.2, freedom: 3.0, skew: 0.0, sign: positive}
      rea: {location: -0.1, scale: 0.2, freedom: 3.0, skew: 0.0, sign: negative}
      real_rac: {location: 0.8, scale: 0.2, freedom: 3.0, skew: 0.0, sign: positive}
      inventory_change: {location: 2.0, scale: 0.8, freedom: 3.0, skew: 0.0, sign: positive}
    other:
      production_growth: {location: 0.0, scale: 0.2, freedom: 3.0, skew: 0.0, sign: null}
      rea: {location: 0.0, scale: 0.2, freedom: 3.0, skew: 0.0, sign: null}
      real_rac: {location: 0.0, scale: 0.2, freedom: 3.0, skew: 0.0, sign: null}
      inventory_change: {location: 0.8, scale: 0.2, freedom: 3.0, skew: 0.0, sign: null}
  # The prior on the determinant of the inverse impact matrix, signed as the prior diagonal.
  determinant: {location: 0.6, scale: 1.6, freedom: 3.0, skew: 2.0, sign: null}
  # Signs that responses keep from impact through `months`.
  dynamic_signs:
    -
      variable: production_growth
      shock: flow_supply
      sign: negative
      months: 12
      cumulative: true
    - {variable: rea, shock: flow_supply, sign: negative, months: 12, cumulative: false}
    -
      variable: real_rac
      shock: flow_supply
      sign: positive
      months: 12
      cumulative: false
  # The shock that traces out the demand curve.
  supply_shock: flow_supply
  # The shocks whose supply elasticity is bounded.
  demand_shocks: [flow_demand, speculative_demand]
  # Bounds on the demand elasticity in use.
  use_bounds: [-0.8, 0.0]
  # Under II the lower bound follows this t, from the first of `use_bounds` to its location.
  use_bound_prior: {location: -0.1, scale: 0.2, freedom: 3.0, skew: 0.0, sign: null}
  # Keep only draws whose responses die out.
  stable: true
  # Keep only draws whose log likelihood is within this of the least-squares maximum.
  likelihood_tolerance: null
  # Spans whose price change is split by shock, besides the last 3 and 12 months.
  episodes:
    Iranian revolution: '1978-09:1980-06'
    Iran-Iraq war: '1980-09:1981-06'
    Collapse of OPEC: '1985-12:1986-07'
    Persian Gulf war: '1990-07:1990-10'
    Venezuela and Iraq: '2002-11:2003-02'
    Boom to 2008: '2003-06:2008-06'
    Crash of 2008: '2008-06:2008-12'
    Slump of 2014: '2014-06:2015-01'
    Pandemic: '2020-01:2020-04'
    Invasion of Ukraine: '2021-12:2022-06'
    Spike of 2026: '2026-02:2026-04'
  # The months that each fit of the study `rolling` explains.
  window: 180
  # The months from the end of one window to the end of the next.
  window_step: 12

cluster:
  # Dask workers as local processes, as SLURM jobs, or those of a running scheduler.
  kind: local
  # That scheduler's address, for `existing`.
  address: null
  # The network interface for SLURM workers, such as `ib0`. By default, the route to them.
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
  # Any other options of `sbatch`, such as `[--qos=normal, --constraint=avx2]`.
  sbatch_options: []
  # Your own `ca_file`, `cert` and `key`, in place of those that each run makes for itself.
  tls: null
