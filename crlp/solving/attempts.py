"""What the routes share that try one answer after another."""

from collections.abc import Iterator
from dataclasses import replace

from crlp.model import LIMITS, Solution
from crlp.solvers.request import Answers
from crlp.solving.job import Job

NO_START = "there is a ray that improves without end, but no checked point to start from"
OUT_OF_TIME = Solution("time_limit", message="no answer passed the check within the limit")


def timed(attempts: Answers, job: Job) -> Iterator[Solution]:
    while True:
        with job.clock.phase("solve"):
            answer = next(attempts, None)
        if answer is None:
            return
        yield answer


def is_users_limit(solution: Solution, job: Job) -> bool:
    """A solver that gives up at its own default number of iterations has merely failed."""
    is_default = job.solver.may_be_rescued and not job.options
    return solution.status in LIMITS and not (solution.status == "iteration_limit" and is_default)


def most_telling(failures: list[Solution]) -> Solution:
    """A verdict without a ray stands, as unproved, only if no attempt said anything else."""
    if near_misses := [failure for failure in failures if failure.status == "inaccurate"]:
        return min(
            near_misses, key=lambda s: max(s.primal_residual or 0, s.dual_residual or 0, s.gap or 0)
        )
    if len({failure.status for failure in failures}) == 1:
        return failures[0]
    for status in ("infeasible_or_unbounded", "unknown", "error", "iteration_limit"):
        for failure in failures:
            if failure.status == status:
                return failure
    message = "unproved: the solver found the model now infeasible, now unbounded"
    return replace(failures[0], status="unknown", message=message)
