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
    """Fewest k-subsets of v points that cover each t-subset.

    For each s < t, further rows ask for the blocks that each s-subset needs: the covering number
    for the designs of the paper's appendix, and Schönheim's bound on it for all others.
    `without` names levels s to leave out. `ordered` adds rows that break all symmetry: no point
    lies in more blocks than the one before it.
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
    """Blocks of k out of v points, so that each pair lies in exactly `index` (λ) of them."""
    expect(2 <= k <= v and index >= 1, "bibd needs 2 <= k <= v and index >= 1")
    A = containment(v, k, 2)
    return LinearProgram(np.ones(A.shape[1]), A, index, index, col_upper=index)
