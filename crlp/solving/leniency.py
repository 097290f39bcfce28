"""The tolerance of the modelling layers, which is that of their own solvers.

A model that is only just infeasible counts as feasible, and a near miss is handed back as such.
"""

from dataclasses import replace

from crlp.checking.polishing import judge_or_polish
from crlp.checking.tolerances import ROUNDING, Confidence
from crlp.checking.verdicts import examine
from crlp.model import LinearProgram, Model, Solution, linear_part, rounding_errors
from crlp.solving.job import Job
from crlp.solving.judging import has_checked_point

_NOTE = "the model is feasible only within the solver's tolerance"
_NEAR_MISS = 1e-4  # as for Clarabel's "almost solved"


def is_near_miss(model: Model, solution: Solution) -> bool:
    """Whether an `inaccurate` optimum has a small backward error and is near its own bound, and
    either its violations are small in the user's units or they cannot move the value."""
    if solution.status != "inaccurate" or linear_part(model).integrality is not None:
        return False
    if not min(solution.primal_residual or 0.0, solution.gap or 0.0) <= _NEAR_MISS:
        return False
    found = examine(model, replace(solution, status="optimal"), _NEAR_MISS)
    value, bound = found.solution.objective, found.solution.bound
    if found.confidence < Confidence.IN_DOUBT or value is None or bound is None:
        return False
    return abs(value - bound) <= _NEAR_MISS * max(abs(value), 1.0)


def is_marginal(lp: LinearProgram, verdict: Solution, job: Job) -> bool:
    """Whether this proof of infeasibility fails once all bounds give way by the leniency."""
    if not job.leniency or verdict.status != "infeasible":
        return False
    wider = rounding_errors.widened(lp, job.leniency)
    return examine(wider, verdict, job.tolerance).solution.status != "infeasible"


def forgiven(lp: LinearProgram, claim: Solution, job: Job) -> Solution | None:
    """`claim`, if it passes the check once the bounds that it only just misses are moved to it."""
    if claim.x is None:
        return None
    moved = rounding_errors.moved_to(lp, claim.x, job.leniency, ROUNDING)
    if moved is None:
        return None
    found, confidence = examine(moved, claim, job.tolerance, judge_or_polish)
    if confidence == Confidence.IN_DOUBT and _is_near_its_bound(found, job):
        return replace(found, status="optimal", message=_NOTE)
    return replace(found, message=_NOTE) if confidence >= Confidence.RIGHT else None


def _is_near_its_bound(found: Solution, job: Job) -> bool:
    """In absolute terms: an optimum of the size of the violations has no six digits to get."""
    if (
        found.objective is None
        or found.bound is None
        or not has_checked_point(found, job.tolerance)
    ):
        return False
    return abs(found.objective - found.bound) <= job.tolerance * job.leniency
