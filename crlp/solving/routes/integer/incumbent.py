"""The best point and the best bound of an integer minimisation, shared by all searches."""

import threading

import highspy
import numpy as np

from crlp.arrays import Floats
from crlp.checking import points
from crlp.checking.optimality import examine
from crlp.model import LinearProgram, Solution
from crlp.solvers.highs import calls
from crlp.solvers.highs.mip import Watch
from crlp.solving.routes.integer.survival import Gaps, made_whole


class Incumbent:
    def __init__(self, lp: LinearProgram, tolerance: float, gaps: Gaps) -> None:
        self.lp, self.tolerance = lp, tolerance
        self.gaps = gaps
        self.x: Floats | None = None  # it has passed the check
        self.value, self.bound = np.inf, -np.inf  # the bound is infinite if there is no point
        self.over = threading.Event()
        self._lock = threading.Lock()
        self._searches: list[highspy.Highs] = []

    def offer(self, x: Floats) -> bool:
        """Take `x` with its integers made whole, if it is feasible then. Returns whether it is."""
        point = Solution("feasible", x=made_whole(self.lp, x))
        found = examine(
            self.lp.derive(integrality=None), point, self.tolerance, points.judge
        ).solution
        if found.status != "feasible" or found.objective is None:
            return False
        with self._lock:
            if found.objective < self.value:
                self.x, self.value = found.x, found.objective
        self._end_if_closed()
        return True

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            with self._lock:
                self.bound = max(self.bound, bound)
            self._end_if_closed()

    def reaches(self, bound: float) -> bool:
        """Whether the point is as near to `bound` as the gaps ask."""
        return self.gaps.are_closed(self.value, bound)

    def _end_if_closed(self) -> None:
        if self.reaches(self.bound):
            self.over.set()

    def end(self) -> None:
        """Stop all searches. Nobody waits for them."""
        self.over.set()
        for highs in self._searches:
            calls.stop(highs)

    def watch(self, *, points: bool, bounds: bool) -> Watch:
        """For a search whose points are the model's, or whose bounds hold for it, or both."""
        hinted = [np.inf]

        def started(highs: highspy.Highs) -> None:
            self._searches.append(highs)
            if self.over.is_set():
                calls.stop(highs)

        def hint(value: float) -> Floats | None:
            if not (points and bounds) or self.value >= min(hinted[0], value - self.gaps.absolute):
                return None
            hinted[0] = self.value
            return self.x

        return Watch(
            started,
            self.over.is_set,
            self.offer if points else Watch.point,
            self.raise_bound if bounds else Watch.bound,
            hint,
        )
