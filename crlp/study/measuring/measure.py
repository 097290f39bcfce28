"""One measurement: one instance, one method, one solver."""

import importlib
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from crlp.arrays import dot
from crlp.clock import Clock
from crlp.formats import read
from crlp.formats.edge_list import read_edges
from crlp.instances import build, friends_and_smokers
from crlp.instances.catalogue import graph
from crlp.instances.markov_logic import brute_force
from crlp.instances.mdp import Gridworld
from crlp.model import LinearProgram, Solution
from crlp.reduction import reduce
from crlp.solvers import baseline
from crlp.solving import solve
from crlp.study import noise
from crlp.study.measuring.limits import alarm, isolated
from crlp.study.measuring.machine import describe_machine
from crlp.study.measuring.repeats import repeated
from crlp.study.statuses import VERSION

_METHODS: dict[str, dict[str, Any]] = {
    "none": {"method": "none"},
    "orbits": {"method": "orbits", "engine": "nauty"},
    "bliss": {"method": "orbits", "engine": "bliss"},
    "refinement": {},
    "iterated": {"iterate": True},
    "scaled": {"scaled": True},
    "adaptive": {"adaptive": True},
}
_LIBRARIES = {
    "cvxopt": ("cvxopt.solvers", "cvxopt.misc", "scipy.linalg"),
    "orbits": ("pynauty",),
    "bliss": ("igraph", "scipy.sparse.csgraph"),
}
_COPIED = (
    *("group", "family", "source", "fitted", "method", "solver", "form"),
    *("time_limit", "exclusive"),
)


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


def highs_alone(lp: LinearProgram, time_limit: float = np.inf, **options: Any) -> Solution:
    """HiGHS called directly, with no check: the baseline pays for nothing of ours."""
    clock = Clock()
    with clock.phase("solve"):
        solution = baseline.solve(lp, options, time_limit)
    objective = None if solution.x is None else dot(lp.c, solution.x) + lp.offset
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
        return partial(highs_alone, **baseline.options_for(algorithm))
    return partial(solve, solver=solver, threads=1, **_METHODS[method])


@dataclass(frozen=True)
class Subject:
    """What all measurements of an instance share."""

    lp: LinearProgram | None  # None if it cannot be had
    facts: dict[str, Any]


def subject_of(job: dict[str, Any]) -> Subject:
    """Builds the model. A file among many that cannot be read becomes marked rows."""
    facts = {"format_version": VERSION, "instance": job["name"], **describe_machine()}
    try:
        if job["source"] == "missing":
            raise FileNotFoundError("it could not be fetched")
        lp, reference = instance_of(job)
    except (OSError, ValueError, MemoryError) as error:
        if job["group"] not in ("models", "practice"):
            raise
        return Subject(None, {**facts, "status": "unreadable", "message": str(error)})
    if job["form"] == "inequality":
        lp = lp.to_inequality_form()
    sizes = {"variables": lp.num_cols, "constraints": lp.num_rows, "nonzeros": lp.A.nnz}
    return Subject(lp, {**facts, **sizes, "reference_objective": reference})


def _load_libraries(job: dict[str, Any]) -> None:
    """Once here, and not again in every fork."""
    # igraph would import matplotlib, which takes longer than most measurements.
    hidden = {} if "matplotlib" in sys.modules else {"matplotlib": None}
    sys.modules.update(hidden)  # type: ignore[arg-type]
    for key in (job["solver"], job["method"]):
        for module in _LIBRARIES.get(key, ()):
            with suppress(ImportError):  # the measurement will say so
                importlib.import_module(module)
    for name in hidden:
        del sys.modules[name]


def _timed(lp: LinearProgram, job: dict[str, Any]) -> dict[str, Any]:
    arm = _arm(job["method"], job["solver"])
    # A small instance warms the libraries up as well as this one would, and cannot time out.
    arm(build("sts-9"))
    return repeated(partial(arm, lp), job)


def _beside(lp: LinearProgram, job: dict[str, Any]) -> dict[str, Any]:
    """What a model from practice needs besides, even if its solve times out."""
    path, alone, times = job["recipe"]["path"], "-" in job["solver"], list[float]()
    if alone and job["solver"] != "highs-default":
        return {}
    with tempfile.TemporaryDirectory() as folder, alarm(10 + 3 * job["time_limit"]):
        # HiGHS goes by the suffix, which a download does not have.
        if job["source"] == "downloaded":
            (path := Path(folder, "model.mps.gz")).symlink_to(Path(job["recipe"]["path"]).resolve())
        while len(times) < 3 and sum(times) < 0.5:
            start = time.perf_counter()
            if not alone:
                read(path)
            elif not baseline.read(str(path)):
                return {}
            times.append(time.perf_counter() - start)
    found = {"read_seconds": statistics.median(times)}
    folding = {k: v for k, v in _METHODS[job["method"]].items() if k != "adaptive"}
    return found if alone else {**found, "reduced_size": reduce(lp, **folding).lp.size}


def measure(job: dict[str, Any], subject: Subject | None = None) -> dict[str, Any]:
    """One row of the measurements. A time-out or a crash is a row like any other."""
    subject = subject or subject_of(job)
    row = {**{name: job[name] for name in _COPIED}, **subject.facts}
    if subject.lp is None:
        return row
    _load_libraries(job)
    memory = job["memory_limit_mb"] * 2**20
    if job["group"] == "practice":
        with mock.patch.dict(os.environ, CRLP_THREADS="1"):
            beside = isolated(partial(_beside, subject.lp, job), memory)
        row |= {} if beside.failure else beside.value
    outcome = isolated(partial(_timed, subject.lp, job), memory)
    row["peak_mb"] = round(outcome.peak_bytes / 2**20, 1)
    if not outcome.failure:
        return {**row, **outcome.value}
    if outcome.failure == "time_limit":
        wall, cpu = job["time_limit"], job["time_limit"] * outcome.busy
        disturbed = noise.waited(wall, cpu)
        row |= {"disturbed": disturbed, "low_seconds": noise.interval([wall], [cpu], disturbed)[0]}
    return {**row, "status": outcome.failure, "message": outcome.value}
