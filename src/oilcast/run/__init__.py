"""Running the stages: the lock, the Dask cluster, progress, and the bridge to Snakemake."""
