rule pool_forecasts:
    input:
        plan=CHECKED,
    output:
        forecasts=FORECASTS,
        scores=SCORES,
    log:
        OUT / "logs/pool.log",
    benchmark:
        OUT / "logs/pool.tsv"
    params:
        **COMMON,
    priority: 1
    resources:
        **SLURM,
    shell:
        "{params.job} pool out={params.out:q} "
        "plan={input.plan:q} cores={threads} "
        "forecasts={output.forecasts:q} scores={output.scores:q} > {log:q} 2>&1"


rule score_forecasts:
    input:
        plan=CHECKED,
        forecasts=FORECASTS,
        scores=SCORES,
        convergence=OUT / layout.tables("convergence")[0],
    output:
        tables=SCORE_TABLES,
    log:
        OUT / "logs/score.log",
    benchmark:
        OUT / "logs/score.tsv"
    params:
        **COMMON,
    resources:
        **SLURM,
    shell:
        "{params.job} score out={params.out:q} "
        "plan={input.plan:q} cores={threads} "
        "forecasts={input.forecasts:q} scores={input.scores:q} "
        "convergence={input.convergence:q} > {log:q} 2>&1"


rule diagnose_chains:
    input:
        plan=CHECKED,
    output:
        tables=CHAIN_TABLES,
    log:
        OUT / "logs/diagnose.log",
    benchmark:
        OUT / "logs/diagnose.tsv"
    params:
        **COMMON,
    priority: 1
    resources:
        **SLURM,
    shell:
        "{params.job} diagnose out={params.out:q} "
        "plan={input.plan:q} cores={threads} > {log:q} 2>&1"


rule forecast_today:
    input:
        plan=CHECKED,
    output:
        tables=DAY_TABLES,
    log:
        OUT / "logs/today.log",
    benchmark:
        OUT / "logs/today.tsv"
    params:
        **COMMON,
    resources:
        **SLURM,
    shell:
        "{params.job} today out={params.out:q} "
        "plan={input.plan:q} cores={threads} > {log:q} 2>&1"
