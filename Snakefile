# The evaluation of Dimension Reduction via Colour Refinement. See docs/workflow.md.


include: "rules/common.smk"
include: "rules/measure.smk"
include: "rules/present.smk"


localrules:
    all,
    smoke,
    large,
    folding,
    practice,
    benchmarks,
    reference,
    originals,


rule all:
    """The whole study."""
    default_target: True
    input:
        f"results/{MAIN}/report.html",


rule smoke:
    """Small instances, in under a minute."""
    input:
        "results/smoke/report.html",


rule large:
    """10^5 to 10^7 nonzeros, against the fastest algorithm of HiGHS."""
    input:
        "results/large/report.html",


rule folding:
    """Plain, iterated, scaled and adaptive folding."""
    input:
        "results/folding/report.html",


rule practice:
    """A folder of models, or a list from MIPLIB 2017, against HiGHS alone."""
    input:
        "results/practice/report.html",


rule benchmarks:
    """The kernel, scaling, overheads and crossover."""
    input:
        expand("results/benchmark/{name}.md", name=BENCHMARKS),
