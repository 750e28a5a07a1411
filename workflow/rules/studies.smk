# Which tables there are depends on the data, so the output is their list.
rule tabulate_studies:
    input:
        fitted=layout.FITTED,
        inputs=layout.INPUTS,
    output:
        listing=layout.STUDY_TABLES,
    log:
        "logs/studies.log",
    benchmark:
        "logs/studies.tsv"
    resources:
        **SLURM,
    shell:
        STAGE + " studies > {log} 2>&1"
