"""When a number or a matrix of the original equals what the folded model makes of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, class_sums, rescaled, row_of_entries, stacked
from crlp.kernel import native
from crlp.reduction.maps import Axis

Conditions: TypeAlias = Iterator[tuple[str, bool]]  # what each is about, and whether it holds

# Numbers that differ by 1e-12 of themselves are distinct, as in refinement.
EQUAL = 9e-13
# What the shift moves is rounded to doubles, so it may be off by this share of itself.
_ROUNDING = 1e-14


@dataclass(frozen=True)
class Shifted:
    """The values of some rows at the shift, and how much of each may be rounding."""

    values: Floats
    rounding: Floats

    @staticmethod
    def of(A: sparse.csr_array, shift: Floats) -> "Shifted":
        zeros = np.zeros(A.shape[0])
        if not shift.any():
            return Shifted(zeros, zeros)
        # This is A @ shift in twice the precision of a double.
        values = native.residuals(A.indptr, A.indices, A.data, zeros, zeros, shift, shift, zeros)[1]
        # Neither a huge shift nor a big M earns more than EQUAL of the row's smallest coefficient
        # for each entry. Otherwise 1e15 would excuse an error of 10.
        most = EQUAL * _smallest_in_rows(A) * np.diff(A.indptr)
        cancels = np.abs(values) <= np.minimum(_ROUNDING * (abs(A) @ np.abs(shift)), most)
        values[cancels] = 0.0
        return Shifted(values, np.minimum(_ROUNDING * np.abs(values), most))

    def gives(self, own: Floats, rest: Floats) -> np.ndarray:
        """Whether each value plus `rest` equals `own`, relative to both `own` and `rest`."""
        claimed, size = self.values + rest, np.minimum(np.abs(own), np.abs(rest))
        with np.errstate(invalid="ignore"):  # of two infinities
            is_near = np.abs((own - self.values) - rest) <= EQUAL * size + self.rounding
        return np.where(np.isfinite(own), is_near, claimed == own)


def sums_agree(found: sparse.csr_array, claimed: sparse.csr_array, of: sparse.csr_array) -> bool:
    """Whether exact sums of entries in the rows `of` a matrix are as claimed.

    A sum may be off by the share EQUAL of itself, or of the smallest entry in its row. So no entry
    can hide behind large ones that cancel, as 3 would in 1e15 + 3 - 1e15.
    """
    errors = abs(found - claimed)
    if not errors.nnz:
        return True
    excess = errors - EQUAL * abs(found)
    return bool((excess.data <= EQUAL * _smallest_in_rows(of)[row_of_entries(excess)]).all())


def _smallest_in_rows(A: sparse.csr_array) -> Floats:
    """The least magnitude of a nonzero; 0 for a row that has none."""
    smallest, is_filled = np.zeros(A.shape[0]), np.diff(A.indptr) > 0
    sizes = np.where(A.data != 0, np.abs(A.data), np.inf)
    smallest[is_filled] = np.minimum.reduceat(sizes, A.indptr[:-1][is_filled])
    return np.where(np.isinf(smallest), 0.0, smallest)


def keeps_row_sums(
    A: sparse.csr_array, folded: sparse.csr_array, rows: Axis, factors: Floats, cols: Axis
) -> bool:
    """Whether each row of A D, times its factor, is the row of its class, or else is zero."""
    scaled = rescaled(A, np.where(rows.classes >= 0, factors, 1.0))
    return sums_agree(cols.summed(scaled, folded.shape[1]), copied_out(folded, rows), of=scaled)


def keeps_column_sums(
    A: sparse.csr_array, folded: sparse.csr_array, rows: Axis, cols: Axis
) -> bool:
    """Whether Wᵗ A = A' P, times the size of each class of rows so that whole numbers stay so."""
    count = folded.shape[0]
    sizes = np.bincount(rows.classes + 1, minlength=count + 1)[1:].astype(np.float64)
    by_column = rescaled(A, factors_of(rows)).T.tocsr()
    found = class_sums(by_column, np.maximum(rows.classes, 0), count)
    claimed = rescaled(copied_out(rescaled(folded, sizes).T.tocsr(), cols), cols.weights)
    return sums_agree(found, claimed, of=by_column)


def copied_out(matrix: sparse.csr_array, axis: Axis) -> sparse.csr_array:
    """Each member gets the row of its class, or an empty one."""
    return stacked([matrix, sparse.csr_array((1, matrix.shape[1]))])[axis.classes]


def factors_of(axis: Axis) -> Floats:
    """In one fold all members of a class have the same share in its average."""
    return axis.weights * np.bincount(axis.classes + 1)[axis.classes + 1]
