"""Fold, solve, lift, check."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from crlp.checking.optimality import TOLERANCE, check
from crlp.model import LinearProgram, Solution
from crlp.reduction import reduce
from crlp.reduction.methods import source_for
from crlp.runtime import thread_count
from crlp.solvers.table import SOLVERS, Solver, adapter_for
from crlp.solving import integer, plain
from crlp.solving.adaptive import solve as solve_adaptively
from crlp.solving.job import Clock, Job
from crlp.solving.vertex import vertices


def solve(
    lp: LinearProgram,
    method: str = "refinement",
    solver: Solver = "highs",
    *,
    iterate: bool = False,
    scaled: bool = False,
    engine: str = "nauty",
    threads: int | None = None,
    vertex: bool = False,
    adaptive: bool = False,
    time_limit: float | None = None,
    options: Mapping[str, Any] | None = None,
    tolerance: float = TOLERANCE,
    on_phase: Callable[[str], None] | None = None,
) -> Solution:
    """Fold `lp`, solve the smaller model, lift the answer and check it on `lp`.

    An integer program is solved as one: see docs/integers.md.

    Args:
        method, iterate, scaled, engine: as for `reduce`.
        threads: as for `reduce`. With more than one, HiGHS's methods race, and where the optimum
            is not unique the point can differ from run to run.
        solver: "highs", "cvxopt", the name of any installed solver that CVXPY knows, or a function
            from a LinearProgram to a Solution.
        adaptive: first try, within a small budget, partitions far coarser than the equitable one.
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
    adapter = adapter_for(solver)
    if time_limit is not None and not time_limit >= 0:
        raise ValueError(f"time_limit must be a number of seconds, not {time_limit!r}")
    if getattr(lp, "integrality", None) is not None:
        for refused, what in (
            (vertex, "vertex=True"),
            (adaptive, "adaptive=True"),
            (adapter is SOLVERS["cvxopt"], "the solver CVXOPT"),
        ):
            if refused:
                raise ValueError(f"{what} is for linear programs, but this has integer variables")
    clock = Clock(np.inf if time_limit is None else time_limit, on_phase)
    with clock.phase("reduce"):
        reduction = reduce(
            lp, method, iterate=iterate, scaled=scaled, engine=engine, threads=threads
        )
    job = Job(adapter, options or {}, tolerance, thread_count(threads), clock)
    by_highs = adapter is SOLVERS["highs"]
    if lp.integrality is None:
        solution = (solve_adaptively if adaptive else plain.solve)(reduction, job)
    elif by_highs:
        solution = integer.solve(reduction, source_for(method, engine, threads), job)
    else:
        solution = integer.solve_by_another(reduction, job)
    if vertex and solution.status == "optimal" and lp.num_cols:
        with clock.phase("vertex"):
            settings = job.options if by_highs else {}
            for answer in vertices(lp, solution, settings, clock.remaining):
                if (solution := check(lp, answer, tolerance)).status in plain.FINAL:
                    break
    return replace(solution, times=clock.wall, cpu_times=clock.cpu)
