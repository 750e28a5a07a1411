# Each block of vintages is a SLURM job that starts its own Dask workers, one for each core.
# Account, partition, memory and wall time come from the `cluster` section of oilcast's config.
executor: slurm
jobs: 32
set-threads:
  fit_block: 8
  pool_forecasts: 8
  diagnose_chains: 8
keep-going: true
retries: 3
latency-wait: 60
scheduler: greedy
