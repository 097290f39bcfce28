"""The partition itself."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from crlp.arrays import Ints, classify, freeze, label_array, number_by_appearance


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Partition:
    """A division of the rows, and of the columns, of a matrix into classes.

    Args:
        rows: any label for each row; equal labels make a class.
        cols: the same for each column.

    Attributes:
        rows: the class of each row, numbered from 0 in order of first appearance.
        cols: the same for each column.
        shape: the number of classes of rows, and of columns.

    Examples:
        >>> import crlp
        >>> p = crlp.Partition(["b", "a", "b"], [7, 7])
        >>> p.rows.tolist(), p.shape
        ([0, 1, 0], (2, 1))
    """

    rows: Ints
    cols: Ints

    def __init__(self, rows: ArrayLike, cols: ArrayLike) -> None:
        self._store(number_by_appearance(rows), number_by_appearance(cols))

    @classmethod
    def numbered(cls, rows: Ints, cols: Ints) -> Self:
        """From classes that are already in order of first appearance."""
        partition = object.__new__(cls)
        partition._store(rows, cols)
        return partition

    def _store(self, rows: Ints, cols: Ints) -> None:
        freeze(rows, cols)
        self.__dict__.update(rows=rows, cols=cols)

    def __setstate__(self, state: dict[str, Ints]) -> None:
        self._store(**state)

    @property
    def shape(self) -> tuple[int, int]:
        """The number of row classes and of column classes."""
        return int(self.rows.max(initial=-1)) + 1, int(self.cols.max(initial=-1)) + 1

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Partition):
            return NotImplemented
        return np.array_equal(self.rows, other.rows) and np.array_equal(self.cols, other.cols)

    def __repr__(self) -> str:
        rows, cols = self.shape
        return (
            f"<Partition: {len(self.rows):,} rows in {rows:,} classes, "
            f"{len(self.cols):,} columns in {cols:,} classes>"
        )


# Finds an equitable partition of a matrix that refines the given row and column colours.
Source: TypeAlias = Callable[[sparse.csr_array, Ints, Ints], Partition]


def first_members(classes: Ints) -> Ints:
    """The first member of each class, for classes numbered in order of first appearance."""
    highest = np.maximum.accumulate(classes)
    is_first = classes >= 0
    is_first[1:] = highest[1:] > highest[:-1]
    return np.flatnonzero(is_first).astype(np.int32)


def colour_numbers(colours: ArrayLike | None, size: int, name: str) -> Ints | None:
    """Users' colours as integers. Floats compare as coefficients do; other labels exactly."""
    if colours is None:
        return None
    array = label_array(colours)
    if array.shape[:1] != (size,) or array.ndim > 2:
        raise ValueError(f"{name} has shape {array.shape}, but it needs {size} entries")
    if array.dtype == np.int32 and array.ndim == 1:
        return np.ascontiguousarray(array)
    if array.dtype.kind == "f" and array.size:
        if np.isnan(array).any():
            raise ValueError(f"{name}[{np.argwhere(np.isnan(array))[0, 0]}] is NaN (not a number)")
        return classify(*array.astype(np.float64).reshape(size, -1).T)
    return number_by_appearance(array)


def with_new_colour(colours: Ints, count: int) -> Ints:
    """For `count` further members, which share it."""
    return np.append(colours, np.full(count, colours.max(initial=-1) + 1, dtype=np.int32))
