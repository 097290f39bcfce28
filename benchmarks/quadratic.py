"""Quadratic programs against three solvers alone.

The models are the .qps files among those given, and generated linear programs with half the sum of
squares as a penalty. crlp's time has the test of convexity, folding, Clarabel, lifting and the
check. Each rival starts from its own arrays, with its defaults, and is not checked. Times are
medians of up to 7 interleaved runs; HiGHS runs once. A run that ends without an optimum, or after
20 s, counts as 20 s. "Folds" are the files that lose at least 1,000 columns and two in five. Means
are geometric.
"""

import importlib.util
import statistics
import time
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from scipy import sparse

from benchmarks.timing import medians
from crlp.formats import read
from crlp.formats.suffixes import stem
from crlp.instances import build
from crlp.model import ConvexProgram
from crlp.model.conic_form import ConicForm
from crlp.reduction import reduce
from crlp.runtime import require
from crlp.solvers.highs import calls, engine
from crlp.solving import solve
from crlp.study.plan import files_in
from crlp.study.presenting.render import figures

_LIMIT = 20.0
_GENERATED = ("cod-11-3", "cov-14-6-3", "sts-243", "gridworld-60", "smokers-grid-30")


class _Runs:
    """Of one solver on one model. `run` tells whether it found an optimum."""

    def __init__(self, run: Callable[[], bool]) -> None:
        self._run, self.has_failed = run, False

    def __call__(self) -> None:
        self.has_failed = self.has_failed or not self._run()


def _crlp(model: ConvexProgram) -> bool:
    return solve(ConvexProgram(model.lp, model.Q), time_limit=_LIMIT).status == "optimal"


def _clarabel(form: ConicForm) -> bool:
    clarabel = require("clarabel")
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit = False, _LIMIT
    cones = [clarabel.ZeroConeT(form.equalities), clarabel.NonnegativeConeT(form.inequalities)]
    found = clarabel.DefaultSolver(form.P, form.q, form.G, form.h, cones, settings).solve()
    return str(found.status).endswith("Solved")


def _piqp(model: ConvexProgram) -> Callable[[], bool]:
    piqp, lp = importlib.import_module("piqp"), model.lp
    equal = lp.row_lower == lp.row_upper
    P, E, G = map(sparse.csc_matrix, (model.hessian, lp.A[equal], lp.A[~equal]))
    vectors = lp.c, lp.row_upper[equal], lp.row_lower[~equal], lp.row_upper[~equal]
    c, b, *bounds = map(np.array, (*vectors, lp.col_lower, lp.col_upper))

    def run() -> bool:
        solver = piqp.SparseSolver()
        solver.setup(P, c, E, b, G, *bounds)
        return solver.solve() == piqp.PIQP_SOLVED

    return run


def _seconds_of_highs(model: ConvexProgram) -> float:
    """In a thread that keeps to the limit, so that it pays for no child process."""
    start = time.perf_counter()
    report = engine.perform(engine.Task(calls.model_of(model), {"threads": 1}, _LIMIT))
    return min(time.perf_counter() - start, _LIMIT) if report.status == "kOptimal" else _LIMIT


def _seconds(model: ConvexProgram) -> dict[str, float]:
    form = ConicForm.of(model)
    runs = {"crlp": _Runs(lambda: _crlp(model)), "Clarabel": _Runs(lambda: _clarabel(form))}
    if importlib.util.find_spec("piqp"):
        runs["PIQP"] = _Runs(_piqp(model))
    times = medians(*runs.values(), repeats=7)
    seconds = {
        name: _LIMIT if runs[name].has_failed else taken
        for name, taken in zip(runs, times, strict=True)
    }
    return {**seconds, "HiGHS": _seconds_of_highs(model)}


def _row(name: str, group: str, columns: str, seconds: dict[str, float]) -> dict[str, str]:
    ours, rivals = seconds["crlp"], [each for each in seconds if each != "crlp"]
    return {
        "model": name,
        "group": group,
        "columns": columns,
        **{f"{each}, ms": figures(1000 * taken) for each, taken in seconds.items()},
        **{f"{rival} over crlp": figures(seconds[rival] / ours) for rival in rivals},
    }


def _penalised(name: str) -> ConvexProgram:
    lp = build(name)
    return ConvexProgram(lp, sparse.eye_array(lp.num_cols) * (-1 if lp.maximize else 1))


def _models(entries: Sequence[str], scale: float) -> Iterator[tuple[str, ConvexProgram]]:
    for path in (path for entry in entries for path in files_in(entry, "qps")):
        if isinstance(model := read(path, convex=True), ConvexProgram):
            yield stem(path), model
    for name in _GENERATED if scale >= 1 else ("cod-5-3",):
        yield name, _penalised(name)


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    groups: dict[str, list[dict[str, float]]] = {"folds": [], "plain": [], "generated": []}
    for name, model in _models(models, scale):
        before, after = model.num_cols, reduce(model).lp.num_cols
        group = "folds" if before - after >= max(1000, 0.4 * before) else "plain"
        if name in _GENERATED:
            group = "generated"
        seconds = _seconds(model.minimising())
        groups[group].append(seconds)
        yield _row(name, group, f"{before:,} to {after:,}", seconds)
    for group, found in groups.items():
        if found:
            means = {key: statistics.geometric_mean(row[key] for row in found) for key in found[0]}
            yield _row(f"mean of {len(found)}", group, "", means)
