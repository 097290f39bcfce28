"""Fold, solve, lift, check."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from crlp.checking.optimality import TOLERANCE, check
from crlp.model import LinearProgram, Solution
from crlp.reduction import reduce
from crlp.solvers import cvxopt, highs
from crlp.solvers.request import Request
from crlp.solving.vertex import vertices

SOLVERS = {"highs": highs.answers, "cvxopt": cvxopt.answers}

_FINAL = ("optimal", "infeasible", "unbounded", "time_limit", "iteration_limit")


class Clock:
    """The wall and processor time of each phase, and what is left of a time limit."""

    def __init__(
        self, limit: float = np.inf, on_phase: Callable[[str], None] | None = None
    ) -> None:
        self.wall: dict[str, float] = {}
        self.cpu: dict[str, float] = {}
        self._deadline = time.perf_counter() + limit
        self._on_phase = on_phase

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        if self._on_phase:
            self._on_phase(name)
        wall, cpu = time.perf_counter(), time.process_time()
        yield
        self.wall[name] = self.wall.get(name, 0.0) + time.perf_counter() - wall
        self.cpu[name] = self.cpu.get(name, 0.0) + time.process_time() - cpu

    def remaining(self) -> float:
        return max(self._deadline - time.perf_counter(), 0.0)


def solve(
    lp: LinearProgram,
    method: str = "refinement",
    solver: str = "highs",
    *,
    iterate: bool = False,
    scaled: bool = False,
    engine: str = "nauty",
    threads: int | None = None,
    vertex: bool = False,
    time_limit: float | None = None,
    options: Mapping[str, Any] | None = None,
    tolerance: float = TOLERANCE,
    on_phase: Callable[[str], None] | None = None,
) -> Solution:
    """Fold `lp`, solve the smaller model, lift the answer and check it on `lp`.

    Args:
        method, iterate, scaled, engine, threads: as for `reduce`.
        solver: "highs" or "cvxopt".
        vertex: return a basic solution and its basis. Otherwise `x` is constant on each class,
            which is usually no vertex.
        time_limit: seconds for the whole call. Folding and crossover count, but are not cut short.
        options: the solver's own options, by their own names.
        tolerance: for the residuals and the gap; see `check`.
        on_phase: called with the name of each phase as it starts.

    >>> s = solve(LinearProgram([3, 3], [[1, 1]], row_upper=4, col_upper=3, maximize=True))
    >>> s.status, s.objective, s.x, s.row_duals
    ('optimal', 12.0, array([2., 2.]), array([3.]))
    """
    if solver not in SOLVERS:
        raise ValueError(f"solver must be one of {', '.join(SOLVERS)}, not {solver!r}")
    if time_limit is not None and not time_limit >= 0:
        raise ValueError(f"time_limit must be a number of seconds, not {time_limit!r}")
    clock = Clock(np.inf if time_limit is None else time_limit, on_phase)
    with clock.phase("reduce"):
        reduction = reduce(
            lp, method, iterate=iterate, scaled=scaled, engine=engine, threads=threads
        )
    folded = 2 * reduction.lp.A.nnz <= lp.A.nnz
    answers = SOLVERS[solver](Request(reduction.lp, options or {}, clock.remaining, folded))
    if direct := _without_solver(reduction.lp):
        answers = iter([direct])
    solution = Solution("error")
    while solution.status not in _FINAL:
        with clock.phase("solve"):
            answer = next(answers, None)
        if answer is None:
            break
        with clock.phase("lift"):
            answer = reduction.lift(answer)
        with clock.phase("check"):
            solution = check(lp, answer, tolerance)
    if vertex and solution.status == "optimal" and lp.num_cols:
        with clock.phase("vertex"):
            for answer in vertices(lp, solution, clock.remaining):
                if (solution := check(lp, answer, tolerance)).status == "optimal":
                    break
    return replace(solution, times=clock.wall, cpu_times=clock.cpu)


def _without_solver(lp: LinearProgram) -> Solution | None:
    """The answer for the models that solvers refuse: crossed bounds, or no variables."""
    for what, lower, upper, names in (
        ("row", lp.row_lower, lp.row_upper, lp.row_names),
        ("column", lp.col_lower, lp.col_upper, lp.col_names),
    ):
        for k in (lower > upper).nonzero()[0]:
            if lower[k] - upper[k] > 1e-9 * max(1.0, abs(lower[k])):
                which = f"{what} {names[k]}" if names else f"a {what}"
                return Solution("infeasible", message=f"{which} has a lower bound above its upper")
    if lp.num_cols:
        return None
    excess = np.clip(0.0, lp.row_lower, lp.row_upper)
    if (np.abs(excess) > 1e-9).any():
        return Solution("infeasible", dual_ray=excess)
    return Solution("optimal", None, np.zeros(0), np.zeros(lp.num_rows), np.zeros(0))
