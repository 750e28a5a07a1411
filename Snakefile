"""files -> vintages -> fits -> pools -> scores -> report. The rules only call the package."""

from contextlib import ExitStack
from pathlib import Path

from oilcast.run.snakefile import JOB, read_work, running, slurm_resources
from oilcast.store import layout

# Checks config/config.yaml and the data, and plans the fits. Nothing is written until `onstart`.
OUT, WORK = read_work(workflow, config)
if "{" in str(OUT):  # Snakemake would take that for a wildcard.

    workdir: OUT

    OUT = Path()

# Functions, since Snakemake would look for wildcards in plain text.
COMMON = {"job": lambda _: JOB, "out": lambda _: str(OUT)}
SLURM = slurm_resources(WORK.plan.config.cluster)
COMPILED = {n: OUT / layout.COMPILED.format(kernels=b.kernels) for n, b in WORK.blocks.items()}
RECEIPTS = [OUT / receipt for receipt in WORK.receipts()]
CHECKED = OUT / layout.CHECKED.format(version=WORK.version)
FORECASTS, SCORES = OUT / layout.FORECASTS, OUT / layout.SCORES
SCORE_TABLES = [OUT / table for table in layout.tables(*layout.SCORE_TABLES)]
CHAIN_TABLES = [OUT / table for table in layout.tables(*layout.CHAIN_TABLES)]
DAY_TABLES = [OUT / table for table in layout.tables(*layout.DAY_TABLES)]
TABLES = SCORE_TABLES + CHAIN_TABLES + (DAY_TABLES if "outlook" in WORK.plan.models else [])
RESULTS = [FORECASTS, SCORES, *TABLES, OUT / layout.REPORT, OUT / layout.WORKBOOK]


# Snakemake lets an intermediate file stay missing, so all that must exist is asked for.
rule all:
    input:
        RECEIPTS,
        CHECKED,
        OUT / layout.STUDY_TABLES,
        RESULTS if WORK.plan.fits else [],


include: "workflow/rules/fit.smk"
include: "workflow/rules/evaluate.smk"
include: "workflow/rules/studies.smk"
include: "workflow/rules/report.smk"


held = ExitStack()


onstart:
    held.enter_context(running(WORK, workflow, config))


onsuccess:
    held.close()


onerror:
    held.close()
