"""Orthogonal, covering and packing arrays.

A variable counts the copies, at most u, of a word of length k over s symbols. A row sums the words
that show one pattern on t places, and compares the sum with `index` (λ).
"""

import math

import numpy as np
from scipy import sparse

from crlp.instances.incidence import check_room, expect, incidence, subsets
from crlp.model import LinearProgram


def oa(index: int, k: int, s: int, t: int, u: int, *, independent: bool = False) -> LinearProgram:
    """Build the relaxation of an orthogonal array.

    Args:
        index: λ; each pattern of symbols on each t places appears exactly this often.
        k: the length of a word.
        s: the number of symbols.
        t: the strength, which is the number of places in a pattern.
        u: the most copies of one word.
        independent: keep only the rows that are linearly independent of earlier ones. Default
            False.

    Returns:
        A `crlp.LinearProgram` that minimises the sum of the copies of each word.

    Raises:
        ValueError: a parameter is out of range.
        MemoryError: the model would not fit in memory. Nothing has been built by then.

    Examples:
        >>> import crlp
        >>> round(crlp.solve(crlp.instances.oa(1, 3, 2, 2, 1)).objective, 4)
        4.0
    """
    A = _patterns(k, s, t)
    if independent:
        A = A[_independent(k, s, t)]
    return LinearProgram(np.ones(s**k), A, index, index, col_upper=u)


def ca(index: int, k: int, s: int, t: int, u: int) -> LinearProgram:
    """Build the relaxation of a smallest covering array.

    Args:
        index: λ; each pattern of symbols on each t places appears at least this often.
        k: the length of a word.
        s: the number of symbols.
        t: the strength, which is the number of places in a pattern.
        u: the most copies of one word.

    Returns:
        A `crlp.LinearProgram` that minimises the sum of the copies of each word.

    Raises:
        ValueError: a parameter is out of range.
        MemoryError: the model would not fit in memory. Nothing has been built by then.

    Examples:
        >>> import crlp
        >>> round(crlp.solve(crlp.instances.ca(1, 3, 2, 2, 1)).objective, 4)
        4.0
    """
    A = _patterns(k, s, t)
    return LinearProgram(np.ones(s**k), A, row_lower=index, col_upper=u)


def pa(index: int, k: int, s: int, t: int, u: int) -> LinearProgram:
    """Build the relaxation of a largest packing array.

    Args:
        index: λ; each pattern of symbols on each t places appears at most this often.
        k: the length of a word.
        s: the number of symbols.
        t: the strength, which is the number of places in a pattern.
        u: the most copies of one word.

    Returns:
        A `crlp.LinearProgram` that minimises minus the sum of the copies of each word.

    Raises:
        ValueError: a parameter is out of range.
        MemoryError: the model would not fit in memory. Nothing has been built by then.

    Examples:
        >>> import crlp
        >>> round(crlp.solve(crlp.instances.pa(1, 3, 2, 2, 1)).objective, 4)
        -4.0
    """
    A = _patterns(k, s, t)
    return LinearProgram(-np.ones(s**k), A, row_upper=index, col_upper=u)


def _patterns(k: int, s: int, t: int) -> sparse.csr_array:
    """Rows by places and then by pattern, each in lexicographic order."""
    expect(1 <= t <= k <= 64 and s >= 2, "an array needs 1 <= t <= k <= 64 and s >= 2")
    check_room(math.comb(k, t) * s**t, s**k, math.comb(k, t) * s**k)
    digits = np.arange(s**k)[:, None] // s ** np.arange(k - 1, -1, -1) % s
    places = subsets(k, t)
    rows = np.broadcast_to(np.arange(len(places)), (s**k, len(places)))
    for place in places.T:
        rows = rows * s + digits[:, place]
    return incidence(rows, len(places) * s**t).T.tocsr()


def _independent(k: int, s: int, t: int) -> np.ndarray:
    """The rows of `_patterns` that earlier rows do not span.

    Take a pattern, and the places where it does not hold the last symbol. Up to earlier patterns on
    the same t places, its row is the indicator of what it shows on that subset alone. Those
    indicators are independent, so a row is new exactly where its subset and symbols first occur.
    """
    patterns = np.arange(s**t)[:, None] // s ** np.arange(t - 1, -1, -1) % s
    words = (s - 1 - patterns) @ (s ** subsets(k, t)).T
    return np.sort(np.unique(words.T.ravel(), return_index=True)[1])
