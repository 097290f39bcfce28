import json
import os
import re
import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError

from crlp.study.config import load_runs
from crlp.study.plan import Plan
from crlp.study.progress import show_progress

ROOT = Path(str(workflow.current_basedir)).parent
if not (ROOT / "scripts").is_dir():
    raise WorkflowError("crlp's Snakefile needs the rest of its clone, so name it by a local path")
# Snakemake's own `configfile` would not take a file as Windows saves it, nor name a misspelt key.
# To a module, the config.yaml in the working folder is that of another workflow.
IS_MODULE = not workflow.modifier.is_main_snakefile()
CONFIG = Path("config.yaml")
if IS_MODULE or not CONFIG.exists():
    CONFIG = ROOT / "config.yaml"
try:
    PLANS = {run: Plan(run, settings) for run, settings in load_runs(CONFIG, config).items()}
except (ValueError, ModuleNotFoundError) as error:
    raise WorkflowError(str(error)) from None
MAIN = next(iter(PLANS))
BENCHMARKS = [
    "kernel",
    "scaling",
    "overhead",
    "files",
    "streaming",
    "vertex",
    "medium",
    "integer",
    "variants",
    "interfaces",
    "exact",
    "quadratic",
    "convex_scaling",
    "semidefinite",
    "block_scaling",
    "conic_solvers",
    "exponential",
]

# Jobs use the Python that runs Snakemake, whether or not its environment is activated.
os.environ.update(PATH=os.pathsep.join([os.path.dirname(sys.executable), *os.get_exec_path()]))
# A job keeps the measurements that are still valid, unless it was forced. On a cluster, Snakemake
# itself forces each job in a further process.
if workflow.is_main_process and (forced := workflow.dag_settings):
    if forced.forceall or forced.forcetargets or forced.forcerun:
        os.environ.update(CRLP_REMEASURE="1")


onstart:
    if not workflow.output_settings.verbose:
        show_progress()


wildcard_constraints:
    run="|".join(map(re.escape, PLANS)),
    key="[^/]+",
    name="[a-z_-]+",


def run_files(run):
    """Snakemake would not miss a deleted originals.json that only other jobs need."""
    return [f"results/{run}/report.html", f"results/{run}/originals.json"]


def entry_point(name):
    """Scripts run through the shell. `script:` would import Snakemake in each job, and does not
    quote the path of Python."""
    return lambda wildcards: os.path.relpath(ROOT / "scripts" / f"{name}.py")


def from_plan(question):
    """A function of the wildcards. Snakemake would show a mistake in the configuration, such as
    a wrong folder, with a traceback."""

    def answer(wildcards):
        try:
            return question(PLANS[wildcards.get("run", MAIN)])
        except (OSError, ValueError) as error:
            sys.exit(f"Error: {error}")

    return answer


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


def measure_job(wildcards):
    """A Snakefile that uses this one may have put a prefix before results/."""
    (originals,) = expand(rules.originals.output, run=wildcards.run)
    return PLANS[wildcards.run].measure_job(wildcards.key, Path(originals))


def exclusive(wildcards):
    return "--exclusive" if PLANS[wildcards.run].settings["measure"]["exclusive"] else ""
