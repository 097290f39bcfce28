"""Bounds the work of a factorisation before it starts, since nothing can interrupt one.

An operation is a multiplication with an addition.
"""

import numpy as np
from scipy import sparse

from crlp.arrays import Floats

OPERATIONS_A_SECOND = 5e9  # in a supernodal factorisation, on one processor
_DENSE_DEGREE = 10  # times the root of the order; as in AMD, such a row is eliminated last


def of_dense(order: float) -> float:
    """The operations to factorise a symmetric matrix."""
    return float(order) ** 3 / 3


def of_unsymmetric(B: sparse.csr_array) -> float:
    """The same for a sparse matrix that has no symmetry."""
    return of_envelope(sparse.block_array([[None, B], [B.T, None]]), np.ones(sum(B.shape)))


def of_envelope(pattern: sparse.sparray, weights: Floats, most_degree: float = np.inf) -> float:
    """The same for a symmetric matrix in reverse Cuthill-McKee order, with its envelope filled.

    A solver's own ordering is seldom worse. Each vertex stands for `weights` rows. Its elimination
    costs the square of the *front*: the later rows that have an entry at or before its place.
    Vertices with more neighbours than `most_degree`, or than AMD allows, are eliminated last.
    """
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    graph, order = sparse.csr_array(pattern), len(weights)
    is_dense = np.diff(graph.indptr) > min(most_degree, _DENSE_DEGREE * np.sqrt(order))
    last = weights[is_dense].sum()
    if is_dense.all():
        return of_dense(last)
    if is_dense.any():
        graph, weights = graph[~is_dense][:, ~is_dense], weights[~is_dense]
    sequence = reverse_cuthill_mckee(graph, symmetric_mode=True)
    places = np.empty_like(sequence)
    places[sequence] = np.arange(len(sequence))
    firsts, has_entries = places.copy(), np.diff(graph.indptr) > 0
    least = np.minimum.reduceat(places[graph.indices], graph.indptr[:-1][has_entries])
    firsts[has_entries] = np.minimum(places[has_entries], least)
    in_turn = weights[sequence]
    fronts = np.bincount(firsts, weights, len(places)).cumsum() - in_turn.cumsum() + in_turn + last
    return float(np.sum(in_turn * fronts**2)) + of_dense(last)


def is_within_a_second(M: sparse.csr_array, is_symmetric: bool) -> bool:
    """Whether a square matrix can be factorised so quickly."""
    if of_dense(M.shape[0]) <= OPERATIONS_A_SECOND:
        return True
    operations = of_envelope(M, np.ones(M.shape[0])) if is_symmetric else of_unsymmetric(M)
    return operations <= OPERATIONS_A_SECOND
