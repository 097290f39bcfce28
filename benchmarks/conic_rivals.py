"""Solvers of semidefinite programs, as their own users call them. Nothing checks their answers.

Each function prepares a model, and gives a run that tells whether it came to a verdict.
"""

import subprocess
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeAlias

import numpy as np

from crlp.cones import Semidefinite
from crlp.formats import write
from crlp.model import ConvexProgram
from crlp.model.conic_form import ConicForm, triangles
from crlp.runtime import memory_bytes, require
from crlp.study.measuring.limits import alarm, isolated

Run: TypeAlias = Callable[[], bool]


def scs(model: ConvexProgram) -> Run:
    module, form = require("scs"), ConicForm.of(model, partial(triangles, is_upper=True))
    data = {"A": form.G, "b": form.h, "c": np.array(form.q)}
    cones = {"z": form.equalities, "l": form.inequalities, "s": form.orders_of(Semidefinite)}

    def run() -> bool:
        found = module.solve(data, cones, eps_abs=1e-6, eps_rel=1e-6, verbose=False)
        return "inaccurate" not in found["info"]["status"]

    return run


def clarabel(model: ConvexProgram) -> Run:
    module, form = require("clarabel"), ConicForm.of(model, partial(triangles, is_upper=False))
    cones = [module.ZeroConeT(form.equalities), module.NonnegativeConeT(form.inequalities)]
    cones += map(module.PSDTriangleConeT, form.orders_of(Semidefinite))
    settings = module.DefaultSettings()
    settings.verbose = False

    def run() -> bool:
        found = module.DefaultSolver(form.P, form.q, form.G, form.h, cones, settings).solve()
        return str(found.status).endswith(("Solved", "Infeasible"))

    return run


def csdp(model: ConvexProgram, folder: Path, limit: float) -> Run:
    path = folder / "model.dat-s"
    write(model, path)

    def run() -> bool:
        try:
            ended = subprocess.run(["csdp", path], capture_output=True, timeout=limit, check=False)
        except subprocess.TimeoutExpired:
            return False
        return 0 <= ended.returncode <= 3  # solved, a ray of either kind, or nearly solved

    return run


def seconds_of(run: Run) -> float:
    """Infinite for a run without a verdict."""
    start = time.perf_counter()
    has_verdict = run()
    return time.perf_counter() - start if has_verdict else np.inf


def seconds_within(run: Run, limit: float) -> float:
    """The same in a fork, which is ended at the limit or at half the memory."""

    def limited() -> float:
        with alarm(limit):
            return seconds_of(run)

    outcome = isolated(limited, memory_bytes() / 2)
    return np.inf if outcome.failure else outcome.value
