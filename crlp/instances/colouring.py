"""Edge colouring."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from crlp.instances.graphs import Size, numbered
from crlp.instances.incidence import check_room, incidence
from crlp.model import LinearProgram


def check_colouring(graph: Size) -> None:
    cols = graph.edges * graph.degree
    check_room(graph.edges + graph.vertices * graph.degree, cols, 3 * cols)


def edge_colouring(edges: ArrayLike) -> LinearProgram:
    """Build the relaxation of colouring a graph's edges with as many colours as its degree.

    Args:
        edges: the graph, as pairs of vertices with any labels. The vertices are numbered in the
            sorted order of their labels.

    Returns:
        A `crlp.LinearProgram` with a variable in [0, 1] for each edge and colour. Each edge sums to
        1, and each colour to at most 1 at each vertex. The largest degree gives the number of
        colours.

    Raises:
        ValueError: the edges are no pairs.
        MemoryError: the model would not fit in memory. Nothing has been built by then.

    Examples:
        >>> import crlp
        >>> crlp.instances.edge_colouring([(0, 1), (1, 2), (0, 2)])
        <LinearProgram: minimise over 6 columns, 9 rows, 18 nonzeros>
    """
    vertices, ends = numbered(edges, check_colouring)
    count, colours = len(ends), int(np.bincount(ends.ravel()).max())
    each_edge = sparse.kron(sparse.eye_array(count), np.ones((1, colours)), format="csr")
    at_vertex = incidence(ends, vertices).T
    each_vertex = sparse.kron(at_vertex, sparse.eye_array(colours), format="csr")
    return LinearProgram(
        np.ones(count * colours),
        sparse.vstack([each_edge, each_vertex], format="csr"),
        row_lower=np.repeat([1, -np.inf], [count, each_vertex.shape[0]]),
        row_upper=1,
        col_upper=1,
    )
