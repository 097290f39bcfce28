"""Turns what users pass into the arrays that the kernel takes."""

import copy
from collections.abc import Hashable, Iterable, Sequence
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from crlp.kernel import native
from crlp.runtime import thread_count

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int32]
Places: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Matrix: TypeAlias = Any  # a dense array, nested sequences or any SciPy sparse format

INDEX_LIMIT = 2**31 - 1
_TOLD_APART = 1e12  # `classify` tells neighbouring whole numbers apart below this


class NotRealError(ValueError, TypeError):
    """Values are no real numbers. SciPy's callers catch this as a TypeError."""


def real_array(values: ArrayLike, name: str) -> Floats:
    """`values` as doubles, without a copy if they are doubles already."""
    try:
        array = np.asarray(values)
        if array.dtype.kind == "c":
            raise TypeError("they are complex")
        return array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise NotRealError(f"{name} must hold real numbers: {error}") from None


def sized_vector(values: ArrayLike, size: int, name: str, model: str = "model") -> Floats:
    """`values` as `size` contiguous doubles, where `model` is what needs that many."""
    array = real_array(values, name)
    if array.shape != (size,):
        raise ValueError(f"{name} has shape {array.shape}, but the {model} needs ({size},)")
    return np.ascontiguousarray(array)


def check_size(rows: int, cols: int, entries: int) -> None:
    """Refuse a matrix that 32-bit indices cannot address."""
    for count, what in ((rows, "rows"), (cols, "columns"), (entries, "nonzeros")):
        if count > INDEX_LIMIT:
            amount = f"{count:,}" if count < 10**18 else "over 1e18"
            raise ValueError(f"the matrix has {amount} {what}; the limit is {INDEX_LIMIT:,}")


def in_native_order(A: Matrix) -> Matrix:
    """SciPy cannot compute with the big-endian sparse matrices that its `loadmat` can give."""
    if A.dtype.isnative:
        return A
    A = copy.copy(A)
    A.data = A.data.astype(A.dtype.newbyteorder("="))
    return A


def raw_csr(A: Matrix, threads: int | None = None) -> sparse.csr_array:
    """`A` by rows, with 32-bit indices and doubles. It may share memory with `A`.

    Repeated entries stay apart, since adding them as floats would depend on their order.
    """
    A = in_native_order(A) if sparse.issparse(A) else real_array(A, "A")
    if A.ndim != 2:
        raise ValueError(f"A must have two dimensions, but its shape is {A.shape}")
    rows, cols = A.shape
    check_size(rows, cols, getattr(A, "nnz", 0))
    if getattr(A, "format", None) == "coo":
        order = np.argsort(A.row, kind="stable")
        indptr = np.concatenate([[0], np.cumsum(np.bincount(A.row, minlength=rows))])
        data, indices = A.data[order], A.col[order]
    else:
        A = A.tocsr() if sparse.issparse(A) else sparse.csr_array(A)
        check_size(rows, cols, A.nnz)
        data, indices, indptr = A.data, A.indices, A.indptr
    data = np.ascontiguousarray(real_array(data, "A"))
    indices = np.ascontiguousarray(indices, dtype=np.int32)
    indptr = np.ascontiguousarray(indptr, dtype=np.int32)
    native.check_indices(indptr, indices, data, cols, thread_count(threads))
    return sparse.csr_array((data, indices, indptr), shape=(rows, cols))


def check_finite(A: sparse.csr_array) -> None:
    """Name the first coefficient that is infinite or NaN."""
    finite = np.isfinite(A.data)
    if not finite.all():
        k = int(np.argmin(finite))
        row = np.searchsorted(A.indptr, k, side="right") - 1
        raise ValueError(f"A[{row}, {A.indices[k]}] is {describe(A.data[k])}; it must be finite")


def describe(value: float) -> str:
    """A number that is not finite, for a message."""
    return "NaN (not a number)" if np.isnan(value) else str(value)


def canonical_csr(A: Matrix) -> sparse.csr_array:
    """A copy of `A` with finite, sorted entries, repeats added exactly and zeros left out."""
    A = raw_csr(A)
    check_finite(A)
    if A.has_canonical_format and A.data.all():
        return A.copy()
    A = class_sums(A, np.arange(A.shape[1], dtype=np.int32), A.shape[1])
    check_finite(A)
    return A


def sum_by_class(A: sparse.csr_array, rows: Ints, classes: Ints, count: int) -> sparse.csr_array:
    """The given rows of `A`, with column j added into column `classes[j]` of `count`.

    Sums that cancel as rationals leave no entry. `A` must come from `raw_csr` and be finite.
    """
    arrays = native.factor(A.indptr, A.indices, A.data, rows, classes)
    result = sparse.csr_array(arrays, shape=(len(rows), count))
    result.has_canonical_format = True
    return result


def class_sums(A: sparse.csr_array, classes: Ints, count: int) -> sparse.csr_array:
    """`sum_by_class` for all rows."""
    return sum_by_class(A, np.arange(A.shape[0], dtype=np.int32), classes, count)


def rescaled(A: sparse.csr_array, rows: Floats, cols: Floats | None = None) -> sparse.csr_array:
    """`A` with its rows and columns times these factors. Zeros stay in it."""
    data = np.repeat(rows, np.diff(A.indptr))
    data *= A.data
    if cols is not None and not (cols == 1).all():
        data *= cols[A.indices]
    return sparse.csr_array((data, A.indices, A.indptr), shape=A.shape)


def stacked(matrices: Sequence[sparse.csr_array]) -> sparse.csr_array:
    """One under the other. Unlike SciPy's `vstack`, this has no Python call for each."""
    starts = [matrix.indptr for matrix in matrices]
    lengths = np.diff(np.concatenate(starts))
    lengths = np.delete(lengths, np.cumsum(list(map(len, starts)))[:-1] - 1)
    indptr = np.concatenate([[0], np.cumsum(lengths)])
    shape = len(lengths), matrices[0].shape[1]
    check_size(*shape, indptr[-1])
    data = np.concatenate([matrix.data for matrix in matrices])
    indices = np.concatenate([matrix.indices for matrix in matrices], dtype=np.int32)
    return sparse.csr_array((data, indices, indptr.astype(np.int32)), shape=shape)


def classify(*vectors: Floats) -> Ints:
    """Number the positions so that those agree which are equal in every vector.

    Equality is that of coefficients: numbers within 1e-14 are equal, at 1e-12 they are distinct.
    """
    return native.classify([np.ascontiguousarray(vector) for vector in vectors])


def label_array(labels: ArrayLike) -> NDArray[Any]:
    """`labels` as an array that keeps them apart.

    NumPy gives a list one type: it makes "1" of 1 next to a string, and rounds an integer next to a
    float. Such a list keeps its objects.
    """
    try:
        array = np.asarray(labels)
    except ValueError:  # such as tuples of different lengths
        return np.fromiter(labels, dtype=object)  # type: ignore[arg-type]
    if isinstance(labels, np.ndarray) or array.dtype.kind not in "USf":
        return array
    objects = np.array(labels, dtype=object)
    if array.dtype.kind != "f":
        return objects
    long_numbers = objects[np.abs(array) >= _TOLD_APART]
    has_long_integer = any(isinstance(number, Integral) for number in long_numbers)
    return objects if has_long_integer else array


def number_keys(keys: Iterable[Hashable]) -> Ints:
    """Equal keys get the same number, in the order of their first appearance."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int32)


def number_by_appearance(labels: ArrayLike) -> Ints:
    """Number the distinct labels (or rows of labels) in order of first appearance."""
    labels = label_array(labels)
    if labels.dtype == object:
        return number_keys(map(tuple, labels) if labels.ndim > 1 else labels)
    axis = 0 if labels.ndim > 1 else None
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True, axis=axis)
    rank = np.empty(len(first), dtype=np.int32)
    rank[np.argsort(first)] = np.arange(len(first))
    return rank[inverse.ravel()]


def row_of_entries(A: sparse.csr_array) -> Ints:
    """The row of each stored entry."""
    return np.repeat(np.arange(A.shape[0], dtype=np.int32), np.diff(A.indptr))


def dot(a: Floats, b: Floats) -> float:
    # BLAS would wake its threads, which takes longer than the product.
    return float(np.einsum("i,i", a, b))


def freeze(*values: object) -> None:
    """Make those of `values` that are arrays read-only."""
    for value in values:
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
