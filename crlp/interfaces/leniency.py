"""Forgives a caller's rounding, as HiGHS does behind each library. `crlp.solve` itself is strict.

In doubles, `x <= 0.3 - 0.1 - 0.2` has no solution with x >= 0. HiGHS finds one all the same, since
it lets a row be off by 1e-7.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from crlp.arrays import Floats, row_of_entries
from crlp.checking.optimality import check
from crlp.checking.tolerances import ROUNDING, TOLERANCE
from crlp.checking.verdicts import crossed_bounds
from crlp.clock import Clock
from crlp.model import ConvexProgram, LinearProgram, Model, Solution
from crlp.solvers.highs import calls, engine
from crlp.solvers.table import solver_for
from crlp.solving import solve

_NOISE = 1e-12  # a side this small, beside each coefficient of its row, may stand for zero
_FEASIBLE = 1e-7  # by which HiGHS lets a row of a linear program be off
_TOLERANCES = ("primal_feasibility_tolerance", "mip_feasibility_tolerance")


def solve_leniently(lp: Model, **keywords: Any) -> Solution:
    """`solve`; but a model that HiGHS finds feasible is moved just enough to be so."""
    if keywords.get("exact"):
        return solve(lp, **keywords)
    if isinstance(lp, ConvexProgram):
        return solve(lp.with_lp(_without_noise(lp.lp)), **keywords)
    solution = _forgiving_solve(lp, keywords)
    return solution if keywords.get("vertex") else _with_idle_variables_on_a_bound(lp, solution)


def _forgiving_solve(lp: LinearProgram, keywords: Mapping[str, Any]) -> Solution:
    given = keywords.get("options") or {}
    tolerances = {name: given[name] for name in _TOLERANCES if name in given}
    allowance = max([TOLERANCE, *(engine.value_of(*pair) for pair in tolerances.items())])
    solver = replace(solver_for(keywords.get("solver", "highs")), forgives_rounding=True)
    keywords = {**keywords, "solver": solver}

    lp = _with_integer_bounds_made_whole(_without_noise(lp), allowance)
    strict = solve(lp, **keywords)
    if strict.status != "infeasible":
        return strict
    if _is_clearly_infeasible(lp, strict, allowance):
        return strict
    clock = Clock(max(_time_limit(keywords) - sum(strict.times.values()), 0.0))
    moved = _moved_to_a_point_of_highs(lp, tolerances, allowance, clock)
    if moved is None:
        return strict
    lenient = solve(moved, **{**keywords, "time_limit": clock.remaining()})
    note = "the model is feasible only within HiGHS's tolerance"
    return replace(lenient, message="; ".join(filter(None, [note, lenient.message])))


def _with_idle_variables_on_a_bound(lp: LinearProgram, solution: Solution) -> Solution:
    """HiGHS puts a variable that occurs nowhere on a bound; folding, in the middle."""
    is_idle = (lp.c == 0) & np.isfinite(lp.col_lower)
    is_idle[lp.A.indices] = False
    if lp.integrality is not None:
        is_idle &= ~lp.integrality  # since those are never averaged
    if solution.x is None or not is_idle.any():
        return solution
    return replace(solution, x=np.where(is_idle, lp.col_lower, solution.x))


def _time_limit(keywords: Mapping[str, Any]) -> float:
    solver = solver_for(keywords.get("solver", "highs"))
    limits = keywords.get("time_limit"), solver.split_time_limit(keywords.get("options") or {})[0]
    return min((limit for limit in limits if limit is not None), default=np.inf)


def _without_noise(lp: LinearProgram) -> LinearProgram:
    """A side that keeps zero out only by noise becomes zero."""
    sides = np.where(lp.row_lower > 0, lp.row_lower, np.maximum(-lp.row_upper, 0.0))
    if not ((sides > 0) & (sides <= _FEASIBLE)).any():
        return lp
    smallest = np.where(np.diff(lp.A.indptr) == 0, 1.0, np.inf)
    np.minimum.at(smallest, row_of_entries(lp.A), np.abs(lp.A.data))
    noise = np.minimum(_NOISE * smallest, _FEASIBLE)
    is_noise = (sides > 0) & (sides <= noise)
    lower = np.where(is_noise & (np.abs(lp.row_lower) <= noise), 0.0, lp.row_lower)
    upper = np.where(is_noise & (np.abs(lp.row_upper) <= noise), 0.0, lp.row_upper)
    return lp.derive(row_lower=lower, row_upper=upper)


def _with_integer_bounds_made_whole(lp: LinearProgram, allowance: float) -> LinearProgram:
    """Only those that are within `allowance` of a whole number."""
    is_integer = lp.integrality
    if is_integer is None:
        return lp

    def made_whole(bounds: Floats) -> Floats:
        whole = np.rint(bounds)
        is_near = np.isclose(bounds, whole, rtol=0, atol=allowance)
        return np.where(is_integer & is_near, whole, bounds)

    return lp.derive(col_lower=made_whole(lp.col_lower), col_upper=made_whole(lp.col_upper))


def _is_clearly_infeasible(lp: LinearProgram, verdict: Solution, allowance: float) -> bool:
    """Whether the verdict stands when all bounds give way by `allowance`."""
    wider = lp.derive(
        row_lower=lp.row_lower - allowance,
        row_upper=lp.row_upper + allowance,
        col_lower=lp.col_lower - allowance,
        col_upper=lp.col_upper + allowance,
    )
    if crossed_bounds(lp, TOLERANCE):
        return bool(crossed_bounds(wider, TOLERANCE))
    # A verdict without a ray is from a search for integers, which had HiGHS's tolerance already.
    return check(wider, verdict).status == "infeasible"


def _moved_to_a_point_of_highs(
    lp: LinearProgram, tolerances: Mapping[str, Any], allowance: float, clock: Clock
) -> LinearProgram | None:
    """`lp` with the bounds moved that HiGHS's point misses; None if that is far, or it has none."""
    aimless = lp.derive(c=np.zeros(lp.num_cols))
    if lp.num_cols:
        report = calls.run(calls.task_for(aimless, tolerances, clock.remaining()))
        x = report.x if report.status == "kOptimal" else None
    else:
        x = np.zeros(0)
    if x is None:
        return None
    if lp.integrality is not None:
        x = np.where(lp.integrality, np.rint(x), x)
    activity = lp.A @ x
    excess = lp.row_lower - activity, activity - lp.row_upper, lp.col_lower - x, x - lp.col_upper
    if np.concatenate(excess).max(initial=0.0) > allowance:
        return None
    # The margin covers the rounding of the activity, so that x is feasible in exact arithmetic too.
    margin = ROUNDING * (abs(lp.A) @ np.abs(x))
    return lp.derive(
        row_lower=np.minimum(lp.row_lower, activity - margin),
        row_upper=np.maximum(lp.row_upper, activity + margin),
        col_lower=np.minimum(lp.col_lower, x),
        col_upper=np.maximum(lp.col_upper, x),
    )
