# Which tables there are depends on the data, so the output is their list.
rule tabulate_studies:
    input:
        plan=CHECKED,
    output:
        listing=OUT / layout.STUDY_TABLES,
    log:
        OUT / "logs/studies.log",
    benchmark:
        OUT / "logs/studies.tsv"
    params:
        **COMMON,
    resources:
        **SLURM,
    shell:
        "{params.job} studies out={params.out:q} "
        "plan={input.plan:q} listing={output.listing:q} > {log:q} 2>&1"
