"""The solver searches an integer program. If it can share its search, the shrunk model helps."""

import time
from dataclasses import replace

import numpy as np

from crlp.arrays import dot
from crlp.clock import Clock
from crlp.concurrency.race import Race
from crlp.model import LIMITS, LinearProgram, Solution
from crlp.reduction.shrinking import Shrinking, shrink
from crlp.solvers import auxiliary
from crlp.solvers.request import Ability, Request
from crlp.solving.job import Job
from crlp.solving.limits import HELPERS_SHARE_OF_TIME, MAX_SHARE_OF_INTEGERS_KEPT
from crlp.solving.routes.integer.fixing import Gaps
from crlp.solving.routes.integer.helping import Helper
from crlp.solving.routes.integer.incumbent import Contact, Incumbent

_ITSELF = "the model itself"


def search(lp: LinearProgram, job: Job) -> Solution:
    """The best point and bound of all searches of the minimisation `lp`. Neither is final."""
    with job.clock.phase("reduce"):
        shrinking = _useful_shrinking(lp, job)
    with job.clock.phase("solve"):
        if shrinking is None:
            return _search_itself(lp, None, job)
        job.record.reduced_shape = shrinking.lp.A.shape
        incumbent = Incumbent(lp, job.tolerance, Gaps.asked_by(job))
        found = (_side_by_side if job.may_race else _in_turn)(shrinking, incumbent, job)
    return _combined(found, incumbent)


def search_again(lp: LinearProgram, job: Job) -> Solution:
    """With no help, and with tighter tolerances where the solver is one that we can set."""
    if Ability.SHARED_SEARCH in job.solver.abilities:
        return auxiliary.search(job.request(lp), is_careful=True)
    return _by_another(job.request(lp), job)


def _by_another(request: Request, job: Job) -> Solution:
    found = job.solver.first_answer(request)
    if found.x is None or np.isfinite(found.x).all():
        return found
    return Solution("error", message="the solver's point is not finite")


def _useful_shrinking(lp: LinearProgram, job: Job) -> Shrinking | None:
    """There is none if the solver is to write files, since those would lack what a helper found."""
    assert lp.integrality is not None
    can_help = job.repair and Ability.SHARED_SEARCH in job.solver.abilities
    if not can_help or job.source is None or auxiliary.writes_files(job.options):
        return None
    shrinking = shrink(lp, job.source)
    integers_kept = len(np.unique(shrinking.cols[lp.integrality]))
    return shrinking if integers_kept <= MAX_SHARE_OF_INTEGERS_KEPT * lp.integrality.sum() else None


def _search_itself(lp: LinearProgram, incumbent: Incumbent | None, job: Job) -> Solution:
    start = time.perf_counter()
    contact = None
    if incumbent is not None:
        contact = Contact(incumbent, _ITSELF, gives_points=True, gives_bounds=True)
    request = replace(job.request(lp), memory=job.memory)
    if Ability.SHARED_SEARCH in job.solver.abilities:
        found = auxiliary.search(request, contact)
    else:
        found = _by_another(request, job)
    reason = f"{job.record.why or 'the shrunk model left a gap'}; now a search of the model itself"
    return job.record.add(job.solver.key, lp.A.shape, found, reason, start)


def _helped(shrinking: Shrinking, incumbent: Incumbent, job: Job, share: float = 1.0) -> Solution:
    """All the helper's searches are one attempt. With the whole time it also tries another seed."""
    start, clock = time.perf_counter(), Clock(share * job.clock.remaining())
    helper = Helper(shrinking, incumbent, replace(job, clock=clock))
    helper.shrink_and_lift()
    if share == 1:
        helper.search_under_another_seed()
    status = "time_limit" if job.clock.remaining() <= 0 else "unknown"
    if incumbent.is_gap_closed():
        status = "infeasible" if incumbent.bound == np.inf else "optimal"
    reason = f"{job.record.why or 'the model shrinks'}; now a search of the shrunk model"
    marked = job.record.add(auxiliary.NAME, shrinking.lp.A.shape, Solution(status), reason, start)
    return replace(marked, status="unknown")


def _in_turn(shrinking: Shrinking, incumbent: Incumbent, job: Job) -> Solution:
    """The helper, and then the search of the model itself if that is still needed."""
    helped = _helped(shrinking, incumbent, job, HELPERS_SHARE_OF_TIME)
    return helped if incumbent.is_gap_closed() else _search_itself(incumbent.lp, incumbent, job)


def _side_by_side(shrinking: Shrinking, incumbent: Incumbent, job: Job) -> Solution:
    """What the search of the model itself reports, unless the helper closes the gap first."""
    with Race() as race:
        itself = race.start(lambda: _search_itself(incumbent.lp, incumbent, job))
        helping = race.start(lambda: _helped(shrinking, incumbent, job))
        if race.next_finished() is helping:
            helped = helping.result()  # which raises its error, if it had one
            if incumbent.is_gap_closed():
                return helped
            race.next_finished()
        return itself.result()


def _combined(itself: Solution, incumbent: Incumbent) -> Solution:
    """What the search of the model itself and the others say together."""
    lp, was_closed = incumbent.lp, incumbent.is_gap_closed()
    bound, x = incumbent.bound, None
    if not was_closed:
        bound, x = max(bound, -np.inf if itself.bound is None else itself.bound), itself.x
    if x is not None:
        incumbent.offer(x, _ITSELF)
    if best := incumbent.best():
        # A point that looks better may not survive. After a limit there is no time to find out.
        looks_better = x is not None and dot(lp.c, x) + lp.offset < best.value
        if not looks_better or itself.status in LIMITS:
            x = best.x
    status = "infeasible" if bound == np.inf else itself.status
    return replace(itself, status=status, x=x, bound=bound if np.isfinite(bound) else None)
