"""What counts as small in a row or a column, told by the model's own numbers.

An error cannot be judged against a bound of zero, nor against 1, which depends on the units. So
nonzero bounds lend their size to their neighbours: a row of size r gives a column the size r / |a|,
and a column of size s gives a row the size |a| s. Costs do the same for dual values. A size of zero
means that nothing reaches there, so that this part of the model has no scale at all.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from crlp.arrays import Floats
from crlp.kernel import native
from crlp.model import LinearProgram

# A value this far beyond every size of the model earns no further allowance for rounding.
_FARTHEST = 1e6


def spread(
    A: sparse.csr_array, rows: Floats, cols: Floats, limits: Floats, greatest: bool = False
) -> tuple[Floats, Floats]:
    """Sizes for all rows and columns that the given ones reach; see kernel/arithmetic/sizes.h."""
    return native.spread_sizes(A.indptr, A.indices, A.data, rows, cols, limits, greatest)


def magnitudes(lower: Floats, upper: Floats, greatest: bool = False) -> Floats:
    """The least, or the greatest, magnitude of the finite nonzero bounds; 0 if there is none."""
    return native.magnitudes(lower, upper, greatest)


def _inverse(values: Floats) -> Floats:
    return np.divide(1.0, values, out=np.zeros(len(values)), where=values != 0)


def _capped(values: Floats, greatest: Floats, reach: float = _FARTHEST) -> Floats:
    return np.minimum(np.abs(values), np.where(greatest > 0, reach * greatest, np.inf))


@dataclass(frozen=True)
class PrimalSizes:
    """Sizes around the point `x`. Each is worked out only if a verdict needs it."""

    lp: LinearProgram
    x: Floats
    activity: Floats

    @cached_property
    def least(self) -> tuple[Floats, Floats]:
        """Of rows and columns. Bounds that the point stays far within may stand for infinity, so
        they count only where no others reach, and those of rows come before those of columns."""
        lp = self.lp
        of_rows = magnitudes(lp.row_lower, lp.row_upper)
        of_cols = magnitudes(lp.col_lower, lp.col_upper)
        near = of_rows.copy()
        k = np.flatnonzero((lp.row_lower <= 0) & (lp.row_upper >= 0) & (of_rows > 0))
        near[k[2 * np.abs(self.activity[k]) < of_rows[k]]] = 0.0
        rows, cols = spread(lp.A, near, np.zeros(lp.num_cols), of_cols)
        for last in (False, True):
            if cols.all():
                break
            seeds = of_cols if last else of_cols * (2 * np.abs(self.x) >= of_cols)
            found = spread(lp.A, of_rows * (rows == 0) * last, seeds * (cols == 0), of_cols)
            rows, cols = np.where(rows > 0, rows, found[0]), np.where(cols > 0, cols, found[1])
        rows[k] = np.minimum(rows[k], of_rows[k])
        return rows, cols

    @cached_property
    def _greatest(self) -> Floats:
        lp = self.lp
        rows = magnitudes(lp.row_lower, lp.row_upper, greatest=True)
        cols = magnitudes(lp.col_lower, lp.col_upper, greatest=True)
        return spread(lp.A, rows, cols, cols, greatest=True)[1]

    def within(self, reach: float) -> Floats:
        """|x|, but no more than `reach` times what the model can account for."""
        return _capped(self.x, self._greatest, reach)

    @cached_property
    def capped(self) -> Floats:
        return self.within(_FARTHEST)

    @cached_property
    def terms(self) -> Floats:
        return abs(self.lp.A) @ self.capped

    @cached_property
    def objective(self) -> float:
        """The least change in the objective from moving one column by its size."""
        changes = np.abs(self.lp.c) * self.least[1]
        return float(changes[changes > 0].min()) if changes.any() else 0.0


@dataclass(frozen=True)
class DualSizes:
    """The same around the row duals `y`. Their inverses spread as the primal sizes do."""

    lp: LinearProgram
    y: Floats

    def _spread(self, greatest: bool) -> tuple[Floats, Floats]:
        lp = self.lp
        nothing = np.zeros(lp.num_rows), np.zeros(lp.num_cols)
        rows, cols = spread(lp.A, nothing[0], _inverse(np.abs(lp.c)), nothing[1], not greatest)
        return _inverse(rows), _inverse(cols)

    @cached_property
    def least(self) -> tuple[Floats, Floats]:
        """Of row duals and of reduced costs."""
        return self._spread(greatest=False)

    @cached_property
    def terms(self) -> Floats:
        return abs(self.lp.A).T @ _capped(self.y, self._spread(greatest=True)[0])
