"""Puts a solver's point and bound to the test, and works on where they fail it."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from crlp.arrays import Floats, dot, row_of_entries
from crlp.checking.tolerances import ROUNDING
from crlp.model import LIMITS, Attempt, LinearProgram, Solution
from crlp.reduction.big_m import with_smaller_big_ms
from crlp.solvers import auxiliary
from crlp.solving import limits
from crlp.solving.job import Job
from crlp.solving.routes.integer.blocks import Block, branch_on_each, small_blocks
from crlp.solving.routes.integer.branching import Progress, branch
from crlp.solving.routes.integer.fixing import Gaps, fix_integers_and_resolve, rounded_outwards
from crlp.solving.routes.integer.search import search_again

# A solver's tolerances may decide its answer where numbers differ by this factor.
_BIG_M = 1e5


class Confirmation:
    """Holds the best surviving point and the best bound while the work goes on."""

    def __init__(self, lp: LinearProgram, job: Job) -> None:
        self._lp, self._job = lp, job
        self._tightened = lp  # which is searched in its place
        self._gaps = Gaps.asked_by(job)
        self._best = Progress()
        self._mark: tuple[Attempt, ...] = ()  # of the last stage of the work

    def of(self, found: Solution) -> Solution:
        """`found` with a surviving point. It is "optimal" only if that point meets the bound."""
        if found.x is not None:
            with self._job.clock.phase("check"):
                status = self._take_resolved(found.x)
            if status == "unbounded":
                return replace(found, status="unbounded", x=None)
        self._accept(np.inf if found.status == "infeasible" else found.bound)
        if found.status in LIMITS:
            self._best.limit = found.status
        elif self._needs_work(found):
            self._work_on(found)
        return self._conclusion(found)

    def _take_resolved(self, x: Floats) -> str:
        """Returns the status of the model with the integers of `x`."""
        point = fix_integers_and_resolve(self._lp, x, self._job)
        self._best.take(point)
        if point.x is None and point.status != "unbounded":
            other = rounded_outwards(self._lp, x)
            if other is not None:
                self._best.take(fix_integers_and_resolve(self._lp, other, self._job))
        return point.status

    def _needs_work(self, found: Solution) -> bool:
        if found.x is None and not self._job.solver.may_be_rescued:
            return False
        if self._is_closed():
            return self._can_be_doubted()
        stopped_as_asked = self._best.x is not None and found.status in ("feasible", "unknown")
        return not stopped_as_asked

    def _can_be_doubted(self) -> bool:
        """Whether the solver's tolerances may have closed the gap, and we can afford to look."""
        is_suspect = has_big_m(self._tightened) or self._objective_cancels()
        return is_suspect and bool(small_blocks(self._tightened))

    def _objective_cancels(self) -> bool:
        """Whether its terms dwarf its value, as where a constant takes large rewards back."""
        if self._best.x is None:
            return False
        terms = dot(np.abs(self._lp.c), np.abs(self._best.x))
        return terms >= _BIG_M * max(abs(self._best.value), 1.0)

    def _work_on(self, found: Solution) -> None:
        """Try smaller big Ms, then branch with checked relaxations, then branch with the solver."""
        # More searches by a solver that tells no bound would not close the gap either.
        has_point = self._best.x is not None
        tells_no_bound = has_point and found.status == "optimal" and found.bound is None

        for _ in range(limits.MAX_TIGHTENINGS):
            if not self._tighten():
                break
            self._work_afresh(self._search_again, self._job.solver.key, "with smaller big Ms")
            if self._is_closed() or self._best.limit:
                break
        if self._best.limit:
            return
        is_open = not self._is_closed() or self._can_be_doubted()
        if is_open and (blocks := small_blocks(self._tightened)):
            words = "by crlp's own branching, with checked relaxations"
            self._work_afresh(partial(self._branch_with_relaxations, blocks), auxiliary.NAME, words)
        if not (self._is_closed() or self._best.limit or tells_no_bound):
            words = "by crlp's own branching, with a search in each node"
            self._work_afresh(self._branch_with_searches, self._job.solver.key, words)

    def _tighten(self) -> bool:
        """Returns whether a big M has shrunk."""
        if self._best.x is None or not has_big_m(self._tightened):
            return False
        smaller = with_smaller_big_ms(self._tightened, self._best.value + self._noise())
        if smaller is not None:
            self._tightened = smaller
        return smaller is not None

    def _work_afresh(self, work: Callable[[], None], solver: str, words: str) -> None:
        """The bound so far may be false, so it stands only where the new work decides nothing."""
        start, earlier = time.perf_counter(), self._best.bound
        why = "tolerances may have closed the gap" if self._is_closed() else "nothing is proved yet"
        self._best.bound = -np.inf
        with self._job.clock.phase("solve"):
            work()
        if not self._is_closed():
            self._accept(earlier)
        outcome, reason = self._conclusion(Solution("unknown")), f"{why}; now {words}"
        self._mark = self._job.record.add(solver, self._lp.A.shape, outcome, reason, start).attempts

    def _search(self, lp: LinearProgram) -> Solution:
        return search_again(lp, self._job.quietly())

    def _search_again(self) -> None:
        found = self._search(self._tightened)
        if found.x is not None:
            self._take_resolved(found.x)
        self._accept(found.bound)
        if found.status in LIMITS:
            self._best.limit = found.status

    def _branch_with_relaxations(self, blocks: list[Block]) -> None:
        self._best = branch_on_each(self._tightened, blocks, self._best, self._gaps, self._job)

    def _branch_with_searches(self) -> None:
        lp, start = self._tightened, self._best
        self._best = branch(
            lp, start, self._search, self._gaps, limits.MAX_SEARCHED_NODES, self._job
        )

    def _noise(self) -> float:
        """By how much solving the continuous part again may change the value."""
        best, offset = self._best, self._lp.offset
        if best.x is None:
            return 0.0
        size = min(abs(best.value), abs(best.value - offset))
        return self._job.tolerance * size + ROUNDING * abs(offset)

    def _is_closed(self) -> bool:
        return self._gaps.are_closed(self._best.value, self._best.bound + self._noise())

    def _accept(self, bound: float | None) -> None:
        """Take a solver's bound, unless a surviving point shows that it is false."""
        best = self._best
        if bound is not None and bound <= best.value + max(self._noise(), self._gaps.absolute):
            best.bound = max(best.bound, min(bound, best.value))

    def _conclusion(self, found: Solution) -> Solution:
        best = self._best
        result = replace(found, x=best.x, bound=best.bound if np.isfinite(best.bound) else None)
        result = replace(result, attempts=self._mark or found.attempts)
        if self._is_closed():
            return replace(result, status="infeasible" if best.x is None else "optimal", message="")
        if best.limit and best.x is None and found.x is not None:
            message = "the solver's point fails the check once it is rounded"
            return replace(result, status=best.limit, message=message)
        if best.limit:
            return replace(result, status=best.limit)
        if best.x is not None:
            return replace(result, status="feasible")
        if found.x is None:
            return result
        message = "the solver's point fails the check once its integers are whole numbers"
        return replace(result, status="inaccurate", x=found.x, message=message)


def has_big_m(lp: LinearProgram) -> bool:
    """Whether a row or a bound has a number that dwarfs 1, or the smallest number of that row."""
    sizes, rows = np.abs(lp.A.data), row_of_entries(lp.A)
    least, largest = np.ones(lp.num_rows), np.zeros(lp.num_rows)
    np.minimum.at(least, rows, sizes)
    np.maximum.at(largest, rows, sizes)
    bounds = np.abs(np.concatenate([lp.row_lower, lp.row_upper, lp.col_lower, lp.col_upper]))
    has_wide_row = (largest >= _BIG_M * least).any()
    has_large_bound = (bounds[np.isfinite(bounds)] >= _BIG_M).any()
    return bool(has_wide_row or has_large_bound)
