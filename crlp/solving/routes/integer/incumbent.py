"""The best point and the best bound of an integer minimisation, shared by all searches."""

import threading
from dataclasses import dataclass

import numpy as np

from crlp.arrays import Floats
from crlp.checking.verdicts import examine
from crlp.model import LinearProgram, Solution
from crlp.solving.routes.integer.fixing import Gaps, made_whole


@dataclass(frozen=True)
class Point:
    """It has passed the check."""

    x: Floats
    value: float


class Incumbent:
    """Once the gap is closed it no longer changes, however soon a search stops."""

    def __init__(self, lp: LinearProgram, tolerance: float, gaps: Gaps) -> None:
        self.lp, self.gaps = lp, gaps
        self.bound = -np.inf  # positive infinity says that there is no point
        self._tolerance = tolerance
        self._best_by_finder: dict[str, Point] = {}
        self._lock = threading.RLock()

    def best(self, apart_from: str = "") -> Point | None:
        """The best point, perhaps without those of one finder."""
        with self._lock:
            found = [point for name, point in self._best_by_finder.items() if name != apart_from]
        return min(found, key=lambda point: point.value, default=None)

    def is_gap_closed(self) -> bool:
        """Whether the best point is as near to the bound as the gaps ask."""
        best = self.best()
        return self.gaps.are_closed(np.inf if best is None else best.value, self.bound)

    def offer(self, x: Floats, finder: str) -> bool:
        """Take `x` with its integers made whole, if it is feasible then. Returns whether it is."""
        claim = Solution("feasible", x=made_whole(self.lp, x))
        relaxation = self.lp.derive(integrality=None)
        checked = examine(relaxation, claim, self._tolerance).solution
        if checked.status != "feasible" or checked.x is None or checked.objective is None:
            return False
        with self._lock:
            earlier = self._best_by_finder.get(finder)
            is_better = earlier is None or checked.objective < earlier.value
            if is_better and not self.is_gap_closed():
                self._best_by_finder[finder] = Point(checked.x, checked.objective)
        return True

    def raise_bound(self, bound: float) -> None:
        with self._lock:
            if not self.is_gap_closed():
                self.bound = max(self.bound, bound)


@dataclass(frozen=True)
class Contact:
    """What one search shares with the incumbent. That depends on which model it searches."""

    incumbent: Incumbent
    name: str
    gives_points: bool  # its points are points of the incumbent's model
    gives_bounds: bool  # its bounds hold for the incumbent's model

    def take_point(self, x: Floats) -> None:
        if self.gives_points:
            self.incumbent.offer(x, self.name)

    def take_bound(self, bound: float) -> None:
        if self.gives_bounds:
            self.incumbent.raise_bound(bound)

    def point_below(self, value: float) -> tuple[Floats, float] | None:
        searches_the_model_itself = self.gives_points and self.gives_bounds
        best = self.incumbent.best(apart_from=self.name) if searches_the_model_itself else None
        if best is None or best.value >= value - self.incumbent.gaps.absolute:
            return None
        return best.x, best.value

    def is_gap_closed(self) -> bool:
        return self.incumbent.is_gap_closed()
