"""The route of a linear program: ever more careful attempts, until one passes the check."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace

import numpy as np

from crlp.checking.optimality import check, crossed_bounds
from crlp.model import CLAIMS, LIMITS, LinearProgram, Solution
from crlp.reduction import Reduction
from crlp.solvers.request import Answers
from crlp.solving import ray_searches
from crlp.solving.job import Job
from crlp.solving.polish import polished
from crlp.solving.scaling import equilibrate, scalings

# A solver that gives a point without duals will give none the next time either.
FINAL = (*CLAIMS, *LIMITS)

# Any change to a model sends simplex down another path, as often longer as shorter. A large model
# that folds by less than this is therefore solved as it was given, and the answer is averaged.
_LEAST_GAIN, _LARGE = 1.2, 10_000
_SEARCH = "a search for a ray"


def solve(lp: LinearProgram, job: Job) -> Solution:
    return solve_reduced(job.reduce(lp), job)


def solve_reduced(reduction: Reduction, job: Job) -> Solution:
    """A checked answer for the original model, or the most telling of the failures."""
    lp, shape = reduction.original, reduction.lp.A.shape
    if reason := crossed_bounds(lp, job.tolerance):
        return Solution("infeasible", message=reason, reduced_shape=shape)
    failures = []
    for model, carry in _models(reduction):
        with closing(_attempts(model, job, lp.A.nnz / max(model.A.nnz, 1))) as attempts:
            for answer in _timed(attempts, job):
                with job.clock.phase("lift"):
                    lifted = replace(carry(answer), reduced_shape=shape)
                solution = _judge(reduction, lifted, job)
                if solution.status in FINAL or _is_proved(solution):
                    return replace(solution, message="") if answer.message == _SEARCH else solution
                failures += [solution] * (answer.message != _SEARCH)
    return _most_telling(failures)


def is_worth_using(reduction: Reduction) -> bool:
    return not _LARGE < reduction.original.size < _LEAST_GAIN * reduction.lp.size


def _timed(attempts: Answers, job: Job) -> Iterator[Solution]:
    while True:
        with job.clock.phase("solve"):
            answer = next(attempts, None)
        if answer is None:
            return
        yield answer


def _models(reduction: Reduction) -> list[tuple[LinearProgram, Callable[[Solution], Solution]]]:
    """What to hand the solver, and how its answer gets back. Folding is never the last word."""
    lp, folded = reduction.original, (reduction.lp, reduction.lift)
    if reduction.lp is lp:
        return [(lp, lambda answer: answer)]
    if not is_worth_using(reduction):
        return [(lp, reduction.symmetrised), folded]
    return [folded, (lp, lambda answer: answer)]


def _attempts(lp: LinearProgram, job: Job, shrink: float) -> Answers:
    if not lp.num_cols:  # which solvers refuse
        yield Solution("optimal", None, np.zeros(0), np.zeros(lp.num_rows), np.zeros(0))
        yield Solution("infeasible", dual_ray=np.clip(0.0, lp.row_lower, lp.row_upper))
        return
    if (lp.row_lower > lp.row_upper).any() or (lp.col_lower > lp.col_upper).any():
        # They cross by no more than rounding, so they are meant to be equal.
        lp = lp.derive(
            row_lower=np.minimum(lp.row_lower, lp.row_upper),
            col_lower=np.minimum(lp.col_lower, lp.col_upper),
        )
    balanced = None
    for scaling in scalings(lp):
        with closing(
            replace(job, options=scaling.options(job.options)).ask(scaling.lp, shrink)
        ) as answers:
            for answer in map(scaling.unscale, answers):
                yield answer
                balanced = balanced or equilibrate(lp)
                if better := polished(balanced.lp, balanced.scale(answer)):
                    yield balanced.unscale(better)
    assert balanced
    for build, as_verdict in ray_searches.SEARCHES:
        for found in job.ask(model := build(balanced.lp)):
            if found.status in LIMITS:
                yield Solution(found.status, message=found.message)
            for candidate in (found, polished(model, found)):
                if candidate and candidate.status == "optimal":
                    yield balanced.unscale(replace(as_verdict(candidate), message=_SEARCH))


def _judge(reduction: Reduction, answer: Solution, job: Job) -> Solution:
    """The check. A ray alone shows only that the dual is infeasible, so it also needs a point."""
    lp = reduction.original
    with job.clock.phase("check"):
        if answer.status != "unbounded":
            return check(lp, answer, job.tolerance)
        solution = check(lp, replace(answer, x=None), job.tolerance)
        start = check(lp, Solution("feasible", x=answer.x), job.tolerance)
    if solution.primal_ray is None or start.status == "feasible":
        return solution
    aimless = [model.derive(c=np.zeros(model.num_cols)) for model in (lp, reduction.lp)]
    start = solve_reduced(
        replace(reduction, original=aimless[0], lp=aimless[reduction.lp is not lp]), job
    )
    if start.status in CLAIMS:
        return solution
    if start.status in FINAL or _is_proved(start):
        return Solution(
            start.status,
            message=start.message,
            dual_ray=start.dual_ray,
            reduced_shape=start.reduced_shape,
        )
    message = "there is a ray that improves without end, but no checked point to start from"
    return replace(solution, status="infeasible_or_unbounded", message=message)


def _is_proved(solution: Solution) -> bool:
    rays = {"infeasible": solution.dual_ray, "unbounded": solution.primal_ray}
    return rays.get(solution.status) is not None


def _most_telling(failures: list[Solution]) -> Solution:
    """A verdict without a ray stands, as unproved, only if no attempt said anything else."""
    if points := [failure for failure in failures if failure.status == "inaccurate"]:
        return min(
            points, key=lambda s: max(s.primal_residual or 0, s.dual_residual or 0, s.gap or 0)
        )
    if len({failure.status for failure in failures}) == 1:
        return failures[0]
    for status in ("infeasible_or_unbounded", "unknown", "error"):
        for failure in failures:
            if failure.status == status:
                return failure
    message = "unproved: the solver found the model now infeasible, now unbounded"
    return replace(failures[0], status="unknown", message=message)
