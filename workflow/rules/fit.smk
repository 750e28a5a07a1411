# The fits' files are not the output of any rule, because Snakemake deletes a rule's outputs before
# it runs the rule again. Each block of fits has a receipt as its output instead: a list of its
# files. The receipt's name changes whenever one of the block's fits has to be computed.


localrules:
    all,
    check_fits,


# Compile the models' numba kernels once, before every submitted job would do so for itself.
rule compile_kernels:
    output:
        models=OUT / layout.COMPILED,
    log:
        OUT / "logs/compile_{kernels}.log",
    benchmark:
        OUT / "logs/compile_{kernels}.tsv"
    params:
        **COMMON_PARAMS,
    resources:
        **SLURM_RESOURCES,
    shell:
        "{params.job} compile out={params.out:q} "
        "work={params.work:q} kernels={wildcards.kernels} compiled={output.models:q} > {log:q} 2>&1"


# Compute one block's missing fits on Dask workers, and list the block's files in a receipt.
rule fit_block:
    input:
        compiled=lambda wildcards: COMPILED_BY_BLOCK[wildcards.block],
    output:
        receipt=OUT / layout.RECEIPT,
    log:
        OUT / "logs/fit_{block}_{version}.log",
    benchmark:
        OUT / "logs/fit_{block}_{version}.tsv"
    params:
        **COMMON_PARAMS,
    # The studies' fits are by far the longest. Started last, they would leave other cores idle.
    priority: lambda wildcards: 1 if wildcards.block == layout.STUDIES_BLOCK else 0
    resources:
        **SLURM_RESOURCES,
    shell:
        "{params.job} fit out={params.out:q} "
        "work={params.work:q} block={wildcards.block} cores={threads} "
        "receipt={output.receipt:q} > {log:q} 2>&1"


# Let the later rules start, once the receipts list every one of its fits.
rule check_fits:
    input:
        receipts=RECEIPTS,
    output:
        checked=CHECKED_PLAN,
    log:
        OUT / "logs/check.log",
    params:
        **COMMON_PARAMS,
    shell:
        "{params.job} check out={params.out:q} "
        "work={params.work:q} checked={output.checked:q} > {log:q} 2>&1"
