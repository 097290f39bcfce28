"""The activities, reduced costs and objective of an answer, summed in extended precision."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crlp.arrays import Floats, Mask, dot
from crlp.checking.tolerances import NORM_SHARE, ROUNDING
from crlp.kernel import native
from crlp.model import ConvexProgram, Model
from crlp.model.convex import all_rows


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


class Sums:
    """Of the point x on a minimisation, with the duals y of `all_rows`.

    A convex objective lies above its tangent at x, so the gradient takes the place of the costs.
    The `terms` of a row are |A| |x|, and its norm is its largest coefficient. `least` is the least
    coefficient of any row.
    """

    def __init__(self, model: Model, x: Extended, y: Extended | None = None) -> None:
        lp = self.lp = all_rows(model)
        A, Q = lp.A, model.Q if isinstance(model, ConvexProgram) else None
        self.model, self.x, self.y = model, x.head, y.head if y else np.zeros(lp.num_rows)
        self.gradient, self.curvature_terms = lp.c, np.zeros(lp.num_cols)  # which are |Q| |x|
        if Q is not None:
            _, self.gradient, self.curvature_terms, *_ = native.residuals(
                Q.indptr, Q.indices, Q.data, -lp.c, -lp.c, lp.c, x.head, np.zeros(lp.num_cols)
            )
        below, above, self.terms, self.row_norms, self.reduced_costs, self.least = native.residuals(
            A.indptr, A.indices, A.data, lp.row_lower, lp.row_upper, self.gradient, x.head, self.y
        )
        self.rows = Distances(below, above)
        self.cone_values = above[model.num_rows :]
        self.cols = Distances.of(x, lp.col_lower, lp.col_upper)
        parts = [*native.extended_dot(lp.c, x.head)]
        if Q is not None:  # c x + x Q x / 2 is the mean of c x and the gradient times x
            parts = [part / 2 for part in (*parts, *native.extended_dot(self.gradient, x.head))]
        if x.tail is not None:
            self.rows = self.rows.moved(A @ x.tail)
            parts.append(dot(self.gradient, x.tail))
        if y and y.tail is not None:
            self.reduced_costs -= A.T @ y.tail
        add = math.fsum if math.isfinite(sum(parts) + lp.offset) else sum
        self.cost, self.objective = add(parts), add([*parts, lp.offset])

    @cached_property
    def columns(self) -> tuple[Floats, Floats]:
        """The terms of each reduced cost, and the largest coefficient of each column.

        Q x is one term: in 1e8 (x + y)² + 2 x at (50, -50), its own would hide the cost 2.
        """
        A, c = self.lp.A, self.lp.c
        terms, norms = native.column_terms(A.indptr, A.indices, A.data, len(c), self.y)
        return terms + np.abs(c) + np.abs(self.gradient - c), norms

    @cached_property
    def is_on_bound(self) -> Mask:
        return self.cols.excess >= -ROUNDING * np.abs(self.x).max(initial=0.0)

    @property
    def is_basic(self) -> bool:
        """Whether this looks like a vertex. An interior point prices rows that have room."""
        norms = self.row_norms * np.abs(self.x).max(initial=0.0)
        has_room = -self.rows.excess > NORM_SHARE * (self.terms + NORM_SHARE * norms)
        return not self.y[has_room].any() and bool((~self.is_on_bound).sum() <= len(self.y))
