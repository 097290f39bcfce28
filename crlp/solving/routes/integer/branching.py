"""Branch and bound of our own, for where a solver's tolerances decide its answer.

A solver takes 1e-7 for a whole number, and lets a row of 2e9 be off by 1. Its point may then not
survive, and its bound holds only for that looser model. Branching on the offender fixes the
variable, after which no tolerance applies to it.
"""

import heapq
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from crlp.arrays import Floats
from crlp.model import LIMITS, LinearProgram, Solution
from crlp.solving.job import Job
from crlp.solving.routes.integer.survival import Gaps, made_whole, survivor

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
    best, ages = Progress(start.x, start.value), itertools.count(0, -1)
    waiting = [_Node(-np.inf, next(ages), lp)]
    least_closed = np.inf  # of the bounds of the nodes that are not searched further
    for _ in range(most_nodes):
        if not waiting or gaps.are_closed(best.value, waiting[0].bound):
            break
        found = bounder(waiting[0].lp)
        if found.status in LIMITS:
            best.limit = found.status
            break
        node = heapq.heappop(waiting)
        if found.status == "infeasible":
            continue
        bound = node.bound if found.bound is None else max(node.bound, found.bound)
        if found.x is None or gaps.are_closed(best.value, bound):
            least_closed = min(least_closed, bound)
            continue
        parts = list(_parts(node.lp, found.x))
        if not parts or _is_nearly_whole(node.lp, found.x):
            point = survivor(node.lp, found.x, job)
            best.take(point)
            if not parts and point.status in ("optimal", "infeasible"):
                continue  # all integers are fixed, so that was the whole of this node
        if not parts or gaps.are_closed(best.value, bound):
            least_closed = min(least_closed, bound)
            continue
        for part in parts:
            heapq.heappush(waiting, _Node(bound, next(ages), part))
    best.bound = min(least_closed, best.value, waiting[0].bound if waiting else np.inf)
    return best


def _is_nearly_whole(lp: LinearProgram, x: Floats) -> bool:
    """Only such a point is worth completing. This decides what is tried, not what is true."""
    return bool(np.abs(x - np.rint(x))[lp.integrality].max(initial=0.0) < 1e-3)


def _parts(lp: LinearProgram, x: Floats) -> Iterator[LinearProgram]:
    """Split on the integer whose rounding moves a row most. None is left if all are fixed."""
    assert lp.integrality is not None
    open_integers = np.flatnonzero(lp.integrality & (lp.col_lower < lp.col_upper))
    if not len(open_integers):
        return
    whole, x = made_whole(lp, x), np.clip(x, lp.col_lower, lp.col_upper)
    weights = np.abs(lp.c)
    np.maximum.at(weights, lp.A.indices, np.abs(lp.A.data))
    harm = np.abs(x - whole) * weights
    if harm[open_integers].any():
        j = open_integers[harm[open_integers].argmax()]
        ranges = [(-np.inf, np.floor(x[j])), (np.ceil(x[j]), np.inf)]
    else:
        # The point is whole, so a row is at fault. Fix a variable that has a large part in one.
        activity = lp.A @ whole
        violated = (activity < lp.row_lower) | (activity > lp.row_upper)
        blame = abs(lp.A).T @ violated.astype(np.float64)
        j = open_integers[np.lexsort((weights[open_integers], blame[open_integers]))[-1]]
        ranges = [(-np.inf, whole[j] - 1), (whole[j] + 1, np.inf), (whole[j], whole[j])]
    for low, high in ranges:
        lower, upper = lp.col_lower.copy(), lp.col_upper.copy()
        lower[j], upper[j] = max(lower[j], low), min(upper[j], high)
        if lower[j] <= upper[j]:
            yield lp.derive(col_lower=lower, col_upper=upper)
