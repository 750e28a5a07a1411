"""oilcast's workflow: data files -> vintages -> fits -> pools -> scores -> report.

Each rule runs one stage of the package as `python -m oilcast.run.job STAGE NAME=VALUE ...`.
"""

from contextlib import ExitStack
from pathlib import Path

from oilcast.run.snakefile import (
    job_command,
    must_work_inside,
    read_work,
    slurm_resources,
    workflow_session,
)
from oilcast.store import layout

# This checks the config and the data, and plans the fits. Nothing is written until `onstart`.
OUT, WORK = read_work(workflow, config)

if must_work_inside(OUT):

    workdir: OUT

    OUT = Path()

# These are functions because Snakemake would look for wildcards in plain strings.
COMMON_PARAMS = {
    "job": lambda wildcards: job_command(),
    "out": lambda wildcards: str(OUT),
    "work": lambda wildcards: str(OUT / layout.WORK),
}
SLURM_RESOURCES = slurm_resources(WORK.plan.config.cluster)

# Working files. Submitted blocks of fits that run the same code share one job to compile it.
# Local blocks need none, as the run's workers compile between their fits.
COMPILED_BY_BLOCK = {
    name: OUT / layout.COMPILED.format(kernels=block.kernels) if WORK.by_calendar else []
    for name, block in WORK.blocks.items()
}
RECEIPTS = [OUT / receipt for receipt in WORK.receipts()]
CHECKED_PLAN = OUT / layout.CHECKED.format(version=WORK.version)
ISSUED_RECEIPT = OUT / layout.ISSUED_RECEIPT.format(version=WORK.issued.digest())

# Results.
FORECASTS = OUT / layout.FORECASTS
SCORES = OUT / layout.SCORES
SCORE_TABLES = [OUT / table for table in layout.table_paths(*layout.SCORE_TABLES)]
CHAIN_TABLES = [OUT / table for table in layout.table_paths(*layout.CHAIN_TABLES)]
HEADLINE_TABLES = [OUT / table for table in layout.table_paths(*layout.DAY_TABLES)]
TABLES = SCORE_TABLES + CHAIN_TABLES
if "outlook" in WORK.plan.models:
    TABLES += HEADLINE_TABLES
ISSUED_TABLES = [OUT / table for table in layout.table_paths(*layout.ISSUED_TABLES)]
RESULTS = [FORECASTS, SCORES, *TABLES, *ISSUED_TABLES, OUT / layout.REPORT, OUT / layout.WORKBOOK]


# Snakemake lets an intermediate file stay missing, so this lists every file that must exist.
# A run of in-sample studies alone has no forecasts, and so none of RESULTS.
rule all:
    input:
        RECEIPTS,
        CHECKED_PLAN,
        OUT / layout.STUDY_TABLES,
        [*RESULTS, ISSUED_RECEIPT] if WORK.plan.fits else [],


include: "workflow/rules/fit.smk"
include: "workflow/rules/evaluate.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/report.smk"


# The lock and the cluster are held from before the first job until after the last.
session = ExitStack()


onstart:
    session.enter_context(workflow_session(WORK, workflow, config))


onsuccess:
    session.close()


onerror:
    session.close()
