"""What the generators share."""

import math
from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import INDEX_LIMIT, check_size
from crlp.runtime import check_memory

Table: TypeAlias = NDArray[np.int64]

_TOO_MANY = f"more than the limit of {INDEX_LIMIT:,}"


def expect(condition: bool, requirement: str) -> None:
    if not condition:
        raise ValueError(requirement)


def check_room(rows: int, cols: int, entries: int) -> None:
    """Refuse an instance that cannot be built, before any of it is allocated."""
    check_size(rows, cols, entries)
    check_memory(48 * entries + 64 * (rows + cols), f"building {entries:,} nonzeros")


def count_subsets(points: int, size: int) -> int:
    """The binomial coefficient, which is refused where it could take minutes to compute."""
    is_within = min(size, points - size) < INDEX_LIMIT.bit_length()
    expect(is_within, f"the subsets of {size:,} among {points:,} points are {_TOO_MANY}")
    return math.comb(points, size)


def incidence(members: Table, count: int) -> sparse.csr_array:
    """The 0/1 matrix with `count` columns whose row i has its ones at `members[i]`."""
    rows, width = members.shape
    indices = np.sort(members.astype(np.int32), axis=1).ravel()
    indptr = np.arange(rows + 1, dtype=np.int32) * np.int32(width)
    return sparse.csr_array((np.ones(len(indices)), indices, indptr), shape=(rows, count))


def subsets(points: int, size: int) -> Table:
    """All subsets of that size, one to a row, in lexicographic order."""
    if points - size < size <= points:  # by their complements, which come in the reverse order
        left_out = subsets(points, points - size)[::-1]
        is_member = np.ones((len(left_out), points), dtype=bool)
        np.put_along_axis(is_member, left_out, False, axis=1)
        return np.nonzero(is_member)[1].reshape(-1, size)
    table = np.zeros((1, 0), dtype=np.int64)
    for place in range(size):
        least = table[:, -1] + 1 if place else np.zeros(1, dtype=np.int64)
        choices = points - (size - place - 1) - least
        offsets = np.arange(choices.sum()) - np.repeat(np.cumsum(choices) - choices, choices)
        table = np.column_stack([table.repeat(choices, axis=0), least.repeat(choices) + offsets])
    return table


def check_containments(points: int, size: int, parts: Iterable[int]) -> None:
    """Refuse these results of `containment`, one under the other, if they cannot be built."""
    blocks = count_subsets(points, size)
    rows = entries = 0
    for part in parts:
        places = count_subsets(size, part)
        rows, entries = rows + count_subsets(points, part), entries + blocks * places
        check_room(rows, blocks, max(entries, blocks * size, places * part))


def containment(points: int, size: int, part: int) -> sparse.csr_array:
    """Rows are the subsets of size `part`, and columns the blocks of `size` that hold them."""
    check_containments(points, size, [part])
    count = math.comb(points, part)
    blocks, places = subsets(points, size), subsets(size, part)
    # The combinatorial number system, on reflected points, ranks in reverse lexicographic order.
    rank = np.full((len(blocks), len(places)), count - 1)
    for k in range(part):
        later = np.array([min(math.comb(points - 1 - p, part - k), count) for p in range(points)])
        rank -= later[blocks][:, places[:, k]]
    return incidence(rank, count).T.tocsr()
