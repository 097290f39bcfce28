"""Keeps what the user stated where a double cannot, for exact solving."""

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import Matrix, in_native_order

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
    is_exact = hasattr(value, "denominator") or (hasattr(value, "is_finite") and value.is_finite())
    return is_exact and abs(value) > int(LARGEST_DOUBLE)


def dense_terms(given: Any, shape: tuple[int, ...]) -> Terms | None:
    """The numbers in `given`, which is spread over `shape`, that a double may not hold."""
    array = np.asarray(given)
    is_native = array.dtype.kind in "biuf" and array.dtype.itemsize <= 8
    is_doubles = array is given and array.dtype.kind == "f"
    if is_native and (is_doubles or not _is_large(array).any()):
        return None
    # NumPy and pandas round integers that stand among floats, unless they are asked for objects.
    objects = given.astype(object) if hasattr(given, "astype") else given
    flat = np.broadcast_to(np.array(objects, dtype=object), shape).ravel()
    exact = np.fromiter(map(_exact_value, flat), object, len(flat))
    places = np.flatnonzero([value is not None for value in exact])
    return Terms(places, exact[places]) if len(places) else None


def _exact_value(value: Any) -> Any:
    """As Python's own integer or Fraction; None if it is no more than a double."""
    if isinstance(value, np.ndarray):
        value = value[()]
    if isinstance(value, float | np.float32 | np.float16):
        return None
    if isinstance(value, int | np.integer):
        return int(value) if abs(int(value)) > WHOLE_DOUBLES else None
    from decimal import Decimal
    from fractions import Fraction

    if hasattr(value, "denominator"):
        return Fraction(int(value.numerator), int(value.denominator))
    try:
        numerator, denominator = (
            Decimal(value) if isinstance(value, str) else value
        ).as_integer_ratio()
    except (AttributeError, ArithmeticError, ValueError):  # infinite, or only known as a double
        return None
    return Fraction(int(numerator), int(denominator))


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
    entries = in_native_order(given).tocoo()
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
