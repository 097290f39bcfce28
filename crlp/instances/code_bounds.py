"""Delsarte's linear programming bound for codes."""

import math

import numpy as np

from crlp.arrays import check_size
from crlp.instances.incidence import check_room, expect
from crlp.model import LinearProgram
from crlp.model.stated import within_doubles


def _krawtchouk(n: int, q: int, i: int) -> list[int]:
    """K_k(i) for k from 0 to n, by the three-term recurrence."""
    values = [1, (q - 1) * n - q * i]
    for k in range(1, n):
        total = ((n - k) * (q - 1) + k - q * i) * values[k] - (q - 1) * (n - k + 1) * values[k - 1]
        values.append(total // (k + 1))
    return values


def delsarte(n: int, d: int, q: int = 2) -> LinearProgram:
    """Build Delsarte's bound on the number of words in an error-correcting code.

    It maximises 1 + Σ aᵢ over aᵢ ≥ 0 for d ≤ i ≤ n, where Σ Kₖ(i) aᵢ ≥ -Kₖ(0) for each Krawtchouk
    polynomial Kₖ. It does not fold. From about length 57 the coefficients outgrow a double; they
    are kept for `exact=True`.

    Args:
        n: the length of a word.
        d: the least number of places in which two words differ.
        q: the number of letters. Default 2.

    Returns:
        A `crlp.LinearProgram`.

    Raises:
        ValueError: a parameter is out of range.
        MemoryError: the model would not fit in memory. Nothing has been built by then.

    Examples:
        >>> import crlp
        >>> crlp.solve(crlp.instances.delsarte(24, 8), exact=True).exact.objective
        Fraction(4096, 1)
    """
    expect(1 <= d <= n and q >= 2, "Delsarte's bound needs 1 <= d <= n and q >= 2")
    check_size(n, n, n * n)  # before any of them becomes a float
    check_room(n, n, n * n * math.ceil(1 + n * math.log2(q) / 200))
    distances = range(d, n + 1)
    columns = np.array([_krawtchouk(n, q, i)[1:] for i in distances], dtype=object)
    sides = [-value for value in _krawtchouk(n, q, 0)[1:]]
    lp = LinearProgram(
        np.ones(len(distances)),
        columns.T,
        sides,
        maximize=True,
        offset=1,
        row_names=[f"k{k}" for k in range(1, n + 1)],
        col_names=[f"a{i}" for i in distances],
    )
    # A side from -1e20 would count as infinite.
    return lp.derive(row_lower=within_doubles(sides).astype(np.float64), stated=lp.stated)
