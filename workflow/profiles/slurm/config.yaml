# Each block of vintages is a SLURM job that starts its own Dask workers, one for each core.
# Account, partition, memory and wall time come from the `cluster` section of oilcast's config.
executor: slurm
jobs: 32
set-threads:
  fit_block: 8
keep-going: true
retries: 2
latency-wait: 60
scheduler: greedy
