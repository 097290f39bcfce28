"""Ever more careful attempts, until one passes the check."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from crlp.checking.convex.polishing import polished
from crlp.checking.convex.rays import flat_directions
from crlp.checking.convex.verdicts import examine
from crlp.checking.tolerances import Confidence, Finding
from crlp.checking.verdicts import crossed_bounds, has_checked_point
from crlp.model import CLAIMS, LIMITS, ConvexProgram, Solution
from crlp.reduction import Reduction
from crlp.solvers.table import SOLVERS
from crlp.solving.attempts import NO_START, OUT_OF_TIME, is_users_limit, most_telling, timed
from crlp.solving.job import Job
from crlp.solving.routes import linear
from crlp.solving.routes.convex import restatements
from crlp.solving.settling import SMALL

# An optimum near zero may be right and yet have few digits. On a small model, that is worth this
# many more attempts.
_FURTHER_ATTEMPTS = 3
_NEAR_ZERO = 10  # times its distance from the bound


@dataclass(frozen=True)
class _StandIn:
    """What the solver gets in place of `original`, and how its answer gets back."""

    original: ConvexProgram
    model: ConvexProgram
    carry: Callable[[Solution], Solution] = lambda answer: answer


def solve(model: ConvexProgram, job: Job) -> Solution:
    reduction = job.reduce(model)
    return replace(_solve(reduction, job), reduced_shape=reduction.lp.lp.A.shape)


def _solve(reduction: Reduction[ConvexProgram], job: Job) -> Solution:
    """A checked answer for the original model, or the most telling of the failures."""
    if reason := crossed_bounds(reduction.original.lp, job.tolerance):
        return Solution("infeasible", message=reason)
    failures: list[Solution] = []
    with closing(_findings(reduction, job)) as findings:
        for finding in findings:
            solution = finding.solution
            if is_users_limit(solution, job):
                return solution
            if finding.confidence >= Confidence.RIGHT and solution.status not in LIMITS:
                is_final = finding.confidence == Confidence.SHARP or reduction.lp.size > SMALL
                return (
                    solution
                    if is_final or _may_be_zero(solution)
                    else _sharpened(solution, findings)
                )
            failures.append(solution)
    return OUT_OF_TIME if job.clock.remaining() <= 0 else most_telling(failures)


def _may_be_zero(solution: Solution) -> bool:
    """Then no attempt would give it six digits."""
    if solution.objective is None or solution.bound is None:
        return False
    return abs(solution.objective) <= _NEAR_ZERO * abs(solution.objective - solution.bound)


def _sharpened(best: Solution, further: Iterator[Finding]) -> Solution:
    for finding in islice(further, _FURTHER_ATTEMPTS):
        solution = finding.solution
        if solution.status == "optimal" and finding.confidence == Confidence.SHARP:
            return solution
        if solution.status == "optimal" and (solution.gap or 0.0) < (best.gap or 0.0):
            best = solution
    return best


def _findings(reduction: Reduction[ConvexProgram], job: Job) -> Generator[Finding, None, None]:
    """Folding is never the last word: if all else fails, the solver gets the original."""
    original = reduction.original
    stand_ins = [_StandIn(original, original)]
    if reduction.lp is not original:
        stand_ins.insert(0, _StandIn(original, reduction.lp, reduction.lift))
    for stand_in in stand_ins:
        has_searched, shrink = False, original.size / max(stand_in.model.size, 1)
        with closing(restatements.answers(stand_in.model, job, shrink)) as attempts:
            for number, answer in enumerate(timed(attempts, job)):
                # A small model is sooner solved again than a poor answer is polished.
                is_retry_cheap = number == 0 and stand_in.model.size <= SMALL
                least = Confidence.IN_DOUBT if is_retry_cheap else Confidence.WRONG
                finding = _judge(reduction, stand_in, answer, job, least)
                yield finding
                if answer.status not in CLAIMS and not has_searched:
                    has_searched = True
                    yield from _proved_by_searches(reduction, stand_in, job)
        if not has_searched:
            yield from _proved_by_searches(reduction, stand_in, job)


def _judge(
    reduction: Reduction[ConvexProgram],
    stand_in: _StandIn,
    answer: Solution,
    job: Job,
    least_polished: Confidence = Confidence.WRONG,
) -> Finding:
    """The check on the original. An answer that falls short is polished, on the smaller model."""
    finding = _checked(stand_in, answer, job)
    if finding.solution.status == "unbounded" and finding.confidence >= Confidence.RIGHT:
        return _with_a_start(reduction, finding, job)
    if answer.x is None or answer.status not in CLAIMS or finding.confidence < least_polished:
        return finding
    candidates = polished(
        stand_in.model, answer, has_checked_point(finding.solution, job.tolerance)
    )
    while finding.confidence < Confidence.SHARP and job.clock.remaining() > 0:
        with job.clock.phase("check"), np.errstate(all="ignore"):
            candidate = next(candidates, None)
        if candidate is None:
            break
        better = _checked(stand_in, candidate, job)
        if better.confidence > finding.confidence:
            finding = better
    return finding


def _checked(stand_in: _StandIn, answer: Solution, job: Job) -> Finding:
    with job.clock.phase("lift"):
        lifted = stand_in.carry(replace(answer, x=None) if answer.status == "unbounded" else answer)
    with job.clock.phase("check"):
        return examine(stand_in.original, lifted, job.tolerance)


def _proved_by_searches(
    reduction: Reduction[ConvexProgram], stand_in: _StandIn, job: Job
) -> Iterator[Finding]:
    for candidate in _ray_candidates(stand_in.model, job):
        finding = _judge(reduction, stand_in, candidate, job)
        if finding.confidence >= Confidence.RIGHT:
            yield finding


def _ray_candidates(model: ConvexProgram, job: Job) -> Iterator[Solution]:
    """Many solvers give no rays. Those that involve no cone are the verdicts of linear programs."""
    aimless = _without_objective(model)
    by_highs = replace(job, solver=SOLVERS["highs"], options={})
    no_duals = model.cones.vectors(np.zeros(len(model.cones.b)))
    for lp in (aimless.lp, flat_directions(model)):
        found = linear.solve_reduced(Reduction.identity(lp), by_highs)
        if found.dual_ray is not None or found.primal_ray is not None:
            yield replace(found, cone_duals=no_duals)
    if model.cones and model.Q is not None:  # which keeps some solvers from finding a ray
        with closing(job.aside().ask(aimless)) as answers:
            found = next(timed(answers, job))
        if found.status == "infeasible":
            yield found


def _with_a_start(reduction: Reduction[ConvexProgram], ray: Finding, job: Job) -> Finding:
    """A ray alone shows only that the dual is infeasible, so it also needs a point."""
    original = _without_objective(reduction.original)
    is_folded = reduction.lp is not reduction.original
    folded = _without_objective(reduction.lp) if is_folded else original
    start = _solve(replace(reduction, original=original, lp=folded), job.aside())
    if start.status in CLAIMS:
        return ray
    if start.status in LIMITS or start.dual_ray is not None:
        return Finding(replace(start, objective=None, x=None, bound=None), Confidence.SHARP)
    undecided = replace(ray.solution, status="infeasible_or_unbounded", message=NO_START)
    return Finding(undecided, Confidence.WRONG)


def _without_objective(model: ConvexProgram) -> ConvexProgram:
    return ConvexProgram.adopt(model.lp.derive(c=np.zeros(model.num_cols)), None, model.cones)
