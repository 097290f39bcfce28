"""What the attempts on a continuous model have shown so far, and which answer to return."""

from dataclasses import dataclass, field, replace

from crlp.checking.tolerances import Confidence, Finding
from crlp.model import LIMITS, Solution

_NO_START = "there is a ray that improves without end, but no checked point to start from"


@dataclass
class Progress:
    """A primal ray shows only that the dual is infeasible. With a point, the model is unbounded."""

    answer: Finding | None = None  # it has passed the check, but may be worth more digits
    ray: Solution | None = None  # with a checked primal ray
    point: Finding | None = None  # a checked point, from which such a ray can start
    failures: list[Finding] = field(default_factory=list)
    stopped: Solution | None = None  # by one of the user's limits
    why: str = ""  # there is to be another attempt

    def lacks_answer(self) -> bool:
        return self.answer is None and self.ray is None

    def lacks_point(self) -> bool:
        return self.answer is None and self.ray is not None and self.point is None

    def is_in_doubt(self, status: str | None = None) -> bool:
        """Whether the check has left some answer in doubt, or one with this status."""
        doubtful = [
            each.solution for each in self.failures if each.confidence == Confidence.IN_DOUBT
        ]
        return any(status in (None, solution.status) for solution in doubtful)

    def has_doubtful_optimum(self) -> bool:
        return self.lacks_answer() and self.is_in_doubt("inaccurate")

    def may_lack_optimum(self) -> bool:
        """Whether some attempt has not even come near one."""
        is_far = any(
            failure.confidence == Confidence.WRONG or failure.solution.status != "inaccurate"
            for failure in self.failures
        )
        return self.lacks_answer() and is_far

    def has_only_failed_rays(self) -> bool:
        """Whether a ray has failed the check, and no attempt has found a point."""
        has_point = any(failure.solution.x is not None for failure in self.failures)
        return self.lacks_answer() and self.is_in_doubt("unknown") and not has_point

    def take(self, finding: Finding, is_auxiliary: bool) -> None:
        """An auxiliary model that shows nothing is no failure to solve the model itself."""
        solution = finding.solution
        if finding.confidence < Confidence.RIGHT or solution.status in LIMITS:
            if not is_auxiliary:
                self.failures.append(finding)
                self.why = self.why if self.answer or self.ray else _fault_of(finding)
        elif solution.status == "unbounded":
            self.ray, self.why = solution, "the ray needs a feasible point to start from"
        elif solution.status == "feasible" and is_auxiliary:
            self.point = finding
        elif self.answer is None or _is_sharper(finding, self.answer):
            self.answer, self.why = finding, "the answer passed the check, but may lack digits"

    def conclusion(self) -> Solution:
        if self.answer:
            return self.answer.solution
        if self.ray and self.point:
            return self.ray
        if self.stopped:
            return self.stopped
        if self.ray:
            return replace(self.ray, status="infeasible_or_unbounded", message=_NO_START)
        return _most_telling(self.failures)


def _fault_of(failure: Finding) -> str:
    status = failure.solution.status
    if status == "inaccurate":
        is_wrong = failure.confidence == Confidence.WRONG
        return "the answer failed the check" if is_wrong else "the check left the answer in doubt"
    if "unproved" in failure.solution.message or status == "infeasible_or_unbounded":
        return "no checked ray proves the solver's verdict"
    return "the solver gave no answer"


def _is_sharper(new: Finding, old: Finding) -> bool:
    if new.solution.status != "optimal":
        return False
    has_smaller_gap = (new.solution.gap or 0.0) < (old.solution.gap or 0.0)
    return new.confidence == Confidence.SHARP or has_smaller_gap


def _most_telling(findings: list[Finding]) -> Solution:
    """A verdict without a ray stands, as unproved, only if no attempt said anything else."""

    def distance(finding: Finding) -> tuple[int, float]:
        found = finding.solution
        errors = found.primal_residual, found.dual_residual, found.gap
        return -finding.confidence, max(error or 0.0 for error in errors)

    if near_misses := [each for each in findings if each.solution.status == "inaccurate"]:
        return min(near_misses, key=distance).solution
    failures = [each.solution for each in findings]
    if len({failure.status for failure in failures}) == 1:
        return failures[0]
    for status in ("infeasible_or_unbounded", "unknown", "error", "iteration_limit"):
        for failure in failures:
            if failure.status == status:
                return failure
    message = "unproved: the solver found the model now infeasible, now unbounded"
    return replace(failures[0], status="unknown", message=message)
