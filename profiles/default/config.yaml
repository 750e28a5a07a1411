# Snakemake reads this by itself. oilcast's own lock dies with its run, and all its writes are
# atomic, so after a kill nothing needs unlocking or cleaning up.
nolock: true
rerun-incomplete: true
