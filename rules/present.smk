rule table:
    input:
        measurements="results/{run}/measurements.csv",
        agreement="results/{run}/agreement.txt",
    output:
        multiext("results/{run}/tables/{name}", ".csv", ".md", ".tex"),
    log:
        "results/{run}/logs/table-{name}.log",
    conda:
        "../envs/environment.yaml"
    threads: slots
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        script=entry_point("table"),
    shell:
        "python {params.script:q} {input.measurements:q} {wildcards.name:q} {output:q}"
        " 2> {log:q}"


rule figure:
    input:
        measurements="results/{run}/measurements.csv",
        agreement="results/{run}/agreement.txt",
    output:
        report("results/{run}/figures/{name}.png", category="Figures"),
        "results/{run}/figures/{name}.pdf",
    log:
        "results/{run}/logs/figure-{name}.log",
    conda:
        "../envs/environment.yaml"
    threads: slots
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        script=entry_point("figure"),
    shell:
        "python {params.script:q} {input.measurements:q} {wildcards.name:q} {output:q}"
        " 2> {log:q}"


rule html_report:
    input:
        measurements="results/{run}/measurements.csv",
        views=from_plan(Plan.views),
    output:
        "results/{run}/report.html",
    log:
        "results/{run}/logs/report.log",
    conda:
        "../envs/environment.yaml"
    threads: slots
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        script=entry_point("report"),
    shell:
        "python {params.script:q} {input.measurements:q} {output:q} {input.views:q}" " 2> {log:q}"


rule reference:
    """Make the main run the committed one. It has no output, so a failure deletes nothing."""
    input:
        f"results/{MAIN}/measurements.csv",
        f"results/{MAIN}/report.html",
        from_plan(Plan.views),
    log:
        f"results/{MAIN}/logs/reference.log",
    localrule: True
    conda:
        "../envs/environment.yaml"
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        script=entry_point("reference"),
    shell:
        "python {params.script:q} {input:q} 2> {log:q}"
