"""Fold, solve, lift, check."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from crlp.checking.tolerances import TOLERANCE
from crlp.clock import Clock
from crlp.model import ConvexProgram, Model, Solution, expect_model
from crlp.runtime import reason_for, thread_count
from crlp.solvers.request import Unusable
from crlp.solvers.table import SolverChoice, default_for, solver_for
from crlp.solving.forgiving import FromLibrary
from crlp.solving.job import Folding, Job
from crlp.solving.record import Record
from crlp.solving.routes.table import route_for


def solve(
    lp: Model | FromLibrary,
    method: str = "refinement",
    solver: SolverChoice | None = None,
    *,
    iterate: bool = False,
    scaled: bool = False,
    engine: str = "nauty",
    threads: int | None = None,
    vertex: bool = False,
    adaptive: bool = False,
    exact: bool = False,
    repair: bool = True,
    verbose: bool = False,
    time_limit: float | None = None,
    options: Mapping[str, Any] | None = None,
    tolerance: float = TOLERANCE,
    on_phase: Callable[[str], None] | None = None,
) -> Solution:
    """Fold `lp`, solve the smaller model, lift the answer and check it on `lp`.

    An integer program is solved as one: see docs/integers.md. Within a second after this returns
    or raises, nothing of it is working: see docs/stopping.md.

    Args:
        method, iterate, scaled, engine: as for `reduce`.
        threads: as for `reduce`. With more than one, HiGHS's methods race, and where the optimum
            is not unique the point can differ from run to run.
        solver: "highs", "clarabel", "scs", "cvxopt", the name of any installed solver that CVXPY
            knows, or a function from a model to a Solution. The default is HiGHS; for a
            ConvexProgram it is Clarabel, or SCS if large semidefinite blocks are left.
        adaptive: first try, within a small budget, partitions far coarser than the equitable one.
        exact: prove the verdict in rational arithmetic, and give its Fractions as `.exact`.
        vertex: return a basic solution and its basis. Otherwise `x` is constant on each class,
            which is usually no vertex.
        repair: if False, the chosen solver runs once, and its answer is lifted and checked. It is
            not polished, and there is no second try, no other solver and no exact solve.
        verbose: print the sizes, each attempt as it ends, and the solver's own log. The logger
            "crlp" gets the first two in any case, at the level INFO.
        time_limit: seconds for the whole call. Folding and the check count, but are not cut short.
            A time limit among `options` means the same.
        options: the solver's own options, by their own names.
        tolerance: for the residuals and the gap; see `check`.
        on_phase: called with the name of each phase as it starts.

    >>> from crlp import LinearProgram
    >>> s = solve(LinearProgram([3, 3], [[1, 1]], row_upper=4, col_upper=3, maximize=True))
    >>> s.status, s.objective, s.x, s.row_duals
    ('optimal', 12.0, array([2., 2.]), array([3.]))
    """
    library = lp if isinstance(lp, FromLibrary) else None
    lp = lp.model if isinstance(lp, FromLibrary) else lp
    wants_cone_duals = isinstance(lp, ConvexProgram)
    if isinstance(lp, ConvexProgram) and lp.is_linear:
        lp = lp.lp
    if not isinstance(lp, ConvexProgram):
        expect_model(lp)
    chosen = default_for(lp) if solver is None else solver_for(solver)
    own_limit, other_options = chosen.split_time_limit(options or {})
    switches = {"vertex": vertex, "adaptive": adaptive, "exact": exact}
    job = Job(
        chosen,
        other_options,
        tolerance,
        thread_count(threads),
        Clock(min(_seconds(time_limit), _seconds(own_limit)), on_phase),
        Folding(method, iterate, scaled, engine),
        frozenset(name for name, is_on in switches.items() if is_on),
        Record(verbose),
        repair,
        shows_log=verbose,
    )
    route = route_for(lp, job).solve
    start = time.perf_counter()
    try:
        solution = library.solve(lp, route, job) if library else route(lp, job)
    except MemoryError as error:
        raise MemoryError(reason_for(error)) from None
    except Unusable as error:
        failure = Solution("error", message=str(error))
        solution = job.record.add(
            chosen.key, error.shape, failure, "the attempts so far gave no answer", start
        )
    solution = job.record.finish(solution)
    if wants_cone_duals and solution.row_duals is not None and solution.cone_duals is None:
        solution = replace(solution, cone_duals=())
    return replace(solution, times=dict(job.clock.wall), cpu_times=dict(job.clock.cpu))


def _seconds(limit: float | None) -> float:
    if limit is not None and not limit >= 0:
        raise ValueError(f"time_limit must be a number of seconds, not {limit!r}")
    return np.inf if limit is None else limit
