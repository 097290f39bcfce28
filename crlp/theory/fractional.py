"""Fractional automorphisms and isomorphisms (Sections 4 and 5)."""

from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import LinearOperator, aslinearoperator

from crlp.arrays import Ints, Matrix, canonical_csr, raw_csr
from crlp.partition import Partition
from crlp.theory.equitable import coarsest_partition
from crlp.theory.factors import partition_matrix, scaled_transpose

Pair: TypeAlias = tuple[LinearOperator, LinearOperator]


class _Averaging(LinearOperator):
    """Π Πˢ, which replaces each entry of a vector by the mean of its class."""

    def __init__(self, classes: Ints) -> None:
        super().__init__(np.float64, (len(classes), len(classes)))
        self.classes = classes
        self._mean = scaled_transpose(partition_matrix(classes))

    def _matmat(self, X: Matrix) -> Matrix:
        return (self._mean @ X)[self.classes]

    def _adjoint(self) -> "_Averaging":
        return self

    _transpose = _adjoint


def fractional_automorphism(partition: Partition) -> Pair:
    """Build the two matrices that average over the classes of a partition (Theorem 4.1(1)).

    Args:
        partition: a `crlp.Partition`.

    Returns:
        X for the rows and Y for the columns. X A = A Y for each A of which the partition is
        equitable. They are SciPy linear operators that take linear memory; `X @ np.eye(n)` spells
        one out.

    Examples:
        >>> import numpy as np
        >>> from crlp import Partition, theory
        >>> X, Y = theory.fractional_automorphism(Partition([0, 0, 1], [0]))
        >>> X @ np.array([1, 3, 5])
        array([2., 2., 5.])
    """
    return _Averaging(partition.rows), _Averaging(partition.cols)


def partition_from_automorphism(X: Matrix, Y: Matrix, tolerance: float = 1e-9) -> Partition:
    """Find the partition that belongs to a fractional automorphism (Theorem 4.1(2)).

    Args:
        X: a doubly stochastic matrix or linear operator, for the rows.
        Y: the same for the columns.
        tolerance: entries up to this count as zero. Default 1e-9.

    Returns:
        The `crlp.Partition` into their strongly connected components. It is equitable for each A
        with X A = A Y.

    Raises:
        ValueError: X or Y is not doubly stochastic.

    Examples:
        >>> from crlp import theory
        >>> theory.partition_from_automorphism([[0, 1], [1, 0]], [[1, 0], [0, 1]]).shape
        (1, 2)
    """
    return Partition(_components(X, "X", tolerance), _components(Y, "Y", tolerance))


def _components(X: Matrix, name: str, tolerance: float) -> Ints:
    if isinstance(X, _Averaging):
        return X.classes
    X = canonical_csr(X @ np.eye(X.shape[1]) if isinstance(X, LinearOperator) else X)
    sums = np.concatenate([X.sum(axis=0), X.sum(axis=1)])
    if (X.data < -tolerance).any() or (np.abs(sums - 1) > tolerance * max(X.shape)).any():
        raise ValueError(f"{name} is not doubly stochastic")
    return connected_components(abs(X) > tolerance, connection="strong")[1]


def joint_partition(A: Matrix, B: Matrix) -> Partition:
    """Refine two matrices together (Section 5 and Lemma 5.4).

    Args:
        A: a dense or sparse matrix.
        B: another, of any shape.

    Returns:
        The coarsest equitable `crlp.Partition` of the direct sum A ⊕ B, in which A comes first.

    Raises:
        ValueError: an entry is NaN, or is infinite other than as in Ã.

    Examples:
        >>> from crlp import theory
        >>> theory.joint_partition([[2]], [[1, 1], [1, 1]]).cols.tolist()
        [0, 0, 0]
    """
    return coarsest_partition(sparse.block_diag([raw_csr(A), raw_csr(B)]))


def _balanced(A: Matrix, B: Matrix) -> Partition | None:
    """The joint partition, if each of its classes meets both matrices."""
    joint = joint_partition(A, B)
    for classes, count in zip((joint.rows, joint.cols), raw_csr(A).shape, strict=True):
        if not np.array_equal(np.unique(classes[:count]), np.unique(classes[count:])):
            return None
    return joint


def fractionally_isomorphic(A: Matrix, B: Matrix) -> bool:
    """Test whether two matrices are fractionally isomorphic (Theorem 5.2).

    Args:
        A: a dense or sparse matrix.
        B: another, of any shape.

    Returns:
        Whether their joint partition is *balanced*: each of its classes meets both matrices.

    Raises:
        ValueError: an entry is NaN, or is infinite other than as in Ã.

    Examples:
        >>> from crlp import theory
        >>> theory.fractionally_isomorphic([[2]], [[1, 1], [1, 1]])
        True
    """
    return _balanced(A, B) is not None


def fractional_isomorphism(A: Matrix, B: Matrix) -> Pair | None:
    """Find the witness that two matrices are fractionally isomorphic (Theorem 5.2).

    Args:
        A: a dense or sparse matrix.
        B: another, of any shape.

    Returns:
        A fractional automorphism (X, Y) of A ⊕ B that ties each row and column to the other matrix,
        as two linear operators; or None.

    Raises:
        ValueError: an entry is NaN, or is infinite other than as in Ã.

    Examples:
        >>> import numpy as np
        >>> from crlp import theory
        >>> X, Y = theory.fractional_isomorphism([[2]], [[1, 1], [1, 1]])
        >>> X @ np.array([3, 0, 0])
        array([1., 1., 1.])
    """
    joint = _balanced(A, B)
    return None if joint is None else fractional_automorphism(joint)


def stochastic_pair(A: Matrix, B: Matrix) -> Pair | None:
    """Find stochastic X and Y with X A = B Y and Xᵗ B = A Yᵗ (Theorem 5.8).

    For a connected A there is such a pair exactly if A and B are fractionally isomorphic. In
    general the classes must also divide between A and B in one ratio (Example 5.9).

    Args:
        A: a dense or sparse matrix.
        B: another, of any shape.

    Returns:
        X and Y as linear operators with constant column sums, or None.

    Raises:
        ValueError: an entry is NaN, or is infinite other than as in Ã.

    Examples:
        >>> import numpy as np
        >>> from crlp import theory
        >>> X, Y = theory.stochastic_pair([[2]], [[1, 1], [1, 1]])
        >>> X @ np.array([3])
        array([3., 3.])
    """
    if (joint := _balanced(A, B)) is None:
        return None
    maps, ratios = [], []
    for classes, count in zip((joint.rows, joint.cols), raw_csr(A).shape, strict=True):
        members = partition_matrix(classes)
        first, second = members[:count], members[count:]
        ratios.append(first.sum(axis=0) / second.sum(axis=0))
        maps.append(aslinearoperator(second) @ aslinearoperator(scaled_transpose(first)))
    return (maps[0], maps[1]) if len(np.unique(np.concatenate(ratios))) <= 1 else None
