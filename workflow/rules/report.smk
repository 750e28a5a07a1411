# Score the log of issued forecasts, and write the HTML report. The receipt is named by a hash of
# the log, so a change to the log runs this rule again, and no other.
rule write_report:
    input:
        forecasts=FORECASTS,
        scores=SCORES,
        tables=TABLES,
        studies=OUT / layout.STUDY_TABLES,
    output:
        page=report(OUT / layout.REPORT, category="Report"),
        tables=ISSUED_TABLES,
        receipt=ISSUED_RECEIPT,
    log:
        OUT / "logs/report.log",
    benchmark:
        OUT / "logs/report.tsv"
    params:
        **COMMON_PARAMS,
    # With one core, the page should not wait for the exports.
    priority: 1
    resources:
        **SLURM_RESOURCES,
    shell:
        "{params.job} report out={params.out:q} "
        "work={params.work:q} page={output.page:q} receipt={output.receipt:q} > {log:q} 2>&1"


# Write the PDF figures that have changed, the LaTeX tables and the workbook.
rule write_exports:
    input:
        checked=CHECKED_PLAN,
        forecasts=FORECASTS,
        scores=SCORES,
        tables=TABLES,
        studies=OUT / layout.STUDY_TABLES,
    output:
        workbook=OUT / layout.WORKBOOK,
    log:
        OUT / "logs/export.log",
    benchmark:
        OUT / "logs/export.tsv"
    params:
        **COMMON_PARAMS,
    resources:
        **SLURM_RESOURCES,
    shell:
        "{params.job} export out={params.out:q} "
        "plan={params.work:q} cores={threads} workbook={output.workbook:q} > {log:q} 2>&1"
