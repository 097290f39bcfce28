"""Forgives a caller's rounding, as the solver behind each library does. `crlp.solve` is strict.

In doubles, `x <= 0.3 - 0.1 - 0.2` has no solution with x >= 0. A solver finds one all the same,
since it lets a row be off by 1e-7.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crlp.checking.optimality import check
from crlp.checking.tolerances import ROUNDING, TOLERANCE
from crlp.checking.verdicts import crossed_bounds
from crlp.model import ConvexProgram, LinearProgram, Model, Solution, rounding_errors
from crlp.solvers import auxiliary, spelling
from crlp.solvers.request import Request
from crlp.solving.job import Job
from crlp.solving.limits import MAX_RUNS

_Route = Callable[[Any, Job], Solution]


@dataclass(frozen=True)
class FromLibrary:
    """What SciPy's functions and the modelling layers give `solve` in place of the bare model."""

    model: Model
    has_bounds_as_rows: bool = False

    def solve(self, model: Model, route: _Route, job: Job) -> Solution:
        if "exact" in job.modes:
            return route(model, job)
        is_vertex = "vertex" in job.modes  # whose basis needs every row
        as_rows = self.has_bounds_as_rows and not is_vertex
        job = replace(job, forgives_rounding=True, has_bounds_as_rows=as_rows)
        if isinstance(model, ConvexProgram):
            return route(model.with_lp(rounding_errors.without_noise(model.lp)), job)
        solution = _solve_linear(model, route, job)
        return solution if is_vertex else _with_idle_variables_on_a_bound(model, solution)


def _solve_linear(lp: LinearProgram, route: _Route, job: Job) -> Solution:
    """A model that is feasible only within the solver's tolerance is moved just enough to be so."""
    tolerances = spelling.feasibility_tolerances(job.options)
    allowance = max([TOLERANCE, *tolerances.values()])
    lp = rounding_errors.with_integer_bounds_made_whole(
        rounding_errors.without_noise(lp), allowance
    )
    strict = route(lp, job)
    # The search for a point, any rounds of adaptive folding and the plan each need a run.
    may_go_on = job.repair and job.record.count(exact=False) + 3 <= MAX_RUNS
    if strict.status != "infeasible" or not may_go_on or _is_clear(lp, strict, allowance):
        return strict

    start, aimless = time.perf_counter(), lp.derive(c=np.zeros(lp.num_cols))
    found = auxiliary.SOLVER.first_answer(Request(aimless, tolerances, job.clock.remaining))
    moved = None
    if found.status == "optimal" and found.x is not None:
        moved = rounding_errors.moved_to(lp, found.x, allowance, ROUNDING)
    reason = "the model is only just infeasible; now a search for a point within the tolerance"
    outcome = Solution("feasible" if moved else "unknown")
    job.record.add(auxiliary.NAME, lp.A.shape, outcome, reason, start)
    if moved is None:
        return strict
    job.record.why = "the bounds were moved to that point"
    lenient = route(moved, job)
    note = f"the model is feasible only within {auxiliary.SOLVER.name}'s tolerance"
    return replace(lenient, message="; ".join(filter(None, [note, lenient.message])))


def _is_clear(lp: LinearProgram, infeasible: Solution, allowance: float) -> bool:
    """Whether the verdict stands when all bounds give way by `allowance`."""
    wider = rounding_errors.widened(lp, allowance)
    if crossed_bounds(lp, TOLERANCE):
        return bool(crossed_bounds(wider, TOLERANCE))
    # A verdict without a ray is from a search for integers, which had that tolerance already.
    return check(wider, infeasible).status == "infeasible"


def _with_idle_variables_on_a_bound(lp: LinearProgram, solution: Solution) -> Solution:
    """Simplex puts a variable that occurs nowhere on a bound; folding, in the middle."""
    is_idle = (lp.c == 0) & np.isfinite(lp.col_lower)
    is_idle[lp.A.indices] = False
    if lp.integrality is not None:
        is_idle &= ~lp.integrality  # since those are never averaged
    if solution.x is None or not is_idle.any():
        return solution
    return replace(solution, x=np.where(is_idle, lp.col_lower, solution.x))
