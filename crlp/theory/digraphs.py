"""Colour refinement of weighted directed graphs."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from crlp.arrays import Ints, Matrix, canonical_csr
from crlp.partition import refine
from crlp.partition.classes import colour_numbers


def refine_digraph(A: Matrix, colours: ArrayLike | None = None) -> Ints:
    """Carry out colour refinement on a weighted directed graph (Section 1).

    The vertices of a class agree in the weight that they send to, and receive from, each class.

    Args:
        A: a square matrix, in which `A[u, v]` is the weight of the arc from u to v.
        colours: a label for each vertex; different labels stay apart. By default all start alike.

    Returns:
        The class of each vertex, in the coarsest such partition.

    Raises:
        ValueError: `A` is not square, or the labels do not fit it.

    Examples:
        >>> from crlp import theory
        >>> theory.refine_digraph([[0, 1, 1], [0, 0, 0], [0, 0, 0]]).tolist()
        [0, 1, 1]
    """
    A = canonical_csr(A)
    n = A.shape[0]
    if A.shape != (n, n):
        raise ValueError(f"a directed graph needs a square matrix, not one of shape {A.shape}")
    given = colour_numbers(colours, n, "colours")
    layers = np.column_stack(
        [np.arange(2 * n) >= n, np.tile(np.zeros(n) if given is None else given, 2)]
    )
    # A path through a second layer ties row v to column v, without mixing with the weights.
    link = sparse.eye_array(n)
    return refine(sparse.block_array([[A, link], [link, link]]), layers, layers).rows[:n].copy()
