"""What counts as small in a row or a column, told by the model's own numbers.

An error cannot be judged against a value of zero. So nonzero bounds lend their size to their
neighbours: a row of size r gives a column the size r / |a|, and a column of size s gives a row the
size |a| s. Costs do the same for dual values. A size of zero means that nothing reaches there.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from crlp.arrays import Floats
from crlp.kernel import native
from crlp.model import LinearProgram


@dataclass(frozen=True)
class Sizes:
    rows: Floats
    cols: Floats


def spread(
    A: sparse.csr_array, rows: Floats, cols: Floats, limits: Floats, greatest: bool = False
) -> Sizes:
    """Sizes for all rows and columns that the given ones reach; see kernel/arithmetic/sizes.h."""
    return Sizes(*native.spread_sizes(A.indptr, A.indices, A.data, rows, cols, limits, greatest))


def primal_sizes(lp: LinearProgram, x: Floats, row_slacks: Floats) -> Sizes:
    """A bound that x stays far within may stand for infinity, so it counts only where no other
    reaches. The bounds of rows come before those of columns."""
    of_rows = native.magnitudes(lp.row_lower, lp.row_upper)
    of_cols = native.magnitudes(lp.col_lower, lp.col_upper)
    allows_zero = (lp.row_lower <= 0) & (lp.row_upper >= 0)
    far_rows = allows_zero & (2 * row_slacks > of_rows)
    no_rows, no_cols = np.zeros(lp.num_rows), np.zeros(lp.num_cols)
    sizes = spread(lp.A, of_rows * ~far_rows, no_cols, of_cols)
    for rows, cols in ((no_rows, of_cols * (2 * np.abs(x) >= of_cols)), (of_rows, of_cols)):
        if sizes.cols.all():
            break
        more = spread(lp.A, rows * (sizes.rows == 0), cols * (sizes.cols == 0), of_cols)
        sizes = Sizes(
            np.where(sizes.rows > 0, sizes.rows, more.rows),
            np.where(sizes.cols > 0, sizes.cols, more.cols),
        )
    return sizes


def dual_sizes(lp: LinearProgram) -> Sizes:
    """Of row duals and of reduced costs. Their inverses spread as the primal sizes do."""
    no_rows, no_cols = np.zeros(lp.num_rows), np.zeros(lp.num_cols)
    inverses = spread(lp.A, no_rows, inverse(np.abs(lp.c)), no_cols, greatest=True)
    return Sizes(inverse(inverses.rows), inverse(inverses.cols))


def inverse(values: Floats) -> Floats:
    """Zero stays zero."""
    return np.divide(1.0, values, out=np.zeros(len(values)), where=values != 0)
