"""One measurement: one instance, one method, one solver."""

import importlib
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

from crlp.arrays import dot
from crlp.clock import Clock
from crlp.formats import read
from crlp.instances import build
from crlp.model import LinearProgram, Solution
from crlp.reduction import reduce
from crlp.solvers import baseline
from crlp.solving import solve
from crlp.study import noise
from crlp.study.measuring.limits import Outcome, alarm, isolated
from crlp.study.measuring.repeats import repeated
from crlp.study.measuring.subjects import Subject, subject_of
from crlp.study.statuses import INTERIOR_POINT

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


def _arm(job: dict[str, Any]) -> Callable[[LinearProgram], Solution]:
    solver, _, algorithm = job["solver"].partition("-")
    if algorithm:
        return partial(highs_alone, **baseline.options_for(algorithm))
    choice: dict[str, Any] = {"solver": solver}
    if solver == INTERIOR_POINT:
        choice = {"solver": "highs", "options": baseline.options_for("ipm")}
    repair = _timing(job) == "whole"
    return partial(solve, threads=1, repair=repair, **choice, **_METHODS[job["method"]])


def _timing(job: dict[str, Any]) -> str:
    """Adaptive folding calls the solver in each round, so the paper's timing cannot apply."""
    return "whole" if job["method"] == "adaptive" else job["timing"]


def _folding(job: dict[str, Any]) -> dict[str, Any]:
    """The keywords of `reduce`."""
    return {key: value for key, value in _METHODS[job["method"]].items() if key != "adaptive"}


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
    arm = _arm(job)
    # A small instance warms the libraries up as well as this one would, and cannot time out.
    arm(build("sts-9"))
    phases = ("reduce", "solve") if _timing(job) == "paper" else None
    row = repeated(partial(arm, lp), job, phases)
    return {**row, "checked_seconds": None} if "-" in job["solver"] else row


def _class_counts(lp: LinearProgram, job: dict[str, Any]) -> dict[str, int]:
    """A level of the hierarchy needs these even if its solve times out."""
    with alarm(job["time_limit"]):
        rows, cols = reduce(lp, threads=1, **_folding(job)).lp.A.shape
    return {"reduced_variables": cols, "reduced_constraints": rows}


def _reading_and_size(lp: LinearProgram, job: dict[str, Any]) -> dict[str, Any]:
    """A model from practice needs these even if its solve times out."""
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
    return found if alone else {**found, "reduced_size": reduce(lp, **_folding(job)).lp.size}


def measure(job: dict[str, Any], subject: Subject | None = None) -> dict[str, Any]:
    """One row of the measurements. A time-out or a crash is a row like any other."""
    subject = subject or subject_of(job)
    row = {**{name: job[name] for name in _COPIED}, "timing": _timing(job), **subject.facts}
    if subject.lp is None:
        return row
    _load_libraries(job)
    memory = job["memory_limit_mb"] * 2**20
    sizes: dict[str, Any] = {}
    if job["group"] == "practice":
        with mock.patch.dict(os.environ, CRLP_THREADS="1"):
            extra = isolated(partial(_reading_and_size, subject.lp, job), memory)
        sizes = {} if extra.failure else extra.value
    if job["group"] == "hierarchy":
        counted = isolated(partial(_class_counts, subject.lp, job), memory)
        if counted.failure:
            return {**row, **_columns_of(counted, job)}
        sizes = counted.value
    return {**row, **_columns_of(isolated(partial(_timed, subject.lp, job), memory), job), **sizes}


def _columns_of(outcome: Outcome, job: dict[str, Any]) -> dict[str, Any]:
    row: dict[str, Any] = {"peak_mb": round(outcome.peak_bytes / 2**20, 1)}
    if not outcome.failure:
        return {**row, **outcome.value}
    if outcome.failure == "time_limit":
        wall, cpu = job["time_limit"], job["time_limit"] * outcome.busy
        disturbed = noise.waited(wall, cpu)
        row |= {"disturbed": disturbed, "low_seconds": noise.interval([wall], [cpu], disturbed)[0]}
    return {**row, "status": outcome.failure, "message": outcome.value}
