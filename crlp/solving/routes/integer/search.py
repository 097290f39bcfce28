"""HiGHS searches an integer program, and its shrunk relaxation helps."""

from dataclasses import replace

import numpy as np

from crlp.arrays import dot
from crlp.clock import Clock
from crlp.concurrency.race import Race
from crlp.model import LIMITS, LinearProgram, Solution
from crlp.reduction.shrinking import Shrinking, shrink
from crlp.solvers.highs import mip, options
from crlp.solving.job import Job
from crlp.solving.routes.integer.helping import Helper
from crlp.solving.routes.integer.incumbent import Contact, Incumbent
from crlp.solving.routes.integer.survival import Gaps

# A relaxation that keeps more of the integer variables than this is the model over again.
_MOST_KEPT = 0.8
# With one thread and a time limit, the relaxation may take this share of the time.
_SHARE_ALONE = 0.25
_CAREFUL = {"presolve": "off", "mip_feasibility_tolerance": 1e-9}
_ITSELF = "the model itself"


def search(lp: LinearProgram, job: Job) -> Solution:
    """The best point and bound of all searches of the minimisation `lp`. Neither is final."""
    with job.clock.phase("reduce"):
        shrinking = _useful_shrinking(lp, job)
    with job.clock.phase("solve"):
        if shrinking is None:
            found = mip.search(lp, job.options, job.clock.remaining(), job.threads)
            return replace(found, reduced_shape=lp.A.shape)
        incumbent = Incumbent(lp, job.tolerance, Gaps.asked_by(job))
        if job.may_race:
            found = _side_by_side(shrinking, incumbent, job)
        else:
            found = _in_turn(shrinking, incumbent, job)
    return replace(_combined(found, incumbent), reduced_shape=shrinking.lp.A.shape)


def search_carefully(lp: LinearProgram, job: Job) -> Solution:
    """With tighter tolerances, and with no help."""
    return mip.search(lp, {**_CAREFUL, **job.options}, job.clock.remaining(), job.threads)


def _useful_shrinking(lp: LinearProgram, job: Job) -> Shrinking | None:
    """There is none if HiGHS is to write files, since those would lack what a helper found."""
    assert lp.integrality is not None
    if job.source is None or options.writes_files(job.options):
        return None
    shrinking = shrink(lp, job.source)
    if shrinking is None:
        return None
    integers_kept = len(np.unique(shrinking.cols[lp.integrality]))
    return shrinking if integers_kept <= _MOST_KEPT * lp.integrality.sum() else None


def _search_itself(incumbent: Incumbent, job: Job) -> Solution:
    contact = Contact(incumbent, _ITSELF, gives_points=True, gives_bounds=True)
    return mip.search(incumbent.lp, job.options, job.clock.remaining(), job.threads, contact)


def _in_turn(shrinking: Shrinking, incumbent: Incumbent, job: Job) -> Solution:
    """The helper, and then the search of the model itself if that is still needed."""
    share = Clock(_SHARE_ALONE * job.clock.remaining())
    Helper(shrinking, incumbent, replace(job, clock=share)).shrink_and_lift()
    return Solution("unknown") if incumbent.is_gap_closed() else _search_itself(incumbent, job)


def _side_by_side(shrinking: Shrinking, incumbent: Incumbent, job: Job) -> Solution:
    """What the search of the model itself reports, unless the helper settles the matter first."""

    def help_throughout() -> None:
        helper = Helper(shrinking, incumbent, job)
        helper.shrink_and_lift()
        helper.search_under_another_seed()

    with Race() as race:
        itself = race.start(lambda: _search_itself(incumbent, job))
        helping = race.start(help_throughout)
        if race.next_finished() is helping:
            helping.result()  # which raises its error, if it had one
            if incumbent.is_gap_closed():
                return Solution("unknown")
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
