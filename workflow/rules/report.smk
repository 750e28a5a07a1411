rule write_report:
    input:
        forecasts=layout.FORECASTS,
        scores=layout.SCORES,
        studies=layout.STUDY_TABLES,
        tables=layout.tables(*layout.SCORE_TABLES, *layout.CHAIN_TABLES),
    output:
        page=layout.REPORT,
    log:
        "logs/report.log",
    benchmark:
        "logs/report.tsv"
    resources:
        **SLURM,
    shell:
        STAGE + " report > {log} 2>&1"
