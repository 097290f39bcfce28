"""One measurement: one instance, one method, one solver."""

import sys
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from crlp.formats import read
from crlp.formats.edge_list import read_edges
from crlp.instances import build, friends_and_smokers
from crlp.instances.catalogue import graph
from crlp.instances.markov_logic import brute_force
from crlp.instances.mdp import Gridworld
from crlp.model import LinearProgram, Solution
from crlp.solvers import highs_calls as highs
from crlp.solving import solve
from crlp.solving.job import Clock
from crlp.study.measuring.limits import alarm, isolated
from crlp.study.measuring.machine import describe_machine

VERSION = 1

_METHODS: dict[str, dict[str, Any]] = {
    "none": {"method": "none"},
    "orbits": {"method": "orbits", "engine": "nauty"},
    "bliss": {"method": "orbits", "engine": "bliss"},
    "refinement": {},
    "iterated": {"iterate": True},
    "scaled": {"scaled": True},
}
_COPIED = ("group", "family", "source", "method", "solver", "form", "time_limit", "exclusive")


def instance_of(job: dict[str, Any]) -> tuple[LinearProgram, float | None]:
    """The model, and its optimum where there is a way to find that without it."""
    recipe = job["recipe"]
    if job["group"] == "gridworld":
        world = Gridworld(**recipe)
        return world.lp(), float(world.value_iteration().sum())
    if job["group"] == "smokers":
        edges = read_edges(recipe["path"]) if "path" in recipe else graph(recipe["graph"])
        weights = recipe["weights"]
        # Where friends are drawn to differ, the relaxation is no longer tight.
        tight = weights["friends_weight"] >= 0
        return friends_and_smokers(edges, **weights), brute_force(
            edges, **weights
        ) if tight else None
    return read(recipe["path"]) if "path" in recipe else build(job["name"]), None


def highs_alone(lp: LinearProgram, **options: Any) -> Solution:
    """HiGHS called directly, with no check: the baseline pays for nothing of ours."""
    clock = Clock()
    with clock.phase("solve"):
        solver = highs.start(options)
        highs.load(solver, lp)
        solution = highs.run(solver)
    objective = None if solution.x is None else solver.getObjectiveValue()
    return replace(
        solution,
        objective=objective,
        reduced_shape=lp.A.shape,
        times=clock.wall,
        cpu_times=clock.cpu,
    )


def _arm(method: str, solver: str) -> Callable[[LinearProgram], Solution]:
    solver, _, algorithm = solver.partition("-")
    if algorithm:
        # To HiGHS, "ipm" is HiPO where that is installed.
        algorithm = "ipx" if algorithm == "ipm" else algorithm
        return partial(highs_alone, solver=algorithm, run_crossover="off", threads=1)
    options = {"threads": 1} if solver == "highs" else {}
    return partial(solve, solver=solver, threads=1, options=options, **_METHODS[method])


def _repeat(lp: LinearProgram, job: dict[str, Any]) -> dict[str, Any]:
    """The repeat with the median wall time."""
    arm = _arm(job["method"], job["solver"])
    # igraph would import matplotlib, which takes longer than most measurements.
    sys.modules.setdefault("matplotlib", None)  # type: ignore[arg-type]
    # A small instance loads the libraries as well as this one would, and cannot time out.
    arm(build("sts-9"))
    runs: list[dict[str, Any]] = []
    spent = 0.0
    # A burst of quick repeats can fall wholly within one disturbance, hence the least duration.
    while spent < job["least_seconds"] or (
        len(runs) < job["repeats"] and spent <= job["repeat_seconds"]
    ):
        with alarm(job["time_limit"]):
            wall, cpu = time.perf_counter(), time.process_time()
            solution = arm(lp)
            wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        spent += wall
        rows, cols = solution.reduced_shape or lp.A.shape
        facts = ("status", "objective", "primal_residual", "dual_residual", "gap", "message")
        runs.append(
            {
                **{name: getattr(solution, name) for name in facts},
                "reduced_variables": cols,
                "reduced_constraints": rows,
                "seconds": wall,
                "cpu_seconds": cpu,
                **{f"{phase}_seconds": t for phase, t in solution.times.items()},
                **{f"{phase}_cpu_seconds": t for phase, t in solution.cpu_times.items()},
            }
        )
    return {**sorted(runs, key=lambda run: run["seconds"])[len(runs) // 2], "repeats": len(runs)}


def measure(job: dict[str, Any]) -> dict[str, Any]:
    """One row of the measurements. A time-out or a crash is a row like any other."""
    lp, reference = instance_of(job)
    if job["form"] == "inequality":
        lp = lp.to_inequality_form()
    outcome = isolated(partial(_repeat, lp, job), job["memory_limit_mb"] * 2**20)
    failed = {"status": outcome.failure, "message": outcome.value}
    return {
        "format_version": VERSION,
        "instance": job["name"],
        **{name: job[name] for name in _COPIED},
        "variables": lp.num_cols,
        "constraints": lp.num_rows,
        "nonzeros": lp.A.nnz,
        "reference_objective": reference,
        **(failed if outcome.failure else outcome.value),
        "peak_mb": round(outcome.peak_bytes / 2**20, 1),
        **describe_machine(),
    }
