"""The sums of a convex program at a point, in extended precision.

The conditions for an optimum are linear in the point and the duals. So one matrix holds the linear
rows, the rows of the cones and those of Q, whose duals are -x, and the linear check's sums apply.
"""

import math
from functools import cached_property

import numpy as np

from crlp.arrays import Floats, dot, stacked
from crlp.checking.sizes import Sizes, dual_sizes, primal_sizes
from crlp.checking.sums import Extended, Sums
from crlp.checking.tolerances import ROUNDING
from crlp.cones import Cones
from crlp.kernel import native
from crlp.model import ConvexProgram, LinearProgram

_HUGE = 1e9


def all_rows(model: ConvexProgram) -> LinearProgram:
    """The linear rows, then A x + b = 0 for the cones, then Q x + c = 0 if there is a Q."""
    lp, cones = model.lp, model.cones
    matrices, sides = [lp.A, cones.A], [0.0 - cones.b]
    if model.Q is not None:
        matrices.append(model.Q)
        sides.append(0.0 - lp.c)
    return lp.derive(
        A=stacked(matrices),
        row_lower=np.concatenate([lp.row_lower, *sides]),
        row_upper=np.concatenate([lp.row_upper, *sides]),
        row_names=None,
    )


def _without_huge_bounds(lp: LinearProgram) -> LinearProgram:
    """They lend no size. From 1e15 for "no bound", any objective below 1e7 would count as zero."""
    sides = "row_lower", "row_upper", "col_lower", "col_upper"
    bounds = {side: getattr(lp, side) for side in sides}
    return lp.derive(**{side: np.where(abs(b) < _HUGE, b, 0.0) for side, b in bounds.items()})


class ConvexSums:
    """Of the point x, the row duals y and the cones' duals z, on a minimisation."""

    def __init__(self, model: ConvexProgram, x: Floats, y: Floats, z: Floats) -> None:
        self.model, self.x, self.y, self.z = model, x, y, z
        lp = model.lp
        self.cone_rows = slice(lp.num_rows, lp.num_rows + len(z))
        duals = np.concatenate([y, z] if model.Q is None else [y, z, -x])
        self.whole = Sums(all_rows(model), Extended(x), Extended(duals))
        self.reduced_costs = self.whole.reduced_costs
        self.cone_values = -self.whole.rows.below[self.cone_rows]

        self.cost, self.objective = self.whole.cost, self.whole.objective
        self.curved_part = np.zeros(len(x))  # Q x
        if model.Q is not None:
            gradient = -self.whole.rows.below[self.cone_rows.stop :]
            self.curved_part = gradient - lp.c
            halves = [*native.extended_dot(lp.c, x), *native.extended_dot(gradient, x)]
            add = math.fsum if math.isfinite(sum(halves) + lp.offset) else sum
            self.cost, self.objective = add(halves) / 2, add([*halves, 2 * lp.offset]) / 2

    @cached_property
    def sizes(self) -> Sizes:
        """Constraints give sizes first, and then the objective does, since x² - 6 x makes 3 a size.

        A column that neither reaches gets the largest size or value, or else 1.
        """
        lp, slacks = _without_huge_bounds(self.whole.lp), -self.whole.rows.excess
        is_constraint = np.arange(lp.num_rows) < self.cone_rows.stop
        constraints = lp.derive(
            row_lower=np.where(is_constraint, lp.row_lower, 0.0),
            row_upper=np.where(is_constraint, lp.row_upper, 0.0),
        )
        sizes = primal_sizes(constraints, self.x, slacks)
        cols = sizes.cols
        if self.model.Q is not None and not cols.all():
            cols = np.where(cols > 0, cols, primal_sizes(lp, self.x, slacks).cols)
        largest = max(cols.max(initial=0.0) or 1.0, np.abs(self.x).max(initial=0.0))
        return Sizes(sizes.rows, np.where(cols > 0, cols, largest))

    @cached_property
    def magnitudes(self) -> Floats:
        """Of the columns. A value near zero may be a solver's noise, so it counts as its size."""
        return np.maximum(np.abs(self.x), self.sizes.cols)

    @cached_property
    def linear(self) -> Sums:
        """Of the linear rows and the bounds alone."""
        sums = Sums(self.model.lp, Extended(self.x), Extended(np.zeros(len(self.y))))
        sums.sizes = self.sizes
        return sums

    @cached_property
    def cone_terms(self) -> Floats:
        """The sum of the magnitudes of the terms of each row of the cones."""
        return np.abs(self.model.cones.b) + abs(self.model.cones.A) @ self.magnitudes

    @cached_property
    def curvature_terms(self) -> Floats:
        """The sum of the magnitudes that the terms of each entry of Q x can have."""
        Q = self.model.Q
        return np.zeros(len(self.x)) if Q is None else abs(Q) @ self.magnitudes

    @cached_property
    def dual_sizes(self) -> Floats:
        """Of the reduced costs. The linear costs give sizes first: along a direction in which Q is
        flat, they alone decide. One that nothing reaches is small beside the whole objective."""
        lp = self.whole.lp
        sizes = dual_sizes(lp).cols
        if self.model.Q is not None and not sizes.all():
            sizes = np.where(sizes > 0, sizes, dual_sizes(lp.derive(c=self.curvature_terms)).cols)
        return np.where(sizes > 0, sizes, self.objective_size / self.magnitudes)

    @cached_property
    def dual_terms(self) -> Floats:
        """The sum of the magnitudes of the terms of each reduced cost. Q x counts as one term,
        since in 1e8 (x + y)² + 2 x at (50, -50) its own terms would hide the cost 2."""
        A, duals = self.whole.lp.A, self.whole.y.copy()
        duals[self.cone_rows.stop :] = 0.0
        terms = native.column_terms(A.indptr, A.indices, A.data, self.model.lp.c, duals, duals)[0]
        return terms + np.abs(self.curved_part)

    @cached_property
    def dual_rounding(self) -> Floats:
        """By how much the last digits of x can change each reduced cost."""
        Q = self.model.Q
        return np.zeros(len(self.x)) if Q is None else ROUNDING * (abs(Q) @ np.abs(self.x))

    @cached_property
    def objective_terms(self) -> float:
        return dot(np.abs(self.model.lp.c) + np.abs(self.curved_part), self.magnitudes)

    @cached_property
    def objective_size(self) -> float:
        """What the objective can amount to, where its value is near zero."""
        costs = np.abs(self.model.lp.c)
        return dot(costs if costs.any() else self.curvature_terms, self.magnitudes)


def into_cones(cones: Cones, duals: Floats, negligible: float = 0.0) -> Floats:
    """`duals`, moved along the axis of each cone until they are inside it."""
    inside = duals.copy()
    for part in cones.parts:
        kind, layout = part.kind, part.layout
        own, axis = kind.tidied(layout, inside[part.rows]), kind.axis(layout)
        largest = layout.spread(np.maximum.reduceat(np.abs(own), layout.firsts))[axis]
        units = np.where(largest > 0, largest, 1.0)
        shortfall = kind.shortfall(layout, own, units, negligible)
        own[axis] += layout.spread(shortfall)[axis] * units
        inside[part.rows] = own
    return inside
