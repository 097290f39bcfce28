"""Colour refinement."""

from __future__ import annotations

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
    """Find the coarsest equitable partition of a matrix, by colour refinement (Theorem 3.1).

    A partition of the rows and of the columns into classes is *equitable* if the rows of a class
    have the same sum over each class of columns, and the columns likewise. The *coarsest* has the
    fewest classes.

    Args:
        A: a dense matrix, or one in any SciPy sparse format.
        row_colours: a label for each row; rows with different labels stay apart. Floats are
            compared as coefficients are, and other labels as Python compares them, so 1 and "1"
            differ. By default all rows start alike.
        col_colours: the same for the columns. By default they all start alike.
        threads: how many threads may work. The default is the environment variable CRLP_THREADS, or
            else the number of processors, up to 8. The result does not depend on it.

    Returns:
        A `Partition`.

    Raises:
        ValueError: an entry is not finite, or the number of labels does not fit `A`.

    Notes:
        Sums are exact, so 0.1 + 0.2 equals 0.3. The time is O((n + m) log n) for n rows and columns
        and m entries. Ctrl-C stops it.

    Examples:
        >>> import crlp
        >>> p = crlp.refine([[0.1, 0.2, 5], [0.2, 0.1, 5], [0, 0, 1]])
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
