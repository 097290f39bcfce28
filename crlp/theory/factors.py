"""Partition matrices and factor matrices (Section 6)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from crlp.arrays import Matrix, canonical_csr, number_by_appearance, sum_by_class
from crlp.partition import Partition
from crlp.partition.classes import first_members
from crlp.theory.equitable import coarsest_partition, is_equitable
from crlp.theory.extended import Extended


def partition_matrix(classes: ArrayLike) -> sparse.csr_array:
    """Build the partition matrix Π (Section 6.1).

    Args:
        classes: a label for each member; equal labels make a class.

    Returns:
        A sparse matrix with a row for each member and a column for each class, in order of first
        appearance. It has a 1 where the member is in the class.

    Examples:
        >>> from crlp import theory
        >>> theory.partition_matrix([0, 0, 1]).toarray()
        array([[1., 0.],
               [1., 0.],
               [0., 1.]])
    """
    numbers = number_by_appearance(classes)
    arrays = np.ones(len(numbers)), numbers, np.arange(len(numbers) + 1)
    return sparse.csr_array(arrays, shape=(len(numbers), numbers.max(initial=-1) + 1))


def scaled_transpose(matrix: Matrix) -> Matrix:
    """Build Πˢ, which takes a vector to its mean over each class (Section 6.1).

    Args:
        matrix: a partition matrix Π, dense or sparse.

    Returns:
        Its transpose, scaled so that each row sums to 1; sparse if `matrix` is.

    Raises:
        ValueError: `matrix` is no partition matrix.

    Examples:
        >>> from crlp import theory
        >>> theory.scaled_transpose([[1, 0], [1, 0], [0, 1]])
        array([[0.5, 0.5, 0. ],
               [0. , 0. , 1. ]])
    """
    P = canonical_csr(matrix)
    sizes = P.sum(axis=0)
    if (np.diff(P.indptr) != 1).any() or (P.data != 1).any() or not sizes.all():
        raise ValueError(
            "a partition matrix has one 1 in each row, and at least one in each column"
        )
    scaled = (sparse.diags_array(1 / sizes) @ P.T).tocsr()
    return scaled if sparse.issparse(matrix) else scaled.toarray()


def factor_matrix(A: Matrix, partition: Partition) -> Matrix:
    """Fold a matrix through an equitable partition (Section 6.1).

    Args:
        A: a dense or sparse matrix.
        partition: an equitable `crlp.Partition` of it, whose partition matrices are C and D.

    Returns:
        Cˢ A D, which has the sum of one row of each class over each class of columns; sparse if `A`
        is.

    Raises:
        ValueError: the partition is not equitable, or does not fit `A`.

    Examples:
        >>> from crlp import Partition, theory
        >>> theory.factor_matrix([[1, 2], [2, 1]], Partition([0, 0], [0, 0]))
        array([[3.]])
    """
    if not (verdict := is_equitable(A, partition)):
        raise ValueError(f"the partition is not equitable: {verdict.witness}")
    return _factor(A, partition)


def _factor(A: Matrix, partition: Partition) -> Matrix:
    matrix = Extended.of(A)
    rows, cols = first_members(partition.rows), first_members(partition.cols)
    finite = sum_by_class(matrix.finite, rows, partition.cols, len(cols))
    return Extended(finite, matrix.row_marks[rows], matrix.col_marks[cols]).like(A)


def core_factor(A: Matrix) -> Matrix:
    """Fold a matrix through its coarsest equitable partition (Corollary 6.2).

    Args:
        A: a dense or sparse matrix.

    Returns:
        The core factor [A]; sparse if `A` is.

    Raises:
        ValueError: an entry is NaN, or is infinite other than as in Ã.

    Examples:
        >>> from crlp import theory
        >>> theory.core_factor([[1, 1, 0], [1, 0, 1], [0, 1, 1]])
        array([[2.]])
    """
    return _factor(A, coarsest_partition(A))


def iterated_core_factor(A: Matrix) -> Matrix:
    """Take the core factor again and again, until nothing changes (Section 6.2).

    Args:
        A: a dense or sparse matrix.

    Returns:
        The iterated core factor ⟦A⟧; sparse if `A` is.

    Raises:
        ValueError: an entry is NaN, or is infinite other than as in Ã.

    Examples:
        >>> from crlp import theory
        >>> theory.iterated_core_factor([[1, 1, 1], [1, 1, 1], [0, 0, 3]])
        array([[2., 1.],
               [0., 3.]])
    """
    factor = core_factor(A)
    while (smaller := core_factor(factor)).shape != factor.shape:
        factor = smaller
    return factor
