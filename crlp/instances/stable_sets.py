"""Stable sets."""

import numpy as np
from numpy.typing import ArrayLike

from crlp.instances.graphs import Size, numbered
from crlp.instances.incidence import check_room, incidence
from crlp.model import LinearProgram


def check_stable_set(graph: Size) -> None:
    check_room(graph.edges, graph.vertices, 2 * graph.edges)


def stable_set(edges: ArrayLike) -> LinearProgram:
    """Most vertices of a graph, given as pairs, such that the two ends of each edge sum to <= 1.

    >>> stable_set([(0, 1), (1, 2), (0, 2)])
    <LinearProgram: maximise over 3 columns, 3 rows, 6 nonzeros>
    """
    vertices, ends = numbered(edges, check_stable_set)
    A = incidence(ends, vertices)
    return LinearProgram(np.ones(vertices), A, row_upper=1, col_upper=1, maximize=True)
