"""When a solver's point counts: its integers are made whole, and the rest is solved again."""

from dataclasses import dataclass, replace

import numpy as np

from crlp.arrays import Floats
from crlp.checking.integers import USUAL_GAP, with_integers_fixed
from crlp.checking.tolerances import Confidence
from crlp.checking.verdicts import examine
from crlp.clock import Clock
from crlp.model import LinearProgram, Solution
from crlp.solvers import auxiliary
from crlp.solvers.request import Request
from crlp.solving.job import Job
from crlp.solving.limits import GRACE_SECONDS
from crlp.solving.routes import continuous


@dataclass(frozen=True)
class Gaps:
    relative: float
    absolute: float

    @staticmethod
    def asked_by(job: Job) -> "Gaps":
        return Gaps(*job.solver.gaps(job.options))

    def are_closed(self, value: float, bound: float) -> bool:
        """Whether nothing above `bound` is worth finding, given a point of that `value`, if any."""
        if value == np.inf:
            return bound == np.inf
        return value - bound <= max(self.absolute, (self.relative + 1e-12) * abs(value))


def made_whole(lp: LinearProgram, x: Floats) -> Floats:
    """The bounds of the integers are whole themselves."""
    assert lp.integrality is not None
    return np.clip(np.where(lp.integrality, np.rint(x), x), lp.col_lower, lp.col_upper) + 0.0


def rounded_outwards(lp: LinearProgram, x: Floats) -> Floats | None:
    """With each integer that is not quite whole taken to its farther neighbour, if there is one.

    A solver's 1e-9 times a big M means that the facility is used, so it may be worth opening.
    """
    assert lp.integrality is not None
    whole = made_whole(lp, x)
    other = made_whole(lp, np.where(lp.integrality, whole + np.sign(x - whole), x))
    return None if np.array_equal(other, whole) else other


def relaxed(lp: LinearProgram, job: Job, seconds: float | None = None) -> Solution:
    """The checked answer to `lp` without integrality. The user's options are for the search."""
    clock = Clock(job.clock.remaining() if seconds is None else seconds)
    own = Job(auxiliary.SOLVER, {}, job.tolerance, job.threads, clock)
    return replace(continuous.solve(lp.derive(integrality=None), own), attempts=())


def bounded(lp: LinearProgram, job: Job) -> Solution:
    """A checked bound on `lp` without integrality, or a checked ray. The point may be infeasible.

    Duals give a bound even where the point is in doubt, which is far cheaper than deciding that.
    """
    model = lp.derive(integrality=None)
    answer = auxiliary.SOLVER.first_answer(Request(model, {}, job.clock.remaining))
    if answer.status in ("optimal", "infeasible"):
        found = examine(model, answer, job.tolerance, seconds=job.clock.remaining()).solution
        is_tight = found.bound is not None and found.gap is not None and found.gap <= USUAL_GAP
        if is_tight or found.dual_ray is not None:
            return found
    return relaxed(lp, job)


def fix_integers_and_resolve(lp: LinearProgram, x: Floats, job: Job) -> Solution:
    """The best point with the integers of `x`: "optimal", or "feasible" if it may not be the best.

    Otherwise there is no point, and "infeasible" tells that there can be none.
    """
    assert lp.integrality is not None
    whole = made_whole(lp, x)
    rest = with_integers_fixed(lp, whole)
    given = examine(rest, Solution("feasible", x=whole), job.tolerance)
    is_right = given.confidence >= Confidence.RIGHT
    is_forgiven = is_right and job.leniency > 0
    if lp.integrality.all():
        is_feasible = given.confidence == Confidence.SHARP or is_forgiven
        return replace(given.solution, status="optimal") if is_feasible else Solution("infeasible")
    solved = relaxed(rest, job, max(job.clock.remaining(), GRACE_SECONDS))
    if solved.status == "optimal":
        return solved
    if solved.status == "infeasible" and is_forgiven:
        return given.solution
    if solved.status in ("infeasible", "unbounded"):
        return Solution(solved.status)
    return given.solution if is_right else Solution("unknown")
