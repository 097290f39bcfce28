"""The route of a linear program: ever more careful attempts, until one passes the check."""

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace

import numpy as np

from crlp.checking import points
from crlp.checking.tolerances import TOLERANCE, Confidence, Finding
from crlp.checking.verdicts import crossed_bounds, examine
from crlp.model import CLAIMS, LIMITS, LinearProgram, Solution
from crlp.model.scaling import equilibrate, scalings
from crlp.reduction import Reduction
from crlp.solvers.request import Answers
from crlp.solving import ray_searches
from crlp.solving.attempts import NO_START, OUT_OF_TIME, is_users_limit, most_telling, timed
from crlp.solving.job import Job
from crlp.solving.settling import SMALL, deserves_more, settled

# Any change to a model sends simplex down another path, as often longer as shorter. A large model
# that folds by less than this is therefore solved as it was given, and the answer is averaged.
_LEAST_GAIN, _LARGE = 1.2, 10_000

_Carrier = Callable[[Solution], Solution]


def solve(lp: LinearProgram, job: Job) -> Solution:
    return solve_reduced(job.reduce(lp), job)


def solve_reduced(reduction: Reduction, job: Job) -> Solution:
    """A checked answer for the original model, or the most telling of the failures."""
    return replace(_solve(reduction, job), reduced_shape=reduction.lp.A.shape)


def _solve(reduction: Reduction, job: Job) -> Solution:
    lp, is_small = reduction.original, reduction.lp.size <= SMALL
    if reason := crossed_bounds(lp, job.tolerance):
        return Solution("infeasible", message=reason)
    failures: list[Finding] = []
    may_settle = True
    for model, carry in _models(reduction):
        with closing(_findings(reduction, model, carry, job)) as findings:
            for finding in findings:
                solution, confidence = finding.solution, finding.confidence
                if confidence == Confidence.RIGHT and deserves_more(reduction.lp, solution):
                    return settled(lp, job, solution) or solution
                is_answer = confidence >= Confidence.RIGHT and solution.status not in LIMITS
                if is_answer or is_users_limit(solution, job):
                    return solution
                failures.append(finding)
                if confidence == Confidence.IN_DOUBT and is_small and may_settle:
                    if proved := settled(lp, job, None):
                        return proved
                    may_settle = False
        in_doubt = any(failure.confidence == Confidence.IN_DOUBT for failure in failures)
        if may_settle and (in_doubt or job.solver.may_be_rescued):
            if proved := settled(lp, job, None):
                return proved
            may_settle = False
    if job.clock.remaining() <= 0:
        return OUT_OF_TIME
    return most_telling([failure.solution for failure in failures])


def is_worth_using(reduction: Reduction) -> bool:
    return not _LARGE < reduction.original.size < _LEAST_GAIN * reduction.lp.size


def shrink_factor(original: LinearProgram, model: LinearProgram) -> float:
    return original.A.nnz / max(model.A.nnz, 1)


def _models(reduction: Reduction) -> list[tuple[LinearProgram, _Carrier]]:
    """What to hand the solver, and how its answer gets back. Folding is never the last word."""
    lp, folded = reduction.original, (reduction.lp, reduction.lift)
    if reduction.lp is lp:
        return [(lp, lambda answer: answer)]
    if not is_worth_using(reduction):
        return [(lp, reduction.symmetrised), folded]
    return [folded, (lp, lambda answer: answer)]


def _findings(
    reduction: Reduction, model: LinearProgram, carry: _Carrier, job: Job
) -> Generator[Finding, None, None]:
    """What the check finds for each attempt on `model`, and then for each ray that it is given."""
    shrink = shrink_factor(reduction.original, model)
    with closing(_attempts(model, job, shrink)) as attempts:
        for answer in timed(attempts, job):
            yield _judge(reduction, model, carry, answer, job)
    with closing(_ray_candidates(model, job)) as candidates:
        for answer in timed(candidates, job):
            finding = _judge(reduction, model, carry, answer, job)
            if finding.confidence >= Confidence.RIGHT or is_users_limit(finding.solution, job):
                yield finding


def _attempts(lp: LinearProgram, job: Job, shrink: float) -> Answers:
    if not lp.num_cols:  # which solvers refuse
        yield Solution("optimal", None, np.zeros(0), np.zeros(lp.num_rows), np.zeros(0))
        yield Solution("infeasible", dual_ray=np.clip(0.0, lp.row_lower, lp.row_upper))
        return
    for scaling in scalings(_uncrossed(lp)):
        scaled_job = replace(job, options=scaling.options(job.options))
        with closing(scaled_job.ask(scaling.lp, shrink)) as answers:
            yield from map(scaling.unscale, answers)


def _ray_candidates(lp: LinearProgram, job: Job) -> Answers:
    if not lp.num_cols:
        return
    balanced = equilibrate(_uncrossed(lp))
    for build, as_verdict in ray_searches.SEARCHES:
        with closing(job.aside().ask(build(balanced.lp))) as answers:
            for found in answers:
                if found.status in LIMITS:
                    yield Solution(found.status, message=found.message)
                elif found.status == "optimal":
                    yield balanced.unscale(as_verdict(found))


def _uncrossed(lp: LinearProgram) -> LinearProgram:
    """Bounds that cross by no more than rounding are meant to be equal."""
    if not ((lp.row_lower > lp.row_upper).any() or (lp.col_lower > lp.col_upper).any()):
        return lp
    return lp.derive(
        row_lower=np.minimum(lp.row_lower, lp.row_upper),
        col_lower=np.minimum(lp.col_lower, lp.col_upper),
    )


def _judge(
    reduction: Reduction, model: LinearProgram, carry: _Carrier, answer: Solution, job: Job
) -> Finding:
    """The check on the original. An answer that falls short is refined, on the smaller `model`."""
    lp, clock = reduction.original, job.clock
    with clock.phase("lift"):
        answer = _within_bounds(model, answer)
        lifted = carry(answer)
    if answer.status == "unbounded":
        return _judge_unbounded(reduction, lifted, job)
    with clock.phase("check"):
        finding = examine(lp, lifted, job.tolerance, points.judge, clock.remaining())
        has_claim = answer.x is not None and answer.status in CLAIMS
        if not has_claim or _is_enough(finding, reduction):
            return finding
        better = examine(model, answer, job.tolerance, points.judge_polished)
        if reduction.lp is not lp:
            refined = replace(better.solution, status=answer.status, message=answer.message)
            judge = (
                points.judge_or_polish if better.confidence >= Confidence.RIGHT else points.judge
            )
            better = examine(lp, carry(refined), job.tolerance, judge)
    return better if better.confidence > finding.confidence else finding


def _within_bounds(lp: LinearProgram, answer: Solution) -> Solution:
    """The check would move a point that is just outside, and then have to measure it again."""
    if answer.x is None or not np.isfinite(answer.x).all():
        return answer
    inside = np.minimum(np.maximum(answer.x, lp.col_lower), lp.col_upper)
    is_just_outside = 0 < np.abs(inside - answer.x).max(initial=0.0) <= TOLERANCE
    return replace(answer, x=inside) if is_just_outside else answer


def _is_enough(finding: Finding, reduction: Reduction) -> bool:
    if finding.confidence == Confidence.RIGHT:
        return not deserves_more(reduction.lp, finding.solution)
    return finding.confidence == Confidence.SHARP


def _judge_unbounded(reduction: Reduction, answer: Solution, job: Job) -> Finding:
    """A ray alone shows only that the dual is infeasible, so it also needs a point."""
    lp = reduction.original
    with job.clock.phase("check"):
        ray = examine(
            lp, replace(answer, x=None), job.tolerance, points.judge, job.clock.remaining()
        )
        point = examine(lp, Solution("feasible", x=answer.x), job.tolerance, points.judge)
    if ray.solution.primal_ray is None or point.confidence == Confidence.SHARP:
        return ray
    start = _solve(_without_costs(reduction), job.aside())
    if start.status in CLAIMS:
        return ray
    if start.status in LIMITS or start.dual_ray is not None:
        verdict = Solution(start.status, message=start.message, dual_ray=start.dual_ray)
        return Finding(verdict, Confidence.SHARP)
    undecided = replace(ray.solution, status="infeasible_or_unbounded", message=NO_START)
    return Finding(undecided, Confidence.WRONG)


def _without_costs(reduction: Reduction) -> Reduction:
    original = reduction.original.derive(c=np.zeros(reduction.original.num_cols))
    if reduction.lp is reduction.original:
        return Reduction.identity(original)
    return replace(
        reduction, original=original, lp=reduction.lp.derive(c=np.zeros(reduction.lp.num_cols))
    )
