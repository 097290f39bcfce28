"""Colour refinement."""

from numpy.typing import ArrayLike
from scipy import sparse

from crlp.arrays import Ints, Matrix, check_finite, raw_csr
from crlp.kernel import native
from crlp.partition.classes import Partition, colour_numbers
from crlp.runtime import thread_count


def refine(
    A: Matrix,
    row_colours: ArrayLike | None = None,
    col_colours: ArrayLike | None = None,
    *,
    threads: int | None = None,
) -> Partition:
    """The coarsest equitable partition of `A` that refines the given colours (Theorem 3.1).

    Two rows share a class when they have the same sum over each class of columns, and the same
    with rows and columns exchanged. Sums are exact, so 0.1 + 0.2 equals 0.3. The time is
    O((n + m) log n) for n rows and columns and m entries. The result does not depend on
    `threads`, whose default is the variable CRLP_THREADS or else the processors, up to 8.

    >>> p = refine([[0.1, 0.2, 5], [0.2, 0.1, 5], [0, 0, 1]])
    >>> p.rows.tolist(), p.cols.tolist()
    ([0, 0, 1], [0, 0, 1])
    """
    A = raw_csr(A, threads)
    rows, cols = A.shape
    return refine_csr(
        A,
        colour_numbers(row_colours, rows, "row_colours"),
        colour_numbers(col_colours, cols, "col_colours"),
        threads,
    )


def refine_csr(
    A: sparse.csr_array, row_colours: Ints | None, col_colours: Ints | None, threads: int | None
) -> Partition:
    """`refine`, for arguments that are known to be in the kernel's form, as a model's are."""
    try:
        classes = native.refine(
            A.indptr, A.indices, A.data, A.shape[1], row_colours, col_colours, thread_count(threads)
        )
    except ValueError:
        # The kernel notices such a coefficient in passing; only now is its place worth a search.
        check_finite(A)
        raise
    return Partition.numbered(*classes)
