rule pool_forecasts:
    input:
        fitted=layout.FITTED,
        inputs=layout.INPUTS,
    output:
        forecasts=layout.FORECASTS,
        scores=layout.SCORES,
    log:
        "logs/pool.log",
    benchmark:
        "logs/pool.tsv"
    priority: 1
    resources:
        **SLURM,
    shell:
        STAGE + " pool > {log} 2>&1"


rule score_forecasts:
    input:
        forecasts=layout.FORECASTS,
        scores=layout.SCORES,
    output:
        tables=layout.tables(*layout.SCORE_TABLES),
    log:
        "logs/score.log",
    benchmark:
        "logs/score.tsv"
    resources:
        **SLURM,
    shell:
        STAGE + " score > {log} 2>&1"


rule diagnose_chains:
    input:
        fitted=layout.FITTED,
        inputs=layout.INPUTS,
    output:
        tables=layout.tables(*layout.CHAIN_TABLES),
    log:
        "logs/diagnose.log",
    benchmark:
        "logs/diagnose.tsv"
    priority: 1
    resources:
        **SLURM,
    shell:
        STAGE + " diagnose > {log} 2>&1"
