"""Lovász's number ϑ of a graph, and Schrijver's ϑ′, as semidefinite programs."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from crlp.cones import Semidefinite
from crlp.instances.graphs import Size, numbered
from crlp.instances.incidence import check_room
from crlp.model import ConvexProgram, LinearProgram


def check_theta(graph: Size) -> None:
    entries = graph.vertices**2
    check_room(entries, entries, 4 * entries)


def theta(edges: ArrayLike, *, prime: bool = False, primal: bool = False) -> ConvexProgram:
    """Build Lovász's number ϑ of a graph, or Schrijver's ϑ′, as a semidefinite program.

    ϑ is the least t for which t I - J + Y is semidefinite, where J is all ones and Y is zero but on
    the edges. This form has no equality, and so suits SDPA files.

    Args:
        edges: the graph, as pairs of vertices with any labels. The vertices are numbered in the
            sorted order of their labels. A vertex without edges cannot be named; each would add 1.
        prime: give ϑ′, for which Y may also be negative on other pairs. Default False.
        primal: state the dual of that: the largest sum of the entries of a semidefinite X that has
            trace 1, is zero on the edges, and for ϑ′ is nowhere negative. Default False.

    Returns:
        A `crlp.ConvexProgram`.

    Raises:
        ValueError: the edges are no pairs.
        MemoryError: the model would not fit in memory. Nothing has been built by then.

    Examples:
        >>> import crlp
        >>> pentagon = crlp.instances.theta([(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)])
        >>> round(crlp.solve(pentagon).objective ** 2, 4)
        5.0
    """
    order, ends = numbered(edges, check_theta)
    is_edge = np.zeros((order, order), dtype=bool)
    is_edge[tuple(ends.T)] = is_edge[tuple(ends.T[::-1])] = True
    np.fill_diagonal(is_edge, False)
    return _primal(is_edge, prime) if primal else _dual(is_edge, prime)


def _primal(is_edge: np.ndarray, prime: bool) -> ConvexProgram:
    i, j = np.triu_indices(len(is_edge))
    is_zero, is_diagonal = is_edge[i, j], i == j
    lp = LinearProgram(
        2.0 - is_diagonal,
        [1.0 * is_diagonal],
        row_lower=1,
        row_upper=1,
        col_lower=np.where(is_zero | prime, 0.0, -np.inf),
        col_upper=np.where(is_zero, 0.0, np.inf),
        maximize=True,
    )
    return ConvexProgram(lp, None, [Semidefinite(_entries(i, j, len(is_edge)))])


def _dual(is_edge: np.ndarray, prime: bool) -> ConvexProgram:
    order = len(is_edge)
    i, j = np.nonzero(np.triu(is_edge | prime, 1))
    upper = np.append(np.inf, np.where(is_edge[i, j], np.inf, 0.0))
    lp = LinearProgram(np.append(1.0, np.zeros(len(i))), col_lower=-np.inf, col_upper=upper)
    identity = sparse.eye_array(order).reshape((order**2, 1))
    A = sparse.hstack([identity, _entries(i, j, order)], format="csr")
    return ConvexProgram(lp, None, [Semidefinite(A, -1.0)])


def _entries(i: np.ndarray, j: np.ndarray, order: int) -> sparse.csr_array:
    """Variable k is the entry (i[k], j[k]) and its mirror image."""
    variables, is_mirrored = np.arange(len(i)), i != j
    rows = np.append(i * order + j, (j * order + i)[is_mirrored])
    cols = np.append(variables, variables[is_mirrored])
    return sparse.csr_array((np.ones(len(rows)), (rows, cols)), shape=(order**2, len(i)))
