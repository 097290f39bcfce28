"""Orbits of the automorphism group: the paper's Sr."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from crlp.arrays import Ints, Matrix, canonical_csr, classify, number_by_appearance, row_of_entries
from crlp.partition.classes import Partition
from crlp.partition.refinement import refine
from crlp.runtime import memory_bytes, require

_LIST_BYTES = 40  # for an integer in a list


@dataclass(frozen=True)
class Graph:
    """A graph with coloured vertices and plain edges, which is all that the engines take."""

    colours: Ints
    edges: NDArray[np.int64]  # one pair a row


def orbits(
    A: Matrix,
    row_colours: ArrayLike | None = None,
    col_colours: ArrayLike | None = None,
    *,
    engine: str = "nauty",
    threads: int | None = None,
) -> Partition:
    """Find the orbits of a matrix: the rows, and columns, that its symmetries exchange.

    A symmetry, or *automorphism*, permutes the rows and the columns, and leaves the matrix and the
    labels as they were (the paper's Section 7.2).

    Args:
        A: a dense matrix, or one in any SciPy sparse format.
        row_colours: a label for each row; rows with different labels stay apart. Floats are
            compared as coefficients are, and other labels as Python compares them, so 1 and "1"
            differ. By default all rows start alike.
        col_colours: the same for the columns. By default they all start alike.
        engine: "nauty", the default, or "bliss", which is sparse and usually much faster. Each
            needs the extra of its name.
        threads: how many threads may work. The default is the environment variable CRLP_THREADS, or
            else the number of processors, up to 8. The result does not depend on it.

    Returns:
        A `Partition`. It is equitable, and has at least as many classes as that of `refine`.

    Raises:
        ValueError: the engine is unknown, an entry is not finite, or the labels do not fit `A`.
        MemoryError: nauty's bit for each pair of vertices would take over half the memory; or the
            matrix has so many copies of a part that their symmetries would not fit.
        ModuleNotFoundError: the engine is not installed.

    Notes:
        Either engine can take exponential time, and cannot be interrupted from Python. Identical
        rows or columns reach it as one.

    Examples:
        >>> import crlp
        >>> crlp.orbits([[1, 2, 0], [2, 1, 0], [0, 0, 3]]).cols.tolist()
        [0, 0, 1]
    """
    if engine not in _ENGINES:
        raise ValueError(f"engine must be 'nauty' or 'bliss', not {engine!r}")
    A = canonical_csr(A)
    rows, cols = A.shape
    classes = refine(A, row_colours, col_colours, threads=threads)
    graph, members = encode(A, classes)
    orbit = np.arange(rows + cols)
    if len(members):
        graph, stands_for = without_twins(graph)
        _check_room_for_generators(graph)
        orbit[members] = rows + cols + _ENGINES[engine](graph)[stands_for[: len(members)]]
    return Partition(orbit[:rows], orbit[rows:])


def encode(A: sparse.csr_array, classes: Partition) -> tuple[Graph, NDArray[np.int64]]:
    """A small graph with the automorphisms of `A`, and the rows and columns that it starts with.

    Automorphisms keep the colour classes, so these can colour the vertices. Then:
    - A row or column alone in its class is left out. It is fixed, and its entries are constant on
      each class of the other side, so they tell no members apart.
    - Between two classes, the commonest coefficient is a plain edge.
    - Any other coefficient runs through an extra vertex of its own colour, which all such entries
      of one row share.
    """
    colour = np.concatenate([classes.rows, classes.cols + np.int64(classes.shape[0])])
    shared = np.bincount(colour)[colour] > 1
    members = np.flatnonzero(shared)
    vertex = np.cumsum(shared) - 1
    row, col = row_of_entries(A), A.indices + np.int64(A.shape[0])
    kept = shared[row] & shared[col]
    row, col, value = row[kept], col[kept], classify(A.data[kept]).astype(np.int64)
    values = int(value.max(initial=0)) + 1

    block = np.unique(colour[row] * len(colour) + colour[col], return_inverse=True)[1]
    kinds, counts = np.unique(block * values + value, return_counts=True)
    ranked = kinds[np.lexsort((-counts, kinds // values))]
    commonest = ranked[np.unique(ranked // values, return_index=True)[1]] % values
    plain = value == commonest[block]

    extras, extra = np.unique(vertex[row[~plain]] * values + value[~plain], return_inverse=True)
    edges = [
        (vertex[row[plain]], vertex[col[plain]]),
        (extras // values, len(members) + np.arange(len(extras))),
        (len(members) + extra, vertex[col[~plain]]),
    ]
    colours = np.concatenate([colour[members], len(colour) + extras % values])
    return Graph(number_by_appearance(colours), np.hstack(edges).T), members


def without_twins(graph: Graph) -> tuple[Graph, NDArray[np.int64]]:
    """One vertex for all that have the same colour and neighbours, coloured by how many they are;
    and the vertex that stands for each old one. An engine would spend a generator on every twin.
    """
    size, pairs = len(graph.colours), np.vstack([graph.edges, graph.edges[:, ::-1]])
    adjacency = sparse.csr_array((np.ones(len(pairs), np.int8), pairs.T), shape=(size, size))
    # Twins share any sum over their neighbours, so only those who share one are compared.
    sums = adjacency @ np.random.default_rng(0).integers(2**31, size=size)
    _, group, counts = np.unique(sums, return_inverse=True, return_counts=True)
    leader, first = np.arange(size), dict[tuple[int, bytes], int]()
    for v in np.flatnonzero(counts[group] > 1).tolist():
        neighbours = adjacency.indices[adjacency.indptr[v] : adjacency.indptr[v + 1]]
        leader[v] = first.setdefault((graph.colours[v], neighbours.tobytes()), v)
    kept, stands_for, twins = np.unique(leader, return_inverse=True, return_counts=True)
    if len(kept) == size:
        return graph, stands_for
    edges = stands_for[graph.edges[(leader[graph.edges] == graph.edges).all(axis=1)]]
    return Graph(
        number_by_appearance(graph.colours[kept] * np.int64(size + 1) + twins), edges
    ), stands_for


def _check_room_for_generators(graph: Graph) -> None:
    """Both engines give each generator as a list of all vertices, and need one for each part of the
    graph that is a copy of another."""
    size, available = len(graph.colours), memory_bytes()
    if _LIST_BYTES * size * size <= available // 2:
        return
    from scipy.sparse.csgraph import connected_components

    joined = sparse.csr_array((np.ones(len(graph.edges)), graph.edges.T), shape=(size, size))
    count, part = connected_components(joined, directed=False)
    weights = np.random.default_rng(0).integers(2**20, size=size)[graph.colours]
    copies = count - len(np.unique(np.bincount(part, weights)))
    if (needed := _LIST_BYTES * size * copies) > available // 2:
        raise MemoryError(
            f"the {copies:,} generators that exchange equal parts of the model need "
            f"{needed / 2**30:.1f} GiB, too much for {available / 2**30:.1f} GiB of memory; "
            "use refinement"
        )


def _nauty(graph: Graph) -> NDArray[np.int64]:
    size = len(graph.colours)
    # pynauty keeps a bit for each pair of vertices, and nauty addresses them with 32-bit words.
    needed, available = size * ((size + 63) // 64) * 8, memory_bytes()
    if needed > min(available // 2, 8 * (2**31 - 1)):
        raise MemoryError(
            f"pynauty's dense graph on {size:,} vertices needs {needed / 2**30:.1f} GiB, too much "
            f"for {available / 2**30:.1f} GiB of memory; use bliss, which is sparse"
        )
    pynauty = require("pynauty")
    adjacency = sparse.csr_array((np.ones(len(graph.edges)), graph.edges.T), shape=(size, size))
    ends, starts = adjacency.indices.tolist(), adjacency.indptr.tolist()
    cells: list[set[int]] = [set() for _ in range(graph.colours.max() + 1)]
    for v, colour in enumerate(graph.colours.tolist()):
        cells[colour].add(v)
    neighbours = {v: ends[starts[v] : starts[v + 1]] for v in range(size)}
    dense = pynauty.Graph(size, adjacency_dict=neighbours, vertex_coloring=cells)
    return np.array(pynauty.autgrp(dense)[3])


def _bliss(graph: Graph) -> NDArray[np.int64]:
    from scipy.sparse.csgraph import connected_components

    size = len(graph.colours)
    igraph = require("igraph").Graph(n=size, edges=graph.edges)
    moves = [np.empty((2, 0), dtype=np.int64)]
    for image in map(np.array, igraph.automorphism_group(color=graph.colours.tolist())):
        moved = np.flatnonzero(image != np.arange(size))
        moves.append(np.array([moved, image[moved]]))
    pairs = np.hstack(moves)
    joined = sparse.csr_array((np.ones(pairs.shape[1]), pairs), shape=(size, size))
    return connected_components(joined, directed=False)[1].astype(np.int64)


_ENGINES: dict[str, Callable[[Graph], NDArray[np.int64]]] = {"nauty": _nauty, "bliss": _bliss}
