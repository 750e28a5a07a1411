"""files -> vintages -> fits -> pools -> scores -> report. The rules only call the package."""

import shlex
import sys

from oilcast.execution import layout
from oilcast.pipeline import open_run

# Checks config/config.yaml and the data, and plans the fits, before the graph is built.
RUN = open_run(workflow, config)
CLUSTER = RUN.plan.config.cluster
STAGE = shlex.quote(sys.executable).replace("{", "{{").replace("}", "}}") + " -m oilcast.stage"
SLURM = {
    key: value
    for key, value in {
        "slurm_account": CLUSTER.account,
        "slurm_partition": CLUSTER.partition,
        "runtime": CLUSTER.walltime_minutes,
        "mem_mb_per_cpu": CLUSTER.memory_mb,
    }.items()
    if value
}


workdir: str(RUN.plan.config.out)

RECEIPTS = expand(layout.RECEIPT, block=RUN.plan.blocks())
TABLES = layout.tables(*layout.SCORE_TABLES, *layout.CHAIN_TABLES)


# Snakemake lets an intermediate file stay missing, so all that must exist is asked for.
rule all:
    input:
        RECEIPTS,
        layout.STUDY_TABLES,
        [layout.FORECASTS, layout.SCORES, *TABLES, layout.REPORT] if RUN.plan.fits else [],


include: "workflow/rules/fit.smk"
include: "workflow/rules/evaluate.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/report.smk"


onstart:
    RUN.begin(workflow)


onsuccess:
    RUN.end()


onerror:
    RUN.end()
