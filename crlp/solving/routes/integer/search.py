"""HiGHS searches an integer program, and its shrunk relaxation helps."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from crlp.model import LIMITS, LinearProgram, Solution
from crlp.reduction.shrinking import Shrinking, shrink
from crlp.solvers.highs import calls, mip
from crlp.solvers.workers import Worker
from crlp.solving.job import Job
from crlp.solving.routes.integer.incumbent import Incumbent
from crlp.solving.routes.integer.shrunk import shrink_and_lift
from crlp.solving.routes.integer.survival import Gaps

_SECOND_CHANCE = {"random_seed": 1, "mip_heuristic_effort": 0.3, "mip_max_nodes": 2**31 - 1}
# A relaxation that keeps more of the integer variables than this is the model over again.
_MOST_KEPT = 0.8
# With one thread and a time limit, the relaxation may take this share of the time.
_SHARE_ALONE = 0.25


def gaps_of(options: Mapping[str, Any]) -> Gaps:
    asked = calls.start({**options, "output_flag": False})
    return Gaps(*(float(asked.getOptionValue(f"mip_{kind}_gap")[1]) for kind in ("rel", "abs")))


def search(lp: LinearProgram, job: Job) -> Solution:
    """The best point and bound of all searches of the minimisation `lp`. Neither is final."""
    assert lp.integrality is not None
    incumbent = Incumbent(lp, job.tolerance, gaps_of(job.options))
    with job.clock.phase("reduce"):
        shrinking = shrink(lp, job.source) if job.source else None
    if (
        shrinking
        and len(np.unique(shrinking.cols[lp.integrality])) > _MOST_KEPT * lp.integrality.sum()
    ):
        shrinking = None
    with job.clock.phase("solve"):
        try:
            own = _with_help(shrinking, incumbent, job) if shrinking else run(lp, job.options, job)
        finally:
            incumbent.end()
    shape = (shrinking.lp if shrinking else lp).A.shape
    return replace(_combined(own, incumbent), reduced_shape=shape)


def run(
    lp: LinearProgram, options: Mapping[str, Any], job: Job, watch: mip.Watch | None = None
) -> Solution:
    return mip.search(lp, {"time_limit": job.clock.remaining(), **options}, watch)


def _with_help(shrinking: Shrinking, incumbent: Incumbent, job: Job) -> Solution:
    """What the search of the model itself says, unless the incumbent was settled first."""
    alone = job.threads == 1 or calls.asks_for_one_thread(job.options)
    reserved = job.clock.remaining() * (1 - _SHARE_ALONE) if alone else 0.0

    def helping(lp: LinearProgram, options: dict[str, Any], watch: mip.Watch) -> Solution:
        limit = max(job.clock.remaining() - reserved, 0.0) if reserved < np.inf else np.inf
        quiet = {**job.options, **options, "output_flag": False, "threads": 1}
        if "mip_max_nodes" in job.options:
            quiet["mip_max_nodes"] = min(int(job.options["mip_max_nodes"]), quiet["mip_max_nodes"])
        return run(lp, {"time_limit": limit, **quiet}, job, watch)

    def search_itself() -> Solution:
        try:
            return run(incumbent.lp, job.options, job, incumbent.watch(points=True, bounds=True))
        finally:
            incumbent.over.set()

    def help_throughout() -> None:
        shrink_and_lift(shrinking, incumbent, helping)
        # Symmetric models are often won by luck in finding a point, so take a second chance.
        watch = incumbent.watch(points=True, bounds=True)
        if not incumbent.over.is_set():
            found = helping(incumbent.lp, _SECOND_CHANCE, watch)
            if found.status == "optimal" and found.x is not None and incumbent.offer(found.x):
                incumbent.raise_bound(-np.inf if found.bound is None else found.bound)

    if alone:
        shrink_and_lift(shrinking, incumbent, helping)
        return Solution("unknown") if incumbent.over.is_set() else search_itself()
    main, helper = Worker(search_itself), Worker(help_throughout)
    incumbent.over.wait()
    if not helper.is_alive():
        helper.result()  # which raises its error, if it had one
    return Solution("unknown") if incumbent.reaches(incumbent.bound) else main.result()


def _combined(own: Solution, incumbent: Incumbent) -> Solution:
    """What the search of the model itself and the others say together."""
    bound = max(incumbent.bound, -np.inf if own.bound is None else own.bound)
    x = own.x
    if incumbent.x is not None:
        if x is not None:
            incumbent.offer(x)
        # A point that looks better may not survive. After a limit there is no time to find out.
        is_better = x is None or incumbent.value <= float(incumbent.lp.c @ x) + incumbent.lp.offset
        x = incumbent.x if is_better or own.status in LIMITS else x
    status = "infeasible" if bound == np.inf else own.status
    return replace(own, status=status, x=x, bound=bound if np.isfinite(bound) else None)
