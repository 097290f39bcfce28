"""Matrices with the entry ∞."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from crlp.arrays import Ints, Matrix, canonical_csr, raw_csr, row_of_entries
from crlp.model import LinearProgram


@dataclass(frozen=True)
class Extended:
    """A matrix with each ∞ written as 1, and marks on the rows and columns that hold one.

    A marked row and a marked column meet only in ∞, so the marks, as colours, keep the meaning.
    """

    finite: sparse.csr_array
    row_marks: Ints
    col_marks: Ints

    @classmethod
    def of(cls, A: Matrix) -> Extended:
        A = raw_csr(A).copy()
        infinite = A.data == np.inf
        rows = np.bincount(row_of_entries(A)[infinite], minlength=A.shape[0]).astype(np.int32)
        cols = np.bincount(A.indices[infinite], minlength=A.shape[1]).astype(np.int32)
        A.data[infinite] = 1.0
        result = cls(canonical_csr(A), rows, cols)
        if rows.max(initial=0) > 1 or cols.max(initial=0) > 1 or result._met().sum() > rows.sum():
            raise ValueError("the rows and columns that hold ∞ must meet in nothing else, as in Ã")
        return result

    def _met(self) -> np.ndarray:
        return self.row_marks[row_of_entries(self.finite)] * self.col_marks[self.finite.indices] > 0

    def like(self, example: Matrix) -> Matrix:
        """The matrix itself, sparse if `example` is."""
        A = self.finite.copy()
        A.data[self._met()] = np.inf
        return A if sparse.issparse(example) else A.toarray()


def augmented_matrix(A: Matrix, b: ArrayLike, c: ArrayLike) -> Matrix:
    """Join the numbers of a linear program into the one matrix Ã (Section 7).

    Args:
        A: a dense or sparse matrix.
        b: the right-hand sides.
        c: the costs.

    Returns:
        `A` with b as a last column, c as a last row and ∞ in the corner; sparse if `A` is.

    Raises:
        ValueError: a shape does not fit, or a number is not finite.

    Examples:
        >>> from crlp import theory
        >>> theory.augmented_matrix([[4, 2]], [1], [12, 4])
        array([[ 4.,  2.,  1.],
               [12.,  4., inf]])
    """
    lp = LinearProgram(c, A, b, b)
    blocks = [[lp.A, lp.row_upper[:, None]], [lp.c[None, :], np.array([[np.inf]])]]
    joined = sparse.block_array([list(map(sparse.csr_array, row)) for row in blocks], format="csr")
    return joined if sparse.issparse(A) else joined.toarray()
