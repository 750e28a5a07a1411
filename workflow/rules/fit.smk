# The fit store is no rule's output: Snakemake deletes a rule's outputs before it runs again.
# A receipt stands for a block's fits, and its name changes whenever one of them is to do.


localrules:
    all,
    check_fits,


rule compile_kernels:
    output:
        models=OUT / layout.COMPILED,
    log:
        OUT / "logs/compile_{kernels}.log",
    benchmark:
        OUT / "logs/compile_{kernels}.tsv"
    params:
        **COMMON,
        work=OUT / layout.WORK,
    resources:
        **SLURM,
    shell:
        "{params.job} compile out={params.out:q} "
        "work={params.work:q} kernels={wildcards.kernels} compiled={output.models:q} > {log:q} 2>&1"


rule fit_block:
    input:
        compiled=lambda wildcards: COMPILED[wildcards.block],
    output:
        receipt=OUT / layout.RECEIPT,
    log:
        OUT / "logs/fit_{block}_{version}.log",
    benchmark:
        OUT / "logs/fit_{block}_{version}.tsv"
    params:
        **COMMON,
        work=OUT / layout.WORK,
    # The studies' fits are by far the longest, and would leave cores idle at the end.
    priority: lambda wildcards: int(wildcards.block == layout.STUDIES_BLOCK)
    resources:
        **SLURM,
    shell:
        "{params.job} fit out={params.out:q} "
        "work={params.work:q} block={wildcards.block} cores={threads} "
        "receipt={output.receipt:q} > {log:q} 2>&1"


rule check_fits:
    input:
        receipts=RECEIPTS,
    output:
        plan=CHECKED,
    log:
        OUT / "logs/check.log",
    params:
        **COMMON,
        work=OUT / layout.WORK,
    shell:
        "{params.job} check out={params.out:q} "
        "work={params.work:q} checked={output.plan:q} > {log:q} 2>&1"
