"""The activities, reduced costs and objective of an answer, summed in extended precision."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from crlp.arrays import Floats, dot
from crlp.checking.sizes import Sizes, dual_sizes, primal_sizes
from crlp.kernel import native
from crlp.model import LinearProgram


@dataclass(frozen=True)
class Extended:
    """A vector whose `tail`, if it has one, holds the digits that `head` has no room for."""

    head: Floats
    tail: Floats | None = None

    def plus(self, step: Floats) -> "Extended":
        rest = step if self.tail is None else step + self.tail
        total = self.head + rest
        taken = total - self.head
        return Extended(total, (self.head - (total - taken)) + (rest - taken))


@dataclass(frozen=True)
class Distances:
    """How far values are below their lower bounds and above their upper; negative if within."""

    below: Floats
    above: Floats

    @staticmethod
    def of(values: Extended, lower: Floats, upper: Floats) -> "Distances":
        found = Distances(lower - values.head, values.head - upper)
        return found if values.tail is None else found.moved(values.tail)

    def moved(self, step: Floats) -> "Distances":
        return Distances(self.below - step, self.above + step)

    @cached_property
    def excess(self) -> Floats:
        return np.maximum(self.below, self.above)


@dataclass(frozen=True)
class DualTerms:
    """Of each reduced cost c - Aᵗy."""

    total: Floats  # of their magnitudes
    smallest: Floats


class Sums:
    """Of the point x and the row duals y, on the minimisation `lp`."""

    def __init__(self, lp: LinearProgram, x: Extended, y: Extended) -> None:
        self.lp, self.x, self.y = lp, x.head, y.head
        A = lp.A
        below, above, self.terms, self.least_terms, self.reduced_costs = native.residuals(
            A.indptr, A.indices, A.data, lp.row_lower, lp.row_upper, lp.c, x.head, y.head
        )
        self.rows = Distances(below, above)
        self.cols = Distances.of(x, lp.col_lower, lp.col_upper)
        parts = [*native.extended_dot(lp.c, x.head)]
        if x.tail is not None:
            self.rows = self.rows.moved(A @ x.tail)
            parts.append(dot(lp.c, x.tail))
        if y.tail is not None:
            self.reduced_costs -= A.T @ y.tail
        if not math.isfinite(sum(parts) + lp.offset):
            self.cost = self.objective = parts[0] + lp.offset
        else:
            self.cost, self.objective = math.fsum(parts), math.fsum([*parts, lp.offset])

    # These take further passes over the matrix, and many answers need none of them.

    @cached_property
    def sizes(self) -> Sizes:
        return primal_sizes(self.lp, self.x, -self.rows.excess)

    @cached_property
    def dual_sizes(self) -> Sizes:
        return dual_sizes(self.lp)

    # In the smallest terms a value counts as at least its size, so that a solver's noise does not
    # pass for a small term. The side of a row, or the cost of a column, is one of the terms.

    def smallest_terms(self, rows: NDArray[np.int64], sides: Floats) -> Floats:
        A, values = self.lp.A, np.maximum(np.abs(self.x), self.sizes.cols)
        return native.smallest_in_rows(A.indptr, A.indices, A.data, rows, sides, values)

    @cached_property
    def dual_terms(self) -> DualTerms:
        A, values = self.lp.A, np.maximum(np.abs(self.y), self.dual_sizes.rows)
        return DualTerms(
            *native.column_terms(A.indptr, A.indices, A.data, self.lp.c, self.y, values)
        )
