"""Covering designs and balanced incomplete block designs."""

from collections.abc import Collection, Iterator

import numpy as np
from scipy import sparse

from crlp.instances.incidence import check_containments, containment, expect
from crlp.model import LinearProgram

# For the appendix's (v, k, t), the covering numbers C(v - s, k - s, t - s) for s = t down to 1: the
# fewest blocks of the smaller design that the blocks on an s-subset form, as in Margot's cov1075.
_COVERING_NUMBERS = {
    (9, 5, 4): (1, 3, 7, 14),
    (10, 5, 3): (1, 3, 8),
    (10, 5, 4): (1, 4, 11, 25),
    (10, 7, 5): (1, 2, 5, 8, 12),
    (10, 7, 6): (1, 3, 6, 12, 20, 30),
    (11, 7, 4): (1, 2, 5, 10),
}


def cov(
    v: int, k: int, t: int, *, without: Collection[int] = (), ordered: bool = False
) -> LinearProgram:
    """Build the relaxation of a covering design: the fewest blocks that cover each t-subset.

    For each s < t, further rows ask for the blocks that each s-subset needs: the covering number
    for the designs of the paper's appendix, and Schönheim's bound on it for all others.

    Args:
        v: the number of points.
        k: the points in a block.
        t: the points in a subset that must be covered.
        without: the levels s to leave out. By default there are none.
        ordered: add rows that break all symmetry, so that no point lies in more blocks than the one
            before it. Default False.

    Returns:
        A `crlp.LinearProgram` that minimises the sum of a variable in [0, 1] for each block.

    Raises:
        ValueError: a parameter is out of range.
        MemoryError: the model would not fit in memory. Nothing has been built by then.

    Examples:
        >>> import crlp
        >>> round(crlp.solve(crlp.instances.cov(7, 3, 2)).objective, 4)
        7.0
    """
    expect(1 <= t <= k <= v, "cov needs 1 <= t <= k <= v")
    check_containments(v, k, (s for s in range(1, t + 1) if s not in without))
    levels, least = [], []
    numbers = _COVERING_NUMBERS.get((v, k, t)) or _schoenheim_bounds(v, k, t)
    for s, needed in zip(range(t, 0, -1), numbers, strict=True):
        if s not in without:
            levels.append(containment(v, k, s))
            least.append(np.full(levels[-1].shape[0], needed))
    if ordered:
        through = containment(v, k, 1)
        levels.append(through[:-1] - through[1:])
        least.append(np.zeros(v - 1))
    A = sparse.vstack(levels, format="csr")
    return LinearProgram(np.ones(A.shape[1]), A, row_lower=np.concatenate(least), col_upper=1)


def _schoenheim_bounds(v: int, k: int, t: int) -> Iterator[int]:
    bound = 1
    yield bound
    for s in range(t - 1, 0, -1):
        bound = -(-(v - s) * bound // (k - s))
        yield bound


def bibd(v: int, k: int, index: int) -> LinearProgram:
    """Build the relaxation of a balanced incomplete block design.

    Args:
        v: the number of points.
        k: the points in a block.
        index: λ, the number of blocks in which each pair of points must lie.

    Returns:
        A `crlp.LinearProgram` that minimises the sum of a variable in [0, λ] for each block.

    Raises:
        ValueError: a parameter is out of range.
        MemoryError: the model would not fit in memory. Nothing has been built by then.

    Examples:
        >>> import crlp
        >>> round(crlp.solve(crlp.instances.bibd(7, 3, 1)).objective, 4)
        7.0
    """
    expect(2 <= k <= v and index >= 1, "bibd needs 2 <= k <= v and index >= 1")
    A = containment(v, k, 2)
    return LinearProgram(np.ones(A.shape[1]), A, index, index, col_upper=index)
