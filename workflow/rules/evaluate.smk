# Combine each model's seeds, form the pools, and score every forecast against its outcome.
rule pool_forecasts:
    input:
        checked=CHECKED_PLAN,
    output:
        forecasts=FORECASTS,
        scores=SCORES,
    log:
        OUT / "logs/pool.log",
    benchmark:
        OUT / "logs/pool.tsv"
    params:
        **COMMON_PARAMS,
    priority: 1
    resources:
        **SLURM_RESOURCES,
    shell:
        "{params.job} pool out={params.out:q} "
        "plan={params.work:q} cores={threads} "
        "forecasts={output.forecasts:q} scores={output.scores:q} > {log:q} 2>&1"


# Average the scores over vintages and test them, for the tables of out-of-sample accuracy.
rule score_forecasts:
    input:
        checked=CHECKED_PLAN,
        forecasts=FORECASTS,
        scores=SCORES,
        convergence=OUT / layout.table_paths("convergence")[0],
    output:
        tables=SCORE_TABLES,
    log:
        OUT / "logs/score.log",
    benchmark:
        OUT / "logs/score.tsv"
    params:
        **COMMON_PARAMS,
    resources:
        **SLURM_RESOURCES,
    shell:
        "{params.job} score out={params.out:q} "
        "plan={params.work:q} cores={threads} "
        "forecasts={input.forecasts:q} scores={input.scores:q} "
        "convergence={input.convergence:q} > {log:q} 2>&1"


# Tabulate the Markov chains' convergence, constant coefficients and trimmed draws.
rule diagnose_chains:
    input:
        checked=CHECKED_PLAN,
    output:
        tables=CHAIN_TABLES,
    log:
        OUT / "logs/diagnose.log",
    benchmark:
        OUT / "logs/diagnose.tsv"
    params:
        **COMMON_PARAMS,
    priority: 1
    resources:
        **SLURM_RESOURCES,
    shell:
        "{params.job} diagnose out={params.out:q} "
        "plan={params.work:q} cores={threads} > {log:q} 2>&1"


# Tabulate the headline forecast, and its accuracy beside EIA's STEO.
rule forecast_today:
    input:
        checked=CHECKED_PLAN,
    output:
        tables=HEADLINE_TABLES,
    log:
        OUT / "logs/today.log",
    benchmark:
        OUT / "logs/today.tsv"
    params:
        **COMMON_PARAMS,
    resources:
        **SLURM_RESOURCES,
    shell:
        "{params.job} today out={params.out:q} "
        "plan={params.work:q} cores={threads} > {log:q} 2>&1"
