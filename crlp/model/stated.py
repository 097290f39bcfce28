"""Keeps what the user stated where a double cannot, for exact solving."""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from crlp.arrays import Matrix

WHOLE_DOUBLES = 2**53  # every integer up to here is a double
LARGEST_DOUBLE = sys.float_info.max


@dataclass(frozen=True)
class Terms:
    """The entry at each of `places` is the sum of its `values`, whatever double stands for it.

    A place in a matrix is row * columns + column. A value is a double, or a number of any size.
    """

    places: NDArray[np.int64]
    values: NDArray[Any]

    @staticmethod
    def joined(pieces: list["Terms"]) -> "Terms":
        places = np.concatenate([piece.places for piece in pieces])
        return Terms(places, np.concatenate([piece.values for piece in pieces]))

    def moved(self, new_rows: NDArray[np.int64], columns: int, sign: int) -> "Terms":
        """With row i times `sign` as row `new_rows[i]`, or left out where that is -1."""
        rows, cols = np.divmod(self.places, columns)
        kept = new_rows[rows] >= 0
        return Terms((new_rows[rows] * columns + cols)[kept], sign * self.values[kept])


def within_doubles(values: Any) -> Any:
    """`values` as an array, with the largest double in place of any number beyond it."""
    if values is None or sparse.issparse(values):
        return values
    try:
        array = np.asarray(values)
    except ValueError:
        return values  # the conversion to doubles names the fault
    if array.dtype != object:
        return array
    clipped = [_clipped(value) for value in array.flat]
    return np.fromiter(clipped, object, array.size).reshape(array.shape)


def _clipped(value: Any) -> Any:
    if is_beyond_doubles(value):
        return LARGEST_DOUBLE if value > 0 else -LARGEST_DOUBLE
    return value


def is_beyond_doubles(value: Any) -> bool:
    return _is_exact_number(value) and abs(value) > int(LARGEST_DOUBLE)


def _is_exact_number(value: Any) -> bool:
    """Whether this is an integer, a fraction or a finite Decimal, of any library."""
    return hasattr(value, "denominator") or (hasattr(value, "is_finite") and value.is_finite())


def dense_terms(given: ArrayLike, shape: tuple[int, ...]) -> Terms | None:
    """The fractions and the large integers in `given`, which is spread over `shape`."""
    array = np.asarray(given)
    if array.dtype != object:
        large = array.dtype.kind in "iuf" and _is_large(array).any()
        if not large or (array.dtype.kind == "f" and array is given):
            return None
        array = np.array(given, dtype=object)  # since NumPy rounds integers that stand among floats
    flat = np.broadcast_to(array, shape).ravel()
    places = np.flatnonzero([_needs_keeping(value) for value in flat])
    kept = np.fromiter(map(_as_ratio, flat[places]), object, len(places))
    return Terms(places, kept) if len(places) else None


def _as_ratio(value: Any) -> Any:
    """As Python's own integer or Fraction, whose arithmetic neither overflows nor rounds."""
    from crlp.model.meaning import meaning

    return int(value) if isinstance(value, int | np.integer) else meaning(value)


def _needs_keeping(value: Any) -> bool:
    if isinstance(value, int | np.integer):
        return abs(int(value)) > WHOLE_DOUBLES
    return _is_exact_number(value)


def _is_large(array: NDArray[Any]) -> NDArray[np.bool_]:
    if array.dtype.itemsize < 8:
        return np.zeros(array.shape, dtype=bool)
    return np.isfinite(array) & (np.abs(array.astype(np.float64, copy=False)) >= WHOLE_DOUBLES)


def matrix_terms(given: Matrix, stored: sparse.csr_array) -> Terms | None:
    """The same for a matrix. Of a sparse one, also the repeated entries, whose sum was rounded."""
    if not sparse.issparse(given):
        return dense_terms(given, stored.shape)
    has_repeats = given.nnz > stored.nnz  # or zeros
    has_integers = given.dtype.kind in "iu"
    if not (has_repeats or has_integers):
        return None
    entries = given.tocoo()
    values = entries.data
    kept = _is_large(values) & has_integers
    # Up to 2³¹ integers of this size add up without rounding.
    may_round = (
        has_repeats and not (np.clip(np.rint(values * 1.0), -(2**22), 2**22) == values).all()
    )
    if not (may_round or kept.any()):
        return None
    places = entries.row.astype(np.int64) * stored.shape[1] + entries.col
    if may_round:
        _, group, counts = np.unique(places, return_inverse=True, return_counts=True)
        kept |= counts[group] > 1
    exact_values = values[kept].astype(object if has_integers else np.float64)
    return Terms(places[kept], exact_values) if kept.any() else None
