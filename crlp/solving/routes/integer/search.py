"""The route of an integer program: HiGHS searches the model, and its shrunk relaxation helps."""

from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from crlp.checking.integers import ON_TRUST
from crlp.checking.optimality import UNPROVED, check, crossed_bounds
from crlp.model import LIMITS, LinearProgram, Solution, minimising
from crlp.reduction import Reduction, reduce
from crlp.reduction.shrinking import Shrinking, shrink, with_whole_bounds
from crlp.solvers.highs import calls, mip
from crlp.solvers.workers import Worker
from crlp.solving.job import Job
from crlp.solving.routes import linear
from crlp.solving.routes.integer.incumbent import Incumbent
from crlp.solving.routes.integer.shrunk import shrink_and_lift
from crlp.solving.scaling import Scaling, scalings

_CAREFUL = {"presolve": "off", "mip_feasibility_tolerance": 1e-9}
_SECOND_CHANCE = {"random_seed": 1, "mip_heuristic_effort": 0.3, "mip_max_nodes": 2**31 - 1}
# A relaxation that keeps more of the integer variables than this is the model over again.
_MOST_KEPT = 0.8
# With one thread and a time limit, the relaxation may take this share of the time.
_SHARE_ALONE = 0.25


def solve(lp: LinearProgram, job: Job) -> Solution:
    return _solve_reduced(job.reduce(lp), job)


def _solve_reduced(reduction: Reduction, job: Job) -> Solution:
    lp = reduction.original
    if not linear.is_worth_using(reduction):
        reduction = Reduction.identity(lp)
    model = with_whole_bounds(minimising(reduction.lp), job.tolerance)
    if reason := crossed_bounds(model, job.tolerance):
        note = reason if crossed_bounds(lp, job.tolerance) else f"rounded to integers, {reason}"
        return Solution("infeasible", message=note, reduced_shape=model.A.shape)
    sense = -1.0 if lp.maximize else 1.0
    for scaling, settings in zip(scalings(model), ({}, _CAREFUL), strict=True):
        options = {**settings, **scaling.options(job.options, sense)}
        found = scaling.unscale(_search(scaling, replace(job, options=options)))
        with job.clock.phase("lift"):
            bound = None if found.bound is None else sense * found.bound + 0.0
            found = replace(reduction.lift(found), bound=bound, reduced_shape=found.reduced_shape)
        solution = _judge(lp, found, job)
        if solution.status not in ("inaccurate", "unknown", "error"):
            break
    return solution


def solve_by_another(lp: LinearProgram, job: Job) -> Solution:
    """Any other solver gets the exact reduction, and does all the rest itself."""
    reduction = job.reduce(lp)
    with job.clock.phase("solve"), closing(job.ask(reduction.lp)) as answers:
        answer = next(answers)
    with job.clock.phase("check"):
        return check(reduction.original, reduction.lift(answer), job.tolerance)


def _search(scaling: Scaling, job: Job) -> Solution:
    lp = scaling.lp
    assert lp.integrality is not None
    asked = calls.start({**job.options, "output_flag": False})
    relative, absolute = (float(asked.getOptionValue(f"mip_{k}_gap")[1]) for k in ("rel", "abs"))
    incumbent = Incumbent(lp, job.tolerance, (relative, absolute))
    with job.clock.phase("reduce"):
        shrinking = shrink(lp, job.source) if job.source else None
    if (
        shrinking
        and len(np.unique(shrinking.cols[lp.integrality])) > _MOST_KEPT * lp.integrality.sum()
    ):
        shrinking = None
    with job.clock.phase("solve"):
        try:
            own = _with_help(shrinking, incumbent, job) if shrinking else _run(lp, job.options, job)
        finally:
            incumbent.end()
    shape = (shrinking.lp if shrinking else lp).A.shape
    return replace(_conclusion(own, incumbent, job), reduced_shape=shape)


def _run(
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
        return _run(lp, {"time_limit": limit, **quiet}, job, watch)

    def search() -> Solution:
        try:
            return _run(incumbent.lp, job.options, job, incumbent.watch(points=True, bounds=True))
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
        return Solution("unknown") if incumbent.over.is_set() else search()
    main, helper = Worker(search), Worker(help_throughout)
    incumbent.over.wait()
    if not helper.is_alive():
        helper.result()  # which raises its error, if it had one
    return Solution("unknown") if incumbent.reaches(incumbent.bound) else main.result()


def _conclusion(own: Solution, incumbent: Incumbent, job: Job) -> Solution:
    """What the search of the model and the incumbent say together."""
    lp = incumbent.lp
    if own.x is not None and not incumbent.offer(own.x):
        with job.clock.phase("check"):
            repaired = _repair(own.x, incumbent, job)
        if not repaired and incumbent.x is None:
            return own  # for the check to say what is wrong with it
    bound = max(incumbent.bound, -np.inf if own.bound is None else own.bound)
    if incumbent.x is None:
        status = "infeasible" if bound == np.inf else own.status
        return replace(own, status=status, x=None, bound=bound if np.isfinite(bound) else None)
    best = replace(
        own, x=incumbent.x, bound=min(bound, incumbent.value) if bound > -np.inf else None
    )
    scale = max(abs(incumbent.value), float(np.abs(lp.c).max(initial=0.0)))
    if own.status == "infeasible" or bound - incumbent.value > max(job.tolerance, 1e-4) * scale:
        return Solution("unknown", x=incumbent.x, message="HiGHS's bound excludes a checked point")
    if incumbent.reaches(bound) or (
        own.status == "optimal" and incumbent.reaches(bound + job.tolerance * scale)
    ):
        return replace(best, status="optimal", message="")
    if own.status == "optimal":
        message = "the check on the original model failed for HiGHS's best point"
        return replace(best, status="inaccurate", message=message)
    return replace(best, status="feasible") if own.status == "unknown" else best


def _repair(x: Any, incumbent: Incumbent, job: Job) -> bool:
    """HiGHS's tolerances are absolute. With the integers fixed, the rest is a linear program."""
    lp = incumbent.lp
    lower, upper = (np.where(lp.integrality, np.rint(x), b) for b in (lp.col_lower, lp.col_upper))  # type: ignore[arg-type]
    found = _linear(lp.derive(col_lower=lower, col_upper=upper), job)
    return found.x is not None and incumbent.offer(found.x)


def _linear(lp: LinearProgram, job: Job) -> Solution:
    relaxed = lp.derive(integrality=None)
    return linear.solve_reduced(reduce(relaxed, threads=job.threads), replace(job, options={}))


def _judge(lp: LinearProgram, found: Solution, job: Job) -> Solution:
    if found.status in ("infeasible", "unbounded", "infeasible_or_unbounded"):
        return replace(_without_optimum(lp, found, job), reduced_shape=found.reduced_shape)
    with job.clock.phase("check"):
        solution = check(lp, found, job.tolerance)
    # The check knows only the usual gap, but the user may have asked for another.
    if (found.status, solution.status) == ("optimal", "feasible"):
        return replace(solution, status="optimal", message=ON_TRUST)
    return solution


def _without_optimum(lp: LinearProgram, found: Solution, job: Job) -> Solution:
    """The relaxation may have a ray to show it. That of an unbounded one needs an integer point."""
    relaxed = _linear(lp, job)
    if relaxed.status == "infeasible" and relaxed.dual_ray is not None:
        return Solution("infeasible", dual_ray=relaxed.dual_ray, nodes=found.nodes)
    if found.status == "infeasible" or (relaxed.status == "optimal" and not lp.c.any()):
        return Solution("infeasible", message=f"HiGHS's word; {UNPROVED}", nodes=found.nodes)
    if relaxed.status != "unbounded":
        status = relaxed.status if relaxed.status in LIMITS else "unknown"
        return Solution(
            status, message=f"HiGHS found the model {found.status}, but no ray shows it"
        )
    start = _solve_reduced(Reduction.identity(lp.derive(c=np.zeros(lp.num_cols))), job)
    return relaxed if start.status == "optimal" else replace(start, bound=None)
