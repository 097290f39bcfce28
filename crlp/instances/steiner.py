"""Steiner triple systems."""

from itertools import permutations

import numpy as np

from crlp.instances.incidence import Table, check_room, expect, incidence
from crlp.model import LinearProgram

# Row r names the layer that each point of a triple goes to, in the r-th way to use all three.
_ACROSS_LAYERS = np.argsort(list(permutations(range(3))), axis=1)
_WITHIN_LAYERS = np.array([[0, 0, 0], [1, 1, 1], [2, 2, 2]])


def sts(v: int) -> LinearProgram:
    """Build the relaxation of the fewest points that meet all triples of a Steiner system.

    The system comes from tripling a smaller one where there is one, and otherwise from Bose's
    construction. The points and triples are in the order of François Margot's benchmark files,
    since the time that a search for automorphisms takes depends on it.

    Args:
        v: the number of points, which is 7 or an odd multiple of 3.

    Returns:
        A `crlp.LinearProgram` with a variable in [0, 1] for each point. It minimises their sum,
        where each triple sums to at least 1.

    Raises:
        ValueError: a parameter is out of range.
        MemoryError: the model would not fit in memory. Nothing has been built by then.

    Examples:
        >>> import crlp
        >>> round(crlp.solve(crlp.instances.sts(27)).objective, 4)
        9.0
    """
    expect(v == 7 or (v > 0 and v % 6 == 3), "sts needs v = 7 or an odd multiple of 3")
    check_room(v * (v - 1) // 6, v, v * (v - 1) // 2)
    return LinearProgram(np.ones(v), incidence(_triples(v), v), row_lower=1, col_upper=1)


def _triples(v: int) -> Table:
    """The points lie in three layers of n, and point p of layer i has the number i n + p."""
    if v == 7:  # the Fano plane
        return np.sort((np.arange(7)[:, None] + [0, 1, 3]) % 7)
    n = v // 3
    vertical = np.arange(v).reshape(3, n).T
    if n % 6 != 3 and n != 7:
        return np.vstack([_bose(n), vertical])
    layers = np.vstack([_WITHIN_LAYERS, _ACROSS_LAYERS])
    copies = _triples(n) + n * layers[:, None, :]  # nine of each old triple
    if v % 7 == 0:  # Margot lists those from the Fano plane by old triple, and the others by copy
        return np.vstack([vertical, np.sort(copies.swapaxes(0, 1).reshape(-1, 3))])
    return np.vstack([*copies[:3], vertical, *copies[3:]])


def _bose(n: int) -> Table:
    """Each two points p - d and p + d of a layer, with their midpoint p in the next layer."""
    layer, d, p = np.meshgrid(range(3), range(n // 2, 0, -1), range(n), indexing="ij")
    points = [layer * n + (p - d) % n, layer * n + (p + d) % n, (layer + 1) % 3 * n + p]
    return np.sort(np.stack(points, axis=-1).reshape(-1, 3)).astype(np.int64)
