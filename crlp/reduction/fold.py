"""Factors a model through an equitable partition."""

import numpy as np
from numpy.typing import NDArray

from crlp.arrays import Ints, classify, sum_by_class
from crlp.model import LinearProgram
from crlp.partition import Partition
from crlp.partition.classes import Source, first_members
from crlp.reduction.maps import Axis, Reduction


def partition_of(lp: LinearProgram, source: Source) -> Partition:
    """Rows start from classes of equal bounds, columns from classes of equal cost and bounds."""
    colours = classify(lp.c, lp.col_lower, lp.col_upper)
    return source(lp.A, classify(lp.row_lower, lp.row_upper), singled_out(colours, lp.integrality))


def singled_out(colours: Ints, integers: NDArray[np.bool_] | None) -> Ints:
    """An average of integers need not be one, so each integer variable gets a colour of its own."""
    if integers is None:
        return colours
    return np.where(integers, len(colours) + np.arange(len(colours)), colours).astype(np.int32)


def integers_at(lp: LinearProgram, places: Ints) -> NDArray[np.bool_] | None:
    return None if lp.integrality is None else lp.integrality[places]


def fold(lp: LinearProgram, partition: Partition) -> Reduction:
    """The Reduction Lemma 7.1: A' = Cˢ A D and c' = Dᵗ c, and the bounds carry over.

    The partition is equitable, so each class is read off its first member and takes its name.
    """
    rows, cols = first_members(partition.rows), first_members(partition.cols)
    if (len(rows), len(cols)) == lp.A.shape:
        return Reduction.identity(lp)
    row_sizes, col_sizes = np.bincount(partition.rows), np.bincount(partition.cols)
    folded = lp.derive(
        c=lp.c[cols] * col_sizes,
        A=sum_by_class(lp.A, rows, partition.cols, len(cols)),
        row_lower=lp.row_lower[rows],
        row_upper=lp.row_upper[rows],
        col_lower=lp.col_lower[cols],
        col_upper=lp.col_upper[cols],
        row_names=names_at(lp.row_names, rows),
        col_names=names_at(lp.col_names, cols),
        integrality=integers_at(lp, cols),
    )
    axes = Axis.of_classes(partition.rows, row_sizes), Axis.of_classes(partition.cols, col_sizes)
    return Reduction(lp, folded, *axes)


def names_at(names: tuple[str, ...] | None, places: Ints) -> tuple[str, ...] | None:
    return None if names is None else tuple([names[k] for k in places.tolist()])
