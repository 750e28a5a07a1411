# Tabulate the in-sample studies. The tables depend on the data, so the output is their list.
rule tabulate_studies:
    input:
        checked=CHECKED_PLAN,
    output:
        listing=OUT / layout.STUDY_TABLES,
    log:
        OUT / "logs/studies.log",
    benchmark:
        OUT / "logs/studies.tsv"
    params:
        **COMMON_PARAMS,
    resources:
        **SLURM_RESOURCES,
    shell:
        "{params.job} studies out={params.out:q} "
        "plan={params.work:q} listing={output.listing:q} > {log:q} 2>&1"
