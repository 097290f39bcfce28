import json
import os
import re
import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError

from crlp.study.config import load_runs
from crlp.study.plan import Plan
from crlp.study.progress import show_progress

ROOT = Path(workflow.main_snakefile).parent
# Snakemake's own `configfile` would not take a file as Windows saves it, nor name a misspelt key.
CONFIG = Path("config.yaml") if Path("config.yaml").exists() else ROOT / "config.yaml"
try:
    PLANS = {run: Plan(run, settings) for run, settings in load_runs(CONFIG, config).items()}
except ValueError as error:
    raise WorkflowError(str(error)) from None
MAIN = next(iter(PLANS))
BENCHMARKS = [
    "kernel",
    "scaling",
    "overhead",
    "files",
    "streaming",
    "vertex",
    "integer",
    "variants",
    "interfaces",
    "exact",
    "quadratic",
    "convex_scaling",
    "semidefinite",
    "block_scaling",
    "conic_solvers",
]

# Jobs use the Python that runs Snakemake, whether or not its environment is activated.
os.environ.update(PATH=os.pathsep.join([os.path.dirname(sys.executable), *os.get_exec_path()]))


onstart:
    if not workflow.output_settings.verbose:
        show_progress()
    # A job keeps the measurements that are still valid, unless it was forced.
    forced = workflow.dag_settings
    if forced.forceall or forced.forcetargets or forced.forcerun:
        os.environ.update(CRLP_REMEASURE="1")


wildcard_constraints:
    run="[^/]+",
    key="[^/]+",
    name="[a-z_-]+",


def entry_point(name):
    """Scripts run through the shell, since `script:` would import Snakemake in each job."""
    return os.path.relpath(ROOT / "scripts" / f"{name}.py")


def on_cluster():
    """The executor is not yet known while this file is read."""
    return workflow.non_local_exec or workflow.remote_exec


def slots(wildcards):
    """On a cluster the scheduler hands out processors; here `--cores` may promise too many."""
    return 1 if on_cluster() else PLANS[wildcards.run].slots(workflow.cores)


def cells(wildcards):
    """Which files are originals must be known first, since that is part of each measurement."""
    checkpoints.originals.get(run=wildcards.run)
    return PLANS[wildcards.run].cells()


def views(wildcards):
    return PLANS[wildcards.run].views()


def exclusive(wildcards):
    return "--exclusive" if PLANS[wildcards.run].settings["measure"]["exclusive"] else ""
