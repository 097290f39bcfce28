"""Decides, in rational arithmetic and within a budget, what doubles have left in doubt."""

from dataclasses import replace

import numpy as np

from crlp.arrays import dot
from crlp.checking import points
from crlp.checking.tolerances import ROUNDING, Confidence, Finding
from crlp.checking.verdicts import EXACT_SECONDS, examine
from crlp.clock import Clock
from crlp.model import LIMITS, ConvexProgram, LinearProgram, Model, Solution
from crlp.solving.job import Job
from crlp.solving.limits import MAX_PLAIN_NUMBER, MAX_SMALL_SIZE

_SOLVED_EXACTLY = "settled in rational arithmetic"


def deserves_more(folded: LinearProgram, finding: Finding) -> bool:
    """Whether an optimum that is right, but not sharp, is worth more work.

    An error within the tolerance can still hide that a model is infeasible by 1e-9, or that its
    optimum is not quite zero. Plain numbers seldom draw so fine a line.
    """
    right = finding.solution
    if finding.confidence != Confidence.RIGHT or folded.size > MAX_SMALL_SIZE:
        return False
    if right.status != "optimal" or right.objective is None:
        return False
    bounds = folded.row_lower, folded.row_upper, folded.col_lower, folded.col_upper
    numbers = np.concatenate([folded.A.data, folded.c, *bounds])
    numbers = numbers[np.isfinite(numbers)]
    is_plain = (np.clip(np.rint(numbers), -MAX_PLAIN_NUMBER, MAX_PLAIN_NUMBER) == numbers).all()
    return not is_plain or abs(right.objective) < 1 / MAX_PLAIN_NUMBER


def solve_exactly(model: Model, job: Job, standing: Solution | None) -> Solution:
    """Of a convex program, this can prove only that its linear rows are infeasible."""
    if not isinstance(model, ConvexProgram):
        return _solve_linear(model, job, standing)
    found = _solve_linear(model.lp.derive(c=np.zeros(model.num_cols)), job, None)
    if found.status != "infeasible":
        return Solution("unknown", reduced_shape=found.reduced_shape)
    return replace(found, cone_duals=model.cones.zero_duals())


def _solve_linear(lp: LinearProgram, job: Job, standing: Solution | None) -> Solution:
    """A proved verdict in doubles, or "unknown" or a limit. `standing` has passed the check."""
    from crlp.solving.routes.exact.route import proved

    seconds = min(job.clock.remaining(), EXACT_SECONDS + sum(job.clock.wall.values()))
    with job.clock.phase("solve"):
        found = proved(lp, replace(job.quietly(), options={}, clock=Clock(seconds)), forgiving=True)
    if found.exact is None or (standing and _differs_by_rounding(lp, found, standing)):
        status = found.status if found.status in LIMITS else "unknown"
        return Solution(status, message=found.message, reduced_shape=found.reduced_shape)
    found = replace(found, exact=None, message=found.message or _SOLVED_EXACTLY)
    if found.status != "optimal":
        return replace(found, x=None)
    with job.clock.phase("check"):
        rounded = examine(lp, replace(found, status="feasible"), job.tolerance, points.judge)
    # Doubles may be unable to meet the tolerance, or to hold the values at all.
    return rounded.solution if rounded.confidence == Confidence.WRONG else found


def _differs_by_rounding(lp: LinearProgram, found: Solution, standing: Solution) -> bool:
    """Whether a ray exists only through the last digits of the data, as with a rounded A @ x.

    The checked answer then serves the user better.
    """
    assert standing.x is not None
    if (y := found.dual_ray) is not None:
        d = -(lp.A.T @ y)
        sides = np.where(y > 0, lp.row_lower, lp.row_upper)
        bounds = np.where(d > 0, lp.col_lower, lp.col_upper)
        gain = dot(y, np.where(y != 0, sides, 0.0)) + dot(
            d, np.where(np.isinf(bounds), standing.x, bounds)
        )
        return gain <= ROUNDING * dot(np.abs(y), abs(lp.A) @ np.abs(standing.x))
    if (ray := found.primal_ray) is not None:
        return abs(dot(lp.c, ray)) <= ROUNDING * dot(np.abs(lp.c), np.abs(ray))
    return False
