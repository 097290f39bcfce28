# The evaluation of Dimension Reduction via Colour Refinement. See docs/workflow.md.


include: "rules/common.smk"


rule all:
    """The whole study."""
    input:
        run_files(MAIN),


rule smoke:
    """Small instances, in under a minute."""
    input:
        run_files("smoke"),


rule large:
    """10^5 to 10^7 nonzeros, against the fastest algorithm of HiGHS."""
    input:
        run_files("large"),


rule folding:
    """Plain, iterated, scaled and adaptive folding."""
    input:
        run_files("folding"),


rule practice:
    """A folder of models, or a list from MIPLIB 2017, against HiGHS alone."""
    input:
        run_files("practice"),


rule hierarchy:
    """How far the levels of the Sherali-Adams hierarchy fold."""
    input:
        run_files("hierarchy"),


rule benchmarks:
    """The kernel, scaling, overheads and crossover."""
    input:
        expand("results/benchmark/{name}.md", name=BENCHMARKS),


include: "rules/measure.smk"
include: "rules/present.smk"
