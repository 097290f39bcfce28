"""Turns rows with one entry, which is how modelling layers write bounds, into bounds."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from crlp.arrays import Floats
from crlp.model import HUGE_BOUND, ConvexProgram, LinearProgram, Model, Solution, linear_part

_FAR = 1e6  # times the value of its column


@dataclass(frozen=True)
class BoundRows:
    """A step: `model` lacks the `single` rows of `original`, which set `lower` and `upper`."""

    original: LinearProgram
    model: Model
    single: NDArray[np.bool_]
    lower: Floats
    upper: Floats

    @classmethod
    def of(cls, model: Model) -> Self | None:
        """None if there are no such rows, or if they conflict, which only their duals can show."""
        lp = linear_part(model)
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
        restated = model.with_lp(rest) if isinstance(model, ConvexProgram) else rest
        return cls(lp, restated, single, lower, upper)

    @property
    def lp(self) -> LinearProgram:
        return linear_part(self.model)

    def lift(self, solution: Solution) -> Solution:
        changes: dict[str, Any] = {"row_basis": None, "col_basis": None}
        if solution.row_duals is not None:
            sense, reduced_costs = -1.0 if self.lp.maximize else 1.0, solution.col_duals
            if reduced_costs is None:
                reduced_costs = self._gradient(solution.x) - self._priced(solution, "row_duals")
            y, d = self._shared(sense * solution.row_duals, sense * reduced_costs, solution.x)
            changes |= {"row_duals": sense * y + 0.0, "col_duals": sense * d + 0.0}
        if (ray := solution.dual_ray) is not None:
            changes["dual_ray"] = self._shared(ray, -self._priced(solution, "dual_ray"))[0]
        return replace(solution, **changes)

    def _gradient(self, x: Floats | None) -> Floats:
        if isinstance(self.model, ConvexProgram) and x is not None:
            return self.lp.c + self.model.hessian @ x
        return self.lp.c

    def _priced(self, solution: Solution, of_rows: str) -> Floats:
        """The rows and the cones, each times its multiplier."""
        total = getattr(solution, of_rows) @ self.lp.A
        if isinstance(self.model, ConvexProgram) and solution.cone_duals is not None:
            total += self.model.cones.flattened(solution.cone_duals) @ self.model.cones.A
        return total

    def _shared(self, y: Floats, d: Floats, x: Floats | None = None) -> tuple[Floats, Floats]:
        """A column's multiplier goes, in equal shares, to the rows that gave it its bound."""
        A = self.original.A
        places = A.indptr[:-1][self.single]
        cols, factors = A.indices[places], A.data[places]
        own = np.where(d[cols] > 0, self.lower, self.upper)
        binding = own == np.where(d > 0, self.lp.col_lower, self.lp.col_upper)[cols]
        binding &= np.isfinite(own)
        if x is not None:  # noise on a row such as x <= 1e15 would spoil the gap
            binding &= np.abs(own) <= _FAR * np.maximum(np.abs(x[cols]), 1.0)
        counts = np.bincount(cols[binding], minlength=len(d))
        duals = np.empty(len(self.single))
        duals[~self.single] = y
        duals[self.single] = np.where(binding, d[cols] / factors / np.maximum(counts[cols], 1), 0.0)
        return duals, np.where(counts > 0, 0.0, d)


def _are_bounds(lp: LinearProgram) -> NDArray[np.bool_]:
    """The rows with one entry, but for those that would say something else after the division.

    A quotient from 1e20 on would count as infinite. The bound of an integer is rounded later: as a
    bound, 1e10 z >= 1 would allow z = 0, and 0.7 z >= 7e8 would rule out z = 1e9. So such a
    row must give a whole number as it stands.
    """
    is_single = np.diff(lp.A.indptr) == 1
    places = lp.A.indptr[:-1][is_single]
    factors = np.abs(lp.A.data[places])
    sides = np.abs([lp.row_lower[is_single], lp.row_upper[is_single]])
    keeps_meaning = (np.isinf(sides) | (sides / HUGE_BOUND < factors)).all(axis=0)
    if lp.integrality is not None:
        is_whole = (factors == 1) & (sides == np.rint(sides)).all(axis=0)
        keeps_meaning &= is_whole | ~lp.integrality[lp.A.indices[places]]
    is_single[is_single] = keeps_meaning
    return is_single
