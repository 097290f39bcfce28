"""Branch and bound of our own, for where a solver's tolerances decide its answer.

A solver takes 1e-7 for a whole number, and lets a row of 2e9 be off by 1. Its point may then not
survive, and its bound holds only for that looser model. Branching on the offender fixes the
variable, after which no tolerance applies to it.
"""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from crlp.arrays import Floats
from crlp.model import LIMITS, LinearProgram, Solution
from crlp.solving.job import Job
from crlp.solving.routes.integer.fixing import Gaps, fix_integers_and_resolve, made_whole

# Gives a bound for a part of the model, and perhaps a point that need not be whole or feasible.
Bounder = Callable[[LinearProgram], Solution]


@dataclass(frozen=True, order=True)
class _Node:
    bound: float
    age: int  # negative, so that among equal bounds the newest comes first
    lp: LinearProgram = field(compare=False)


@dataclass
class Progress:
    """The best surviving point of a minimisation, and a bound. That is infinite if none exists."""

    x: Floats | None = None
    value: float = np.inf
    bound: float = -np.inf
    limit: str = ""  # the status at which the work stopped, if it met one of the user's limits

    def take(self, point: Solution) -> None:
        if point.x is not None and point.objective is not None and point.objective < self.value:
            self.x, self.value = point.x, point.objective


def branch(
    lp: LinearProgram, start: Progress, bounder: Bounder, gaps: Gaps, most_nodes: int, job: Job
) -> Progress:
    """Search from the point of `start`, but not from its bound, which may be false."""
    tree = _Tree(lp, Progress(start.x, start.value), gaps, job)
    for _ in range(most_nodes):
        if not tree.is_worth_searching():
            break
        found = bounder(tree.next_model())
        if found.status in LIMITS:
            tree.best.limit = found.status
            break
        tree.take(found)
    return replace(tree.best, bound=tree.bound())


class _Tree:
    """The node with the least bound comes next."""

    def __init__(self, lp: LinearProgram, best: Progress, gaps: Gaps, job: Job) -> None:
        self.best, self._gaps, self._job = best, gaps, job
        self._waiting = [_Node(-np.inf, 0, lp)]
        self._nodes_made = 1
        self._least_of_leaves = np.inf  # the bounds of the nodes that are not searched further

    def is_worth_searching(self) -> bool:
        return bool(self._waiting) and not self._is_good_enough(self._waiting[0].bound)

    def next_model(self) -> LinearProgram:
        return self._waiting[0].lp

    def bound(self) -> float:
        least_waiting = self._waiting[0].bound if self._waiting else np.inf
        return min(self._least_of_leaves, least_waiting, self.best.value)

    def take(self, found: Solution) -> None:
        """Close or split the next node, by what the bounder has `found` for it."""
        node = heapq.heappop(self._waiting)
        if found.status == "infeasible":
            return
        bound = node.bound if found.bound is None else max(node.bound, found.bound)
        if found.x is None or self._is_good_enough(bound):
            self._leave(bound)
            return

        parts = _parts(node.lp, found.x)
        all_are_fixed = not parts
        if all_are_fixed or _is_nearly_whole(node.lp, found.x):
            point = fix_integers_and_resolve(node.lp, found.x, self._job)
            self.best.take(point)
            if all_are_fixed and point.status in ("optimal", "infeasible"):
                return  # since that was the whole of this node
        if all_are_fixed or self._is_good_enough(bound):
            self._leave(bound)
            return
        for part in parts:
            heapq.heappush(self._waiting, _Node(bound, -self._nodes_made, part))
            self._nodes_made += 1

    def _is_good_enough(self, bound: float) -> bool:
        return self._gaps.are_closed(self.best.value, bound)

    def _leave(self, bound: float) -> None:
        self._least_of_leaves = min(self._least_of_leaves, bound)


def _is_nearly_whole(lp: LinearProgram, x: Floats) -> bool:
    """Only such a point is worth completing. This decides what is tried, not what is true."""
    return bool(np.abs(x - np.rint(x))[lp.integrality].max(initial=0.0) < 1e-3)


def _parts(lp: LinearProgram, x: Floats) -> list[LinearProgram]:
    """Split on the integer whose rounding moves a row most. None is left if all are fixed."""
    assert lp.integrality is not None
    unfixed = np.flatnonzero(lp.integrality & (lp.col_lower < lp.col_upper))
    if not len(unfixed):
        return []
    whole = made_whole(lp, x)
    x = np.clip(x, lp.col_lower, lp.col_upper)
    weights = np.abs(lp.c)  # the largest number of each column
    np.maximum.at(weights, lp.A.indices, np.abs(lp.A.data))
    harm = (np.abs(x - whole) * weights)[unfixed]
    if harm.any():
        j = unfixed[harm.argmax()]
        return _within(lp, j, [(-np.inf, np.floor(x[j])), (np.ceil(x[j]), np.inf)])

    # The point is whole, so a row is at fault. Fix a variable that has a large part in one.
    activity = lp.A @ whole
    violated = (activity < lp.row_lower) | (activity > lp.row_upper)
    blame = abs(lp.A).T @ violated.astype(np.float64)
    by_blame_then_weight = np.lexsort((weights[unfixed], blame[unfixed]))
    j = unfixed[by_blame_then_weight[-1]]
    return _within(lp, j, [(-np.inf, whole[j] - 1), (whole[j] + 1, np.inf), (whole[j], whole[j])])


def _within(lp: LinearProgram, j: int, ranges: list[tuple[float, float]]) -> list[LinearProgram]:
    """`lp` with variable j in each of the ranges that its bounds allow."""
    parts = []
    for low, high in ranges:
        lower, upper = lp.col_lower.copy(), lp.col_upper.copy()
        lower[j] = max(lower[j], low)
        upper[j] = min(upper[j], high)
        if lower[j] <= upper[j]:
            parts.append(lp.derive(col_lower=lower, col_upper=upper))
    return parts
