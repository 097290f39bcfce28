"""Stable sets."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from crlp.instances.graphs import Size, numbered
from crlp.instances.incidence import check_room, incidence
from crlp.model import LinearProgram


def check_stable_set(graph: Size) -> None:
    check_room(graph.edges, graph.vertices, 2 * graph.edges)


def stable_set(edges: ArrayLike) -> LinearProgram:
    """Build the relaxation of a largest set of vertices of which no two are adjacent.

    Args:
        edges: the graph, as pairs of vertices with any labels. The vertices are numbered in the
            sorted order of their labels.

    Returns:
        A `crlp.LinearProgram` with a variable in [0, 1] for each vertex. It maximises their sum,
        where the two ends of each edge sum to at most 1.

    Raises:
        ValueError: the edges are no pairs.
        MemoryError: the model would not fit in memory. Nothing has been built by then.

    Examples:
        >>> import crlp
        >>> round(crlp.solve(crlp.instances.stable_set([(0, 1), (1, 2), (0, 2)])).objective, 4)
        1.5
    """
    vertices, ends = numbered(edges, check_stable_set)
    A = incidence(ends, vertices)
    return LinearProgram(np.ones(vertices), A, row_upper=1, col_upper=1, maximize=True)
