"""Error-correcting and covering codes."""

import math

import numpy as np

from crlp.instances.incidence import check_room, expect, incidence, subsets
from crlp.model import LinearProgram


def cod(n: int, d: int, restricted: bool = False) -> LinearProgram:
    """Build the relaxation of a largest binary error-correcting code.

    Args:
        n: the length of a word, up to 64.
        d: the least number of places in which two words differ.
        restricted: keep only the words with at least d ones, as rows and as columns. Default False.

    Returns:
        A `crlp.LinearProgram` with a variable in [0, 1] for each word. It minimises minus their
        sum, where each ball of radius (d - 1) / 2 sums to at most 1.

    Raises:
        ValueError: a parameter is out of range.
        MemoryError: the model would not fit in memory. Nothing has been built by then.

    Examples:
        >>> import crlp
        >>> round(crlp.solve(crlp.instances.cod(7, 3)).objective, 4)
        -16.0
    """
    expect(1 <= d <= n <= 64, "cod needs 1 <= d <= n <= 64")
    radii = range((d - 1) // 2 + 1)
    check_room(2**n, 2**n, 2**n * sum(math.comb(n, r) for r in radii))
    ball = np.concatenate([(1 << subsets(n, r)).sum(axis=1) for r in radii])
    words = np.arange(2**n)
    A = incidence(words[:, None] ^ ball, 2**n)
    if restricted:
        kept = np.flatnonzero(np.bitwise_count(words) >= d)
        A = A[kept][:, kept]
    return LinearProgram(-np.ones(A.shape[1]), A, row_upper=1, col_upper=1)


def codbt(b: int, t: int) -> LinearProgram:
    """Build the relaxation of a smallest covering code of radius 1.

    Args:
        b: the number of binary places in a word.
        t: the number of ternary places.

    Returns:
        A `crlp.LinearProgram` with a variable in [0, 1] for each word. It minimises their sum,
        where each ball of radius 1 sums to at least 1.

    Raises:
        ValueError: a parameter is out of range.
        MemoryError: the model would not fit in memory. Nothing has been built by then.

    Examples:
        >>> import crlp
        >>> round(crlp.solve(crlp.instances.codbt(0, 4)).objective, 4)
        9.0
    """
    expect(0 <= b <= 64 and 0 <= t <= 64, "codbt needs b and t from 0 to 64")
    count = 2**b * 3**t
    check_room(count, count, count * (1 + b + 2 * t))
    words = np.arange(count)
    ball, stride = [words], 1
    for base in [3] * t + [2] * b:
        digit = words // stride % base
        ball += [words + ((digit + step) % base - digit) * stride for step in range(1, base)]
        stride *= base
    A = incidence(np.column_stack(ball), count)
    return LinearProgram(np.ones(count), A, row_lower=1, col_upper=1)
