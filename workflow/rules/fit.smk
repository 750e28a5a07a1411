# The fit store is no rule's output: Snakemake deletes a rule's outputs before it runs again.


localrules:
    all,
    check_fits,


rule compile_kernels:
    input:
        kernels=layout.KERNELS,
    output:
        touch(layout.COMPILED),
    log:
        "logs/compile.log",
    benchmark:
        "logs/compile.tsv"
    resources:
        **SLURM,
    shell:
        STAGE + " compile > {log} 2>&1"


rule fit_block:
    input:
        fits=layout.BLOCK_PLAN,
        compiled=layout.COMPILED,
    output:
        receipt=layout.RECEIPT,
    log:
        "logs/fit_{block}.log",
    benchmark:
        "logs/fit_{block}.tsv"
    wildcard_constraints:
        # The receipt of a block with nothing to do is a plain input.
        block="|".join(RUN.blocks_to_do) or "none",
    # The studies' fits are by far the longest, and would leave cores idle at the end.
    priority: lambda wildcards: int(wildcards.block == layout.STUDIES_BLOCK)
    resources:
        **SLURM,
    shell:
        STAGE + " fit {wildcards.block} {threads} > {log} 2>&1"


# A block outlives a failed fit, so that no other is lost. The run stops here instead.
rule check_fits:
    input:
        receipts=RECEIPTS,
    output:
        touch(layout.FITTED),
    shell:
        STAGE + " check"
