"""Orbital shrinking: a relaxation of an integer program with one variable for each class's sum.

Adding up the rows of each class of an equitable partition leaves only those sums. So every point
of the model gives one of the relaxation with the same objective, but a point of the relaxation may
have sums that no integer point reaches. See van der Hulst, arXiv:2603.12136.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import Floats, Ints, classify, raw_csr, sum_by_class
from crlp.model import LinearProgram
from crlp.partition.classes import Source, first_members


@dataclass(frozen=True)
class Shrinking:
    original: LinearProgram
    lp: LinearProgram
    cols: Ints  # the class of each original column

    def spread(self, sums: Floats) -> Floats:
        """The point with these sums that is constant on each class."""
        return (sums / np.bincount(self.cols))[self.cols]

    def with_sums(self, sums: Floats, held: NDArray[np.bool_]) -> LinearProgram:
        """The original model, with the `held` classes bound to their sums."""
        lp, n = self.original, self.original.num_cols
        members = sparse.csr_array((np.ones(n), (self.cols, np.arange(n))))[held]
        return lp.derive(
            A=raw_csr(sparse.vstack([lp.A, members], format="csr")),
            row_lower=np.append(lp.row_lower, sums[held]),
            row_upper=np.append(lp.row_upper, sums[held]),
            row_names=None,
        )


def with_whole_bounds(lp: LinearProgram, slack: float) -> LinearProgram:
    """`lp` with the bounds of integers rounded inwards, unless within `slack` of the other way."""
    if lp.integrality is None:
        return lp
    return lp.derive(
        col_lower=np.where(lp.integrality, np.ceil(lp.col_lower - slack) + 0.0, lp.col_lower),
        col_upper=np.where(lp.integrality, np.floor(lp.col_upper + slack), lp.col_upper),
    )


def shrink(lp: LinearProgram, source: Source) -> Shrinking:
    """Shrink by the partition that `source` finds, with integrality as a colour."""
    assert lp.integrality is not None
    colours = classify(lp.c, lp.col_lower, lp.col_upper, lp.integrality.astype(np.float64))
    partition = source(lp.A, classify(lp.row_lower, lp.row_upper), colours)
    if partition.shape[1] == lp.num_cols:
        return Shrinking(lp, lp, partition.cols)
    rows, cols = first_members(partition.rows), first_members(partition.cols)
    row_sizes, col_sizes = np.bincount(partition.rows), np.bincount(partition.cols)
    # All columns of a class have the same sum over a class of rows, so the first stands for all.
    columns = sum_by_class(raw_csr(lp.A.T), cols, partition.rows, len(rows))
    shrunk = lp.derive(
        c=lp.c[cols],
        A=raw_csr(columns.T),
        row_lower=lp.row_lower[rows] * row_sizes,
        row_upper=lp.row_upper[rows] * row_sizes,
        col_lower=lp.col_lower[cols] * col_sizes,
        col_upper=lp.col_upper[cols] * col_sizes,
        integrality=lp.integrality[cols],
        row_names=None,
        col_names=None,
    )
    return Shrinking(lp, shrunk, partition.cols)
