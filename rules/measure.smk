checkpoint originals:
    output:
        "results/{run}/originals.json",
    log:
        "results/{run}/logs/originals.log",
    localrule: True
    conda:
        "../envs/environment.yaml"
    threads: slots
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        script=entry_point("originals"),
        job=from_plan(Plan.originals_job),
    shell:
        "python {params.script:q} {params.job:q} {output:q} 2>&1 | tee {log:q} >&2"


# One job takes all measurements of an instance, and which these are differs from run to run.
for run_name, plan in PLANS.items():

    rule:
        name:
            "measure" if run_name == MAIN else f"measure_{run_name}"
        output:
            [update(f"results/{{run}}/cells/{{key}}/{arm}.json") for arm in plan.arms],
        log:
            "results/{run}/logs/{key}.log",
        wildcard_constraints:
            run=re.escape(run_name),
        conda:
            "../envs/environment.yaml"
        threads: slots
        resources:
            mem_mb=plan.settings["measure"]["memory_limit_mb"] + 1000,
            runtime=plan.minutes(),
            slurm_extra=exclusive,
        params:
            script=entry_point("measure"),
            job=measure_job,
        shell:
            "OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 VECLIB_MAXIMUM_THREADS=1"
            " python {params.script:q} {params.job:q} {output:q} > {log:q} 2>&1"
            " || (tail -n 20 {log:q} >&2; false)"


rule collect:
    input:
        cells=cells,
        originals="results/{run}/originals.json",
    output:
        "results/{run}/measurements.csv",
    log:
        "results/{run}/logs/collect.log",
    conda:
        "../envs/environment.yaml"
    threads: slots
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        script=entry_point("collect"),
        # The order sets the tables' first solver, and Snakemake ignores the order of inputs.
        order=from_plan(Plan.cells),
    shell:
        "printf '%s\\n' {input.cells:q} | python {params.script:q} {input.originals:q} {output:q}"
        " 2> {log:q}"


rule agree:
    input:
        "results/{run}/measurements.csv",
    output:
        "results/{run}/agreement.txt",
    log:
        "results/{run}/logs/agree.log",
    conda:
        "../envs/environment.yaml"
    threads: slots
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        script=entry_point("agree"),
    shell:
        "python {params.script:q} {input:q} {output:q} 2>&1 | tee {log:q} >&2"


rule benchmark_table:
    output:
        multiext("results/benchmark/{name}", ".md", ".csv"),
    log:
        "results/benchmark/logs/{name}.log",
    conda:
        "../envs/environment.yaml"
    threads: lambda wildcards: 2 if on_cluster() else workflow.cores
    resources:
        mem_mb=16000,
        runtime=60,
    params:
        script=entry_point("benchmark"),
        settings=lambda wildcards: json.dumps(PLANS[MAIN].settings["benchmark"]),
    shell:
        "python {params.script:q} {wildcards.name:q} {params.settings:q} {output:q}" " 2> {log:q}"
