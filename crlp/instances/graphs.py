"""Graphs, each as a table with one edge to a row."""

import math
from collections.abc import Callable, Iterator, Set
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from crlp.instances.incidence import Table, check_room, expect, subsets


class Size(NamedTuple):
    vertices: int
    edges: int
    degree: int  # the largest


# Refuses a graph on which a model would be too large, before that graph is built.
Check: TypeAlias = Callable[[Size], None]


def _check_graph(size: Size) -> None:
    check_room(0, 0, 2 * size.edges)


def numbered(edges: ArrayLike, check: Check = _check_graph) -> tuple[int, Table]:
    """The number of vertices, and the edges with their labels replaced by 0, 1, ..."""
    pairs = np.asarray(list(edges) if isinstance(edges, Set | Iterator) else edges)
    expect(pairs.ndim == 2 and pairs.shape[1] == 2 and len(pairs) > 0, "edges must be pairs")
    names, ends = np.unique(pairs.ravel(), return_inverse=True)
    check(Size(len(names), len(pairs), int(np.bincount(ends).max())))
    return len(names), ends.reshape(-1, 2)


def _simple(*groups: tuple[Table, Table]) -> Table:
    """The distinct edges among the pairs of ends, in lexicographic order."""
    ends = np.hstack([np.reshape(np.broadcast_arrays(*pair), (2, -1)) for pair in groups])
    count = ends.max() + 1
    keys = np.sort(ends.min(axis=0) * count + ends.max(axis=0))
    return np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], count))


def clique(n: int, *, check: Check = _check_graph) -> Table:
    expect(n >= 2, "a clique needs n >= 2")
    check(Size(n, n * (n - 1) // 2, n - 1))
    return subsets(n, 2)


def odd(k: int, *, check: Check = _check_graph) -> Table:
    """The odd graph: subsets of k - 1 out of 2k - 1 points, joined when they are disjoint."""
    expect(2 <= k <= 31, "an odd graph needs 2 <= k <= 31")
    vertices = math.comb(2 * k - 1, k)
    check(Size(vertices, vertices * k // 2, k))
    masks = np.sort((1 << subsets(2 * k - 1, k - 1)).sum(axis=1))
    vertex, point = np.nonzero(masks[:, None] >> np.arange(2 * k - 1) & 1 == 0)
    other = (2 ** (2 * k - 1) - 1) ^ masks[vertex] ^ (1 << point)
    return _simple((vertex, np.searchsorted(masks, other)))


def flower_snark(n: int, *, check: Check = _check_graph) -> Table:
    """n/4 claws; one leaf of each lies on a cycle, and the other two on a cycle twice as long."""
    expect(n >= 12 and n % 8 == 4, "a flower snark needs n = 4k vertices, with k odd and >= 3")
    check(Size(n, 3 * n // 2, 3))
    k = n // 4
    short, long = np.arange(k), np.arange(2 * k)
    return _simple(
        (short, short + k * np.arange(1, 4)[:, None]),
        (k + short, k + (short + 1) % k),
        (2 * k + long, 2 * k + (long + 1) % (2 * k)),
    )


def meredith() -> Table:
    """Petersen's graph with its spokes doubled, and each vertex replaced by K(4,3)."""
    i = np.arange(5)
    outer, inner = 7 * i, 7 * (5 + i)  # vertices 0 to 3 of a copy each have one edge that leaves it
    copies = 7 * np.arange(10)[:, None, None]
    return _simple(
        (copies + np.arange(4)[:, None], copies + np.arange(4, 7)),
        (outer, outer[(i + 1) % 5] + 1),
        (inner, inner[(i + 2) % 5] + 1),
        (outer + 2, inner + 2),
        (outer + 3, inner + 3),
    )


def path(n: int, *, check: Check = _check_graph) -> Table:
    expect(n >= 2, "a path needs n >= 2")
    check(Size(n, n - 1, min(n - 1, 2)))
    return _simple((np.arange(n - 1), np.arange(1, n)))


def cycle(n: int, *, check: Check = _check_graph) -> Table:
    expect(n >= 3, "a cycle needs n >= 3")
    return np.vstack([path(n, check=check), [0, n - 1]])


def cube(dimension: int = 3, *, check: Check = _check_graph) -> Table:
    expect(1 <= dimension <= 30, "a cube needs a dimension from 1 to 30")
    check(Size(2**dimension, dimension * 2 ** (dimension - 1), dimension))
    corners = np.arange(2**dimension)
    return _simple((corners, corners ^ (1 << np.arange(dimension))[:, None]))


def petersen() -> Table:
    return odd(3)


def polarity(q: int, *, check: Check = _check_graph) -> Table:
    """ER(q): the points of the projective plane modulo a prime, joined if orthogonal."""
    check(Size(q * q + q + 1, q * (q + 1) ** 2 // 2, q + 1))
    check_room(0, 0, q**4 // 3)  # for the products of all pairs of points
    expect(q >= 2 and all(q % k for k in range(2, math.isqrt(q) + 1)), "ER(q) needs a prime q")
    plane = [(1, a, b) for a in range(q) for b in range(q)]
    points = np.array([*plane, *((0, 1, a) for a in range(q)), (0, 0, 1)])
    return np.argwhere(np.triu(points @ points.T % q == 0, 1))


def frucht() -> Table:
    i = np.arange(12)
    chords = np.array([-5, -2, -4, 2, 5, -2, 2, 5, -2, -5, 4, 2])
    return _simple((i, (i + 1) % 12), (i, (i + chords) % 12))


def mckay() -> Table:
    return np.array([[1, 2], [1, 3], [2, 3], [3, 4], [4, 5], [5, 6], [6, 7], [6, 8], [7, 8]]) - 1


def grid(n: int, *, check: Check = _check_graph) -> Table:
    expect(n >= 2, "a grid needs n >= 2")
    check(Size(n * n, 2 * n * (n - 1), min(2 * n - 2, 4)))
    cells = np.arange(n * n).reshape(n, n)
    return _simple((cells[:, :-1], cells[:, 1:]), (cells[:-1], cells[1:]))


def snark_line_graph(k: int, corner: int) -> Table:
    """The line graph of the flower snark on 4k vertices, less the triangle that the three edges at
    the vertex `corner` form. Vertex 0 is the centre of a claw, and 2k lies on the long cycle."""
    edges = flower_snark(4 * k)
    meeting = [np.flatnonzero((edges == v).any(axis=1)) for v in range(4 * k) if v != corner]
    return _simple(*((three, np.roll(three, 1)) for three in meeting))


def clique_less(n: int, missing: str) -> Table:
    """The clique on n <= 10 vertices without the given edges, which are written like "01 23"."""
    edges = clique(n)
    return edges[~np.isin(edges @ [10, 1], list(map(int, missing.split())))]


def of5_14_7() -> Table:
    halves = clique_less(7, "01 16 23 34 35"), clique_less(7, "01 12 23 45 56") + 7
    return np.vstack([*halves, [[1, 12], [3, 8], [3, 9]]])


def of7_18_9() -> Table:
    half = clique_less(9, "01 02 34 56 78")
    return np.vstack([half, half + 9, [0, 9]])


def ofsub9() -> Table:
    return clique_less(9, "01 12 23 34 25 58 67")
