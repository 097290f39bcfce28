"""A model as conic solvers take it: minimise x P x / 2 + q x, where h - G x lies in some cones."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, Places, rescaled, row_of_entries, stacked
from crlp.cones import Cone, Semidefinite
from crlp.cones.cone import Layout
from crlp.cones.semidefinite import mirror_rows
from crlp.model.convex import ConvexProgram
from crlp.model.solution import Solution

# From the rows of the cones of one kind to the solver's rows for them; None if they are the same.
Packing: TypeAlias = Callable[[type[Cone], Layout], sparse.csr_array | None]


@dataclass(frozen=True)
class ConicForm:
    """The rows are the equalities, then the inequalities, and then the cones by kind."""

    model: ConvexProgram
    P: sparse.csc_array  # the upper triangle
    q: Floats
    G: sparse.csc_array
    h: Floats
    equalities: int
    inequalities: int
    orders: dict[type[Cone], Places]
    selection: sparse.csr_array  # G is this times the rows, the columns and the rows of the cones

    @staticmethod
    def of(model: ConvexProgram, packing: Packing = lambda kind, layout: None) -> "ConicForm":
        minimised = model.minimising()
        lp, cones = minimised.lp, minimised.cones
        lower, upper = np.append(lp.row_lower, lp.col_lower), np.append(lp.row_upper, lp.col_upper)
        width = len(lower) + len(cones.b)
        is_equal = lower >= upper  # bounds may cross by rounding
        equal, below_upper, above_lower = map(
            np.flatnonzero,
            (is_equal, np.isfinite(upper) & ~is_equal, np.isfinite(lower) & ~is_equal),
        )
        signs = np.repeat([1.0, -1.0], [len(equal) + len(below_upper), len(above_lower)])
        selections = [_picking(np.concatenate([equal, below_upper, above_lower]), signs, width)]
        sides = [upper[equal], upper[below_upper], -lower[above_lower]]
        for part in cones.parts:
            rows = _picking(len(lower) + np.arange(len(cones.b))[part.rows], -1.0, width)
            packed = packing(part.kind, part.layout)
            selections.append(rows if packed is None else packed @ rows)
            sides.append(cones.b[part.rows] if packed is None else packed @ cones.b[part.rows])

        selection = stacked(selections)
        identity = _picking(np.arange(lp.num_cols), 1.0, lp.num_cols)
        return ConicForm(
            model,
            _upper_triangle(minimised.hessian),
            lp.c,
            (selection @ stacked([lp.A, identity, cones.A])).tocsc(),
            np.concatenate(sides),
            len(equal),
            len(below_upper) + len(above_lower),
            {part.kind: part.kind.orders(part.layout) for part in cones.parts},
            selection,
        )

    def orders_of(self, kind: type[Cone]) -> list[int]:
        return self.orders[kind].tolist() if kind in self.orders else []

    @property
    def exponents(self) -> list[float]:
        """Of the power cones."""
        exponents = self.model.cones.layout.exponents
        return [] if exponents is None else exponents[exponents > 0].tolist()

    def solution(self, status: str, x: Floats, z: Floats, iterations: int) -> Solution:
        """From the solver's point and multipliers, which satisfy P x + q + Gᵗ z = 0, or its ray."""
        model = self.model
        if status == "unbounded":
            return Solution(status, primal_ray=x, iterations=iterations)
        duals = 0.0 - z @ self.selection
        if model.lp.maximize and status != "infeasible":
            duals = 0.0 - duals
        of_rows = duals[: model.num_rows]
        of_cones = None
        if model.cones:
            of_cones = model.cones.vectors(duals[model.num_rows + model.num_cols :])
        if status == "infeasible":
            return Solution(status, dual_ray=of_rows, cone_duals=of_cones, iterations=iterations)
        return Solution(status, None, x, of_rows, cone_duals=of_cones, iterations=iterations)


def triangles(kind: type[Cone], layout: Layout, is_upper: bool) -> sparse.csr_array | None:
    """The packing of blocks as one triangle by rows, with √2 times each entry off the diagonal."""
    if kind is not Semidefinite:
        return None
    rows, mirrors = np.arange(layout.num_rows), mirror_rows(layout)
    kept = np.flatnonzero(rows <= mirrors if is_upper else rows >= mirrors)
    both = _picking(kept, 1.0, len(rows)) + _picking(mirrors[kept], 1.0, len(rows))
    return rescaled(both, np.where(kept == mirrors[kept], 0.5, np.sqrt(0.5)))


def _upper_triangle(Q: sparse.csr_array) -> sparse.csc_array:
    """Of a symmetric matrix. Its columns are the rows of the lower triangle."""
    is_kept = Q.indices <= row_of_entries(Q)
    indptr = np.append(0, np.cumsum(is_kept))[Q.indptr]
    return sparse.csc_array((Q.data[is_kept], Q.indices[is_kept], indptr), shape=Q.shape)


def _picking(places: Places, signs: Floats | float, width: int) -> sparse.csr_array:
    arrays = np.full(len(places), signs), places, np.arange(len(places) + 1)
    return sparse.csr_array(arrays, shape=(len(places), width))
