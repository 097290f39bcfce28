"""Decides, in rational arithmetic and within a budget, what doubles have left in doubt."""

from dataclasses import replace

import numpy as np

from crlp.arrays import dot
from crlp.checking.polishing import judge_or_polish
from crlp.checking.tolerances import ROUNDING, Confidence, Finding
from crlp.checking.verdicts import EXACT_SECONDS, examine
from crlp.clock import Clock
from crlp.model import LIMITS, ConvexProgram, LinearProgram, Model, Solution
from crlp.model.rounding_errors import is_whole
from crlp.solving.job import Job
from crlp.solving.limits import MAX_PLAIN_NUMBER, MAX_SMALL_SIZE, MAX_TINY_SIZE

_SOLVED_EXACTLY = "solved in rational arithmetic"


def deserves_more(folded: LinearProgram, finding: Finding) -> bool:
    """Whether an optimum that is right, but not sharp, is worth more work.

    An error within the tolerance can still hide that a model is infeasible by 1e-9, or that its
    optimum is not quite zero. Plain numbers seldom draw so fine a line.
    """
    right = finding.solution
    if finding.confidence != Confidence.RIGHT or right.status != "optimal":
        return False
    if abs(right.objective or 0.0) < 1 / MAX_PLAIN_NUMBER:
        return folded.size <= (MAX_TINY_SIZE if right.objective else MAX_SMALL_SIZE)
    return folded.size <= MAX_TINY_SIZE and not is_whole(folded, MAX_PLAIN_NUMBER)


def lacks_digits(finding: Finding, tolerance: float) -> bool:
    """Whether a right optimum of a convex program is so near zero that the gap's floor counts."""
    value, bound = finding.solution.objective, finding.solution.bound
    if finding.confidence == Confidence.SHARP or value is None or bound is None:
        return False
    return abs(value - bound) > tolerance * abs(value)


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
    if found.exact is None or (standing and differs_by_rounding(lp, found, standing)):
        status = found.status if found.status in LIMITS else "unknown"
        return Solution(status, message=found.message, reduced_shape=found.reduced_shape)
    found = replace(found, exact=None, message=found.message or _SOLVED_EXACTLY)
    if found.status == "infeasible":  # which may be only through the rounding of the data
        return examine(lp, found, job.tolerance, seconds=job.clock.remaining()).solution
    if found.status != "optimal":
        return replace(found, x=None)
    with job.clock.phase("check"):
        rounded = examine(lp, found, job.tolerance, judge_or_polish)
    # Doubles may be unable to meet the tolerance, or to hold the values at all.
    if rounded.confidence >= Confidence.RIGHT:
        return found
    value = found.objective or 0.0
    confirms = standing and abs((standing.objective or 0.0) - value) <= job.tolerance * abs(value)
    return Solution("unknown", reduced_shape=found.reduced_shape) if confirms else rounded.solution


def differs_by_rounding(lp: LinearProgram, found: Solution, standing: Solution) -> bool:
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
