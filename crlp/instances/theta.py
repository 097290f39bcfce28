"""Lovász's number ϑ of a graph, and Schrijver's ϑ′, as semidefinite programs."""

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
    """The least t for which t I - J + Y is semidefinite, where J is all ones.

    Y is zero but on the edges. With `prime`, it may also be negative on other pairs, which gives
    ϑ′. With `primal`, the model is instead the largest sum of the entries of a semidefinite X with
    trace 1 that is zero on the edges, and with `prime` nowhere negative.

    >>> theta([(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)])
    <ConvexProgram: minimise over 6 columns, 0 rows, 0 nonzeros, 1 semidefinite cone>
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
