"""Puts a solver's point and bound to the test, and works on where they fail it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from crlp.arrays import Floats, dot, row_of_entries
from crlp.checking.optimality import EXACT_SECONDS
from crlp.checking.tolerances import ROUNDING
from crlp.clock import Clock
from crlp.model import LIMITS, LinearProgram, Solution
from crlp.solving.job import Job
from crlp.solving.routes.integer.blocks import blocks_of
from crlp.solving.routes.integer.branching import Progress, branch
from crlp.solving.routes.integer.survival import Gaps, bounded, rounded_outwards, survivor
from crlp.solving.settling import SMALL

# Our own branching gets so many nodes with checked relaxations, and so many with the solver.
_RELAXED_NODES, _SEARCHED_NODES = 1000, 200
_MOST_INTEGERS, _MOST_BLOCKS = 30, 200  # for branching on relaxations; the first is of each block
# A solver's tolerances may decide its answer where numbers differ by this factor.
_DELICATE = 1e5


@dataclass(frozen=True)
class Searcher:
    """How one kind of solver is used on a minimisation."""

    first: Callable[[LinearProgram, Job], Solution]
    again: Callable[[LinearProgram, Job], Solution]  # with more care, perhaps on a part


class Confirmation:
    def __init__(self, lp: LinearProgram, searcher: Searcher, job: Job) -> None:
        self._lp, self._searcher, self._job = lp, searcher, job
        self._gaps = Gaps.asked_by(job)
        self._best = Progress()

    def of(self, found: Solution) -> Solution:
        """`found` with a surviving point. It is "optimal" only if that point meets the bound."""
        if found.x is not None:
            with self._job.clock.phase("check"):
                status = self._take_survivor(found.x)
            if status == "unbounded":
                return replace(found, status="unbounded", x=None)
        self._accept(np.inf if found.status == "infeasible" else found.bound)
        if found.status in LIMITS:
            self._best.limit = found.status
        elif self._job.solver.may_be_rescued or found.x is not None:
            self._work_on(found)
        return self._conclusion(found)

    def _take_survivor(self, x: Floats) -> str:
        """Returns the status of the model with the integers of `x`."""
        point = survivor(self._lp, x, self._job)
        self._best.take(point)
        if point.x is None and point.status != "unbounded":
            other = rounded_outwards(self._lp, x)
            if other is not None:
                self._best.take(survivor(self._lp, other, self._job))
        return point.status

    def _work_on(self, found: Solution) -> None:
        """Branch ourselves, where the gap is open or the solver's tolerances may have closed it."""
        has_point = self._best.x is not None
        stopped_as_asked = found.status in ("feasible", "unknown")
        if has_point and stopped_as_asked and not self._is_closed():
            return
        if not self._is_closed() or is_delicate(self._lp):
            self._adopt(self._by_relaxations)
        # More searches by a solver that tells no bound would not close the gap either.
        tells_no_bound = has_point and found.status == "optimal" and found.bound is None
        if not (self._is_closed() or self._best.limit or tells_no_bound):
            self._adopt(self._by_searches)

    def _adopt(self, work: Callable[[], Progress]) -> None:
        """The bound so far may be false, so it stands only where the new work decides nothing."""
        earlier = self._best.bound
        with self._job.clock.phase("solve"):
            self._best = work()
        if not self._is_closed():
            self._accept(earlier)

    def _by_searches(self) -> Progress:
        def search(part: LinearProgram) -> Solution:
            return self._searcher.again(part, self._job.aside())

        return branch(self._lp, self._best, search, self._gaps, _SEARCHED_NODES, self._job)

    def _by_relaxations(self) -> Progress:
        """Our own search of each block, if all are small. It trusts no solver, but is slow."""
        lp, start = self._lp, self._best
        unchanged = Progress(start.x, start.value)
        assert lp.integrality is not None
        if lp.integrality.sum() > _MOST_INTEGERS * _MOST_BLOCKS or lp.size > SMALL * _MOST_BLOCKS:
            return unchanged
        blocks = list(islice(blocks_of(lp), _MOST_BLOCKS + 1))
        if len(blocks) > _MOST_BLOCKS or not all(_is_small(block.lp) for block in blocks):
            return unchanged

        job = replace(self._job, clock=Clock(min(self._job.clock.remaining(), EXACT_SECONDS)))
        gaps = Gaps(min(self._gaps.relative, job.tolerance), self._gaps.absolute / len(blocks))
        x, value, bound = np.zeros(lp.num_cols), 0.0, 0.0
        for block in blocks:
            # A gap is relative to the whole objective, so each block gets an equal share of it.
            own, offset = Progress(), lp.offset / len(blocks)
            if start.x is not None:
                own = Progress(start.x[block.cols], start.value / len(blocks))
                offset = own.value - dot(block.lp.c, start.x[block.cols])
            part = block.lp.derive(offset=offset)
            own = branch(part, own, partial(bounded, job=job), gaps, _RELAXED_NODES, job)
            if own.bound == np.inf:
                return own
            value, bound = value + own.value, bound + own.bound
            x[block.cols] = 0.0 if own.x is None else own.x
        return Progress(x if value < np.inf else None, value, bound)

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
        if self._is_closed():
            return replace(result, status="infeasible" if best.x is None else "optimal", message="")
        if best.limit and best.x is None and found.x is not None:
            message = "the solver's point did not survive being made whole"
            return replace(result, status=best.limit, message=message)
        if best.limit:
            return replace(result, status=best.limit)
        if best.x is not None:
            return replace(result, status="feasible")
        if found.x is None:
            return result
        message = "the solver's point fails the check once its integers are whole numbers"
        return replace(result, status="inaccurate", x=found.x, message=message)


def _is_small(lp: LinearProgram) -> bool:
    assert lp.integrality is not None
    return lp.size <= SMALL and lp.integrality.sum() <= _MOST_INTEGERS


def is_delicate(lp: LinearProgram) -> bool:
    """Whether a row or a bound has a number that dwarfs 1, or the smallest number of that row."""
    sizes, rows = np.abs(lp.A.data), row_of_entries(lp.A)
    least, largest = np.ones(lp.num_rows), np.zeros(lp.num_rows)
    np.minimum.at(least, rows, sizes)
    np.maximum.at(largest, rows, sizes)
    bounds = np.abs(np.concatenate([lp.row_lower, lp.row_upper, lp.col_lower, lp.col_upper]))
    return bool(
        (largest >= _DELICATE * least).any() or (bounds[np.isfinite(bounds)] >= _DELICATE).any()
    )
