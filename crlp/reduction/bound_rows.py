"""Turns rows with one entry, which is how modelling layers write bounds, into bounds."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from crlp.arrays import Floats
from crlp.cones import Cones
from crlp.model import HUGE_BOUND, LinearProgram, Solution


@dataclass(frozen=True)
class BoundRows:
    """`lp` is `original` without its `single` rows, which set the bounds `lower` and `upper`."""

    original: LinearProgram
    lp: LinearProgram
    single: NDArray[np.bool_]
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, lp: LinearProgram) -> Self | None:
        """None if there are no such rows, or if they conflict, which only their duals can show."""
        single = _are_bounds(lp)
        places = lp.A.indptr[:-1][single]
        cols, factors = lp.A.indices[places], lp.A.data[places]
        ends = np.array([lp.row_lower[single], lp.row_upper[single]]) / factors + 0.0
        lower, upper = np.where(factors > 0, ends, ends[::-1])
        col_lower, col_upper = lp.col_lower.copy(), lp.col_upper.copy()
        np.maximum.at(col_lower, cols, lower)
        np.minimum.at(col_upper, cols, upper)
        if not single.any() or (col_lower > col_upper).any():
            return None
        rest = lp.derive(
            A=lp.A[~single],
            row_lower=lp.row_lower[~single],
            row_upper=lp.row_upper[~single],
            col_lower=col_lower,
            col_upper=col_upper,
            row_names=None,
        )
        return cls(lp, rest, single, lower, upper)

    def lift(self, solution: Solution, cones: Cones | None = None) -> Solution:
        """`cones` are those that the model has besides."""
        changes: dict[str, Any] = {"row_basis": None, "col_basis": None}
        if solution.row_duals is not None and solution.col_duals is not None:
            sense = -1.0 if self.lp.maximize else 1.0
            y, d = self._shared(sense * solution.row_duals, sense * solution.col_duals)
            changes |= {"row_duals": sense * y + 0.0, "col_duals": sense * d + 0.0}
        if (ray := solution.dual_ray) is not None:
            combined = self.lp.A.T @ ray
            if cones and solution.cone_duals is not None:
                combined += cones.A.T @ cones.flattened(solution.cone_duals)
            changes["dual_ray"] = self._shared(ray, -combined)[0]
        return replace(solution, **changes)

    def _shared(self, y: Floats, d: Floats) -> tuple[Floats, Floats]:
        """A column's multiplier goes, in equal shares, to the rows that gave it its bound."""
        A = self.original.A
        places = A.indptr[:-1][self.single]
        cols, factors = A.indices[places], A.data[places]
        own = np.where(d[cols] > 0, self.lower, self.upper)
        binding = own == np.where(d > 0, self.lp.col_lower, self.lp.col_upper)[cols]
        binding &= np.isfinite(own)
        counts = np.bincount(cols[binding], minlength=len(d))
        duals = np.empty(len(self.single))
        duals[~self.single] = y
        duals[self.single] = np.where(binding, d[cols] / factors / np.maximum(counts[cols], 1), 0.0)
        return duals, np.where(counts > 0, 0.0, d)


def _are_bounds(lp: LinearProgram) -> NDArray[np.bool_]:
    """The rows with one entry, but for those that would say something else after the division.

    A quotient from 1e20 on would count as infinite. The bound of an integer is rounded later: as a
    bound, 1e10 z >= 1 would allow z = 0, and 0.7 z >= 7e8 would rule out z = 1e9.
    """
    is_single = np.diff(lp.A.indptr) == 1
    places = lp.A.indptr[:-1][is_single]
    factors = np.abs(lp.A.data[places])
    sides = np.abs([lp.row_lower[is_single], lp.row_upper[is_single]])
    keeps_meaning = (np.isinf(sides) | (sides / HUGE_BOUND < factors)).all(axis=0)
    if lp.integrality is not None:
        keeps_meaning &= (factors == 1) | ~lp.integrality[lp.A.indices[places]]
    is_single[is_single] = keeps_meaning
    return is_single
