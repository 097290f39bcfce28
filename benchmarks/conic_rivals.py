"""Solvers of semidefinite programs, as their own users call them. Nothing checks their answers.

Each run has a fresh process, since Clarabel hangs in a fork of one that has used it. Starting that
process and loading the libraries are outside the clock, except for CSDP, which is a program.
"""

import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeAlias

import numpy as np

from benchmarks.watching import ends_within
from crlp.cones import Exponential, SecondOrder, Semidefinite
from crlp.formats import write
from crlp.instances import build
from crlp.model import ConvexProgram
from crlp.model.conic_form import ConicForm, triangles
from crlp.runtime import require

# From a limit to the seconds of one run, which are infinite if it comes to no verdict.
Rival: TypeAlias = Callable[[float], float]
_Run: TypeAlias = Callable[[], bool]  # tells whether there is a verdict

_OUT_OF_MEMORY = b"memory allocation"  # as Rust says before it aborts


def prepared(name: str, model: ConvexProgram, folder: Path) -> Rival:
    """The name is SCS, Clarabel or CSDP."""
    if name == "CSDP":
        write(model, folder / "model.dat-s")
        return partial(_seconds_of_csdp, folder / "model.dat-s")
    (folder / "model.pickle").write_bytes(pickle.dumps(model))
    return partial(_seconds_of_library, name, folder)


def _seconds_of_csdp(path: Path, limit: float) -> float:
    start = time.perf_counter()
    with subprocess.Popen(["csdp", path], stdout=subprocess.PIPE) as process:
        has_ended = ends_within(process, limit)
    has_verdict = has_ended and 0 <= process.returncode <= 3  # solved, a ray, or nearly solved
    return time.perf_counter() - start if has_verdict else np.inf


def _seconds_of_library(name: str, folder: Path, limit: float) -> float:
    command, log = [sys.executable, "-m", __name__, name, str(folder)], folder / "log"
    with (
        log.open("wb") as errors,
        subprocess.Popen(
            command, cwd=Path(__file__).parents[1], stdout=subprocess.PIPE, stderr=errors
        ) as process,
    ):
        assert process.stdout
        process.stdout.readline()
        has_ended = ends_within(process, limit)
    if not has_ended or _OUT_OF_MEMORY in log.read_bytes():
        return np.inf
    if process.returncode:
        raise RuntimeError(f"{name} ended with code {process.returncode}: {log.read_text()}")
    return float((folder / "seconds").read_text())


def _scs(model: ConvexProgram) -> _Run:
    module, form = require("scs"), ConicForm.of(model, partial(triangles, is_upper=True))
    data = {"A": form.G, "b": form.h, "c": np.array(form.q)}
    cones = {"z": form.equalities, "l": form.inequalities, "s": form.orders_of(Semidefinite)}

    def run() -> bool:
        found = module.solve(data, cones, eps_abs=1e-6, eps_rel=1e-6, verbose=False)
        return "inaccurate" not in found["info"]["status"]

    return run


def by_clarabel(model: ConvexProgram) -> _Run:
    module, form = require("clarabel"), ConicForm.of(model, partial(triangles, is_upper=False))
    cones = [module.ZeroConeT(form.equalities), module.NonnegativeConeT(form.inequalities)]
    cones += map(module.SecondOrderConeT, form.orders_of(SecondOrder))
    cones += map(module.PSDTriangleConeT, form.orders_of(Semidefinite))
    cones += [module.ExponentialConeT()] * len(form.orders_of(Exponential))
    cones += map(module.PowerConeT, form.exponents)
    settings = module.DefaultSettings()
    settings.verbose = False

    def run() -> bool:
        found = module.DefaultSolver(form.P, form.q, form.G, form.h, cones, settings).solve()
        return str(found.status).endswith(("Solved", "Infeasible"))

    return run


def _serve(name: str, folder: Path) -> None:
    prepare = {"SCS": _scs, "Clarabel": by_clarabel}[name]
    prepare(build("theta", "petersen"))()  # which loads the libraries
    run = prepare(pickle.loads((folder / "model.pickle").read_bytes()))
    print("ready", flush=True)
    start = time.perf_counter()
    has_verdict = run()
    (folder / "seconds").write_text(str(time.perf_counter() - start if has_verdict else np.inf))


if __name__ == "__main__":
    _serve(sys.argv[1], Path(sys.argv[2]))
