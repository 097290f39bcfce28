"""Whether a partition is equitable."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from crlp.arrays import Ints, Matrix, raw_csr, sum_by_class
from crlp.partition import Partition, refine
from crlp.partition.classes import first_members
from crlp.theory.extended import Extended


@dataclass(frozen=True)
class Witness:
    """Two rows, or columns, of one class, whose sums over a class of the other side differ.

    Attributes:
        side: "rows" or "cols".
        members: the numbers of the two.
        over: the class of the other side.
        sums: their two sums over it.

    Examples:
        >>> from crlp import Partition, theory
        >>> theory.is_equitable([[1, 1], [2, 0]], Partition([0, 0], [0, 0])).witness
        Witness(side='cols', members=(0, 1), over=0, sums=(3.0, 1.0))
    """

    side: str  # "rows" or "cols"
    members: tuple[int, int]
    over: int
    sums: tuple[float, float]


@dataclass(frozen=True)
class Equitability:
    """The result of `is_equitable`. It is true if the partition is equitable.

    Attributes:
        witness: a `Witness` that says why it is not, or None.

    Examples:
        >>> from crlp import Partition, theory
        >>> bool(theory.is_equitable([[1, 2], [2, 1]], Partition([0, 0], [0, 0])))
        True
    """

    witness: Witness | None

    def __bool__(self) -> bool:
        return self.witness is None


def coarsest_partition(A: Matrix) -> Partition:
    """Find the coarsest equitable partition of a matrix (Theorem 3.1).

    Args:
        A: a dense or sparse matrix. Unlike that of `crlp.refine`, it may hold ∞ as the result of
            `augmented_matrix` does.

    Returns:
        A `crlp.Partition`.

    Raises:
        ValueError: an entry is NaN, or is infinite other than as in Ã.

    Examples:
        >>> from crlp import theory
        >>> theory.coarsest_partition(theory.augmented_matrix([[1, 1]], [4], [3, 3])).cols.tolist()
        [0, 0, 1]
    """
    matrix = Extended.of(A)
    return refine(matrix.finite, matrix.row_marks, matrix.col_marks)


def is_equitable(A: Matrix, partition: Partition) -> Equitability:
    """Test whether a partition is equitable (equations 2.2 and 2.3).

    It is if the rows of each class have the same sum over each class of columns, and the columns
    likewise. Sums are exact, so 0.1 + 0.2 equals 0.3.

    Args:
        A: a dense or sparse matrix.
        partition: a `crlp.Partition` of its rows and columns.

    Returns:
        An `Equitability`, which is true or else has a witness.

    Raises:
        ValueError: the partition does not fit `A`.

    Examples:
        >>> from crlp import Partition, theory
        >>> theory.is_equitable([[1, 1], [2, 0]], Partition([0, 0], [0, 0]))
        Equitability(witness=Witness(side='cols', members=(0, 1), over=0, sums=(3.0, 1.0)))
    """
    matrix = Extended.of(A)
    rows, cols = partition.rows, partition.cols
    if (len(rows), len(cols)) != matrix.finite.shape:
        raise ValueError(
            f"the partition is of {len(rows)} rows and {len(cols)} columns, "
            f"but the matrix has shape {matrix.finite.shape}"
        )
    whole = matrix.like(matrix.finite)
    for side, M, finite, marks, own, other in (
        ("rows", whole, matrix.finite, matrix.row_marks, rows, cols),
        ("cols", whole.T, matrix.finite.T, matrix.col_marks, cols, rows),
    ):
        if found := _unequal_sums(M.tocsr(), finite.tocsr(), marks, own, other):
            pair, over = found
            sums = [float(M[[i]].tocsr()[:, other == over].sum()) for i in pair]
            return Equitability(Witness(side, pair, over, (sums[0], sums[1])))
    return Equitability(None)


def _unequal_sums(
    whole: sparse.csr_array, finite: sparse.csr_array, marks: Ints, own: Ints, other: Ints
) -> tuple[tuple[int, int], int] | None:
    leaders = first_members(own)[own]
    for i in np.flatnonzero(marks != marks[leaders])[:1]:
        pair = int(leaders[i]), int(i)
        entries = whole[list(pair)]
        return pair, int(other[entries.indices[np.isinf(entries.data)][0]])
    # Each member less the one before it, side by side, so that the kernel adds them up exactly.
    order = np.argsort(own, kind="stable")
    same = own[order[1:]] == own[order[:-1]]
    earlier, later = order[:-1][same], order[1:][same]
    differences = sum_by_class(
        raw_csr(sparse.hstack([finite[earlier], -finite[later]], format="csr")),
        np.arange(len(later), dtype=np.int32),
        np.tile(other, 2),
        len(other),
    ).tocoo()
    if not differences.nnz:
        return None
    k = differences.row[0]
    return (int(earlier[k]), int(later[k])), int(differences.col[0])
