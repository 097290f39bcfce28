"""Partitions that are equitable in rational arithmetic, where no two numbers are nearly equal."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from crlp.arrays import Ints, classify, number_keys
from crlp.model.rational import Bounds, finite_doubles
from crlp.model.rationals import RationalMatrix, Rationals, as_int64
from crlp.partition.classes import Partition, Source

_READ_EXACTLY = 2**32  # the kernel takes an integer below this for itself and for no other


def value_colours(values: Rationals) -> Ints:
    """A colour for each distinct value."""
    words = as_int64(values.numerators)
    if words is not None and np.abs(words).max(initial=0) < _READ_EXACTLY:
        return classify(words.astype(np.float64))
    return number_keys(values.numerators.tolist())


def bound_colours(bounds: Bounds, *others: Ints) -> Ints:
    """A colour for each distinct pair of bounds, split by any further colours."""
    kinds = bounds.has_lower + 2 * bounds.has_upper
    colours = kinds, value_colours(bounds.lower), value_colours(bounds.upper), *others
    return classify(*(each.astype(np.float64) for each in colours))


def exact_partition(
    A: RationalMatrix,
    rows: Ints,
    cols: Ints,
    source: Source,
    tick: Callable[[], None],
) -> Partition:
    """What `source` finds from these colours, split further wherever exact sums differ."""
    if A.words is not None and np.abs(A.words).max(initial=0) < _READ_EXACTLY:
        return source(A.with_entries(A.words.astype(np.float64)), rows, cols)
    doubles = A.with_entries(finite_doubles(A.values))
    while True:
        partition = source(doubles, rows, cols)
        tick()
        rows = _split_by_sums(A, partition.rows, partition.cols)
        cols = _split_by_sums(A.T, partition.cols, partition.rows)
        if Partition.numbered(rows, cols).shape == partition.shape:
            return partition


def _split_by_sums(A: RationalMatrix, rows: Ints, cols: Ints) -> Ints:
    """Rows stay together only if they have the same sum over each class of columns."""
    shares_class = np.bincount(rows)[rows] > 1
    if not shares_class.any():
        return rows
    sums = A.part(shares_class, np.ones(len(cols), dtype=bool)).class_sums(cols, len(cols))
    entries = np.column_stack([sums.cols, value_colours(sums.values)])
    starts = np.searchsorted(sums.rows, np.arange(sums.shape[0] + 1)).tolist()
    signatures = np.zeros(len(rows))
    signatures[shares_class] = number_keys(entries[a:b].tobytes() for a, b in pairwise(starts))
    return classify(rows.astype(np.float64), signatures)
