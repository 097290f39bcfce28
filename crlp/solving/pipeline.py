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
    """Fold a model, solve the smaller one, lift the answer back, and check it on the original.

    Folding merges variables, and constraints, that no solver could tell apart; each merged group is
    a *class*. The optimum stays the same. *Lifting* copies the value of each class to its members,
    and divides its dual among them. No solver's status is trusted: a continuous model is "optimal"
    only if its residuals and its gap, measured on `lp`, are within `tolerance`.

    Args:
        lp: a `LinearProgram`, with or without integer variables, or a `ConvexProgram`. `crlp.read`
            gives one from a file.
        method: how the classes are found. The default, "refinement", is colour refinement (the
            paper's Cr). "orbits" merges only what a symmetry of the model exchanges (Sr), and
            "none" merges nothing (N).
        solver: "highs", "clarabel", "scs", "cvxopt", the name of any installed solver that CVXPY
            knows, or a function from a model to a `Solution`. The default is HiGHS; for a
            ConvexProgram it is Clarabel, or SCS if large semidefinite blocks are left.
        iterate: fold the folded model again, until nothing changes. Default False.
        scaled: also merge rows that differ by a factor, and variables that are negated or
            complemented (x becomes lower + upper - x). Default False.
        engine: the library that finds orbits. The default is "nauty", from the extra of that name;
            "bliss" is usually much faster.
        threads: how many processors may be busy. The default is the environment variable
            CRLP_THREADS, or else all, up to 8. With more than one, HiGHS's methods race, so an
            optimum that is not unique can differ from run to run.
        vertex: return a basic solution, as simplex would. This runs crossover on the whole model,
            which can take far longer than the folded solve. Default False: the optimum of a
            continuous model is then constant on each class, and usually no vertex. If no vertex is
            found, the optimum stands without a basis, and `message` says so.
        adaptive: first try, within a small budget, to prove the optimum with far fewer classes than
            folding needs. Default False.
        exact: prove the verdict on a linear program in rational arithmetic, and give its Fractions
            as the field `exact`. Default False.
        repair: polish an answer that fails the check, or try other settings, other solvers and
            rational arithmetic. Default True. If False, the solver runs once, and its answer is
            only checked.
        verbose: print how far the model folds, each attempt, and the solver's own log. Default
            False. The logger "crlp" gets the first two in any case, at the level INFO.
        time_limit: seconds for the whole call; by default there is no limit. Folding and the check
            count, but are not cut short. A time limit among `options` means the same.
        options: a dictionary of the solver's own options, under its own names. Default None.
        tolerance: the largest residual and gap that count as optimal. Default 1e-6.
        on_phase: a function that is called with the name of each phase, such as "reduce" or
            "solve", as it starts. Default None.

    Returns:
        A `Solution`. Read its `status` first, since a failure of the solver is no exception. It is
        "optimal", "infeasible" or "unbounded"; "time_limit" or "iteration_limit"; "feasible" for a
        checked point that nothing proves optimal; or "inaccurate", "infeasible_or_unbounded",
        "unknown" or "error", with the reason in `message`. The answer is in `objective`, `x`,
        `row_duals` and `col_duals`. `reduced_shape` tells how far the model folded, and `attempts`
        lists each run of a solver.

    Raises:
        TypeError: `lp` is no model.
        ValueError: a method, solver or option is unknown or out of range, or does not suit the
            model. `vertex`, `adaptive` and `exact` take only continuous linear programs.
        ModuleNotFoundError: the solver or engine is not installed; the message names the extra.
        MemoryError: the work would not fit in memory.

    Notes:
        For an integer program the point is checked, but the solver reports the bound, and crlp does
        not check it. With HiGHS, Clarabel, SCS or CVXOPT, nothing of the solve is still working a
        second after it has returned or been interrupted.

    References:
        M. Grohe, K. Kersting, M. Mladenov and E. Selman, *Dimension Reduction via Colour
        Refinement*, arXiv:1307.5697, Lemma 7.1.

    Examples:
        Maximise 3 x + 3 y, where x + y <= 4 and both lie between 0 and 3. The two variables are
        one class, so the solver sees one row and one column.

        >>> import crlp
        >>> lp = crlp.LinearProgram([3, 3], [[1, 1]], row_upper=4, col_upper=3, maximize=True)
        >>> s = crlp.solve(lp)
        >>> s.status, s.objective, s.x, s.row_duals, s.reduced_shape
        ('optimal', 12.0, array([2., 2.]), array([3.]), (1, 1))
    """
    if not tolerance >= 0:
        raise ValueError(f"tolerance must be positive, not {tolerance}")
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
