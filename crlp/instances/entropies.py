"""Bounds that follow from Shannon's inequalities: secret sharing, and a regenerating code.

A set of random variables is a bit mask S, and its entropy h(S) is column S - 1.
"""

from __future__ import annotations

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from crlp.instances.graphs import Size, numbered
from crlp.instances.incidence import Table, check_room, expect
from crlp.model import LinearProgram


def _rows(width: int, *terms: tuple[int, Any]) -> sparse.csr_array:
    """Row i is the sum of factor * h(sets[i]) over the terms. The empty set has no entropy."""
    sets = np.column_stack(np.broadcast_arrays(*(np.atleast_1d(each) for _, each in terms)))
    factors = np.broadcast_to([float(factor) for factor, _ in terms], sets.shape)
    rows, places = np.nonzero(sets)
    entries = factors[rows, places], (rows, sets[rows, places] - 1)
    return sparse.csr_array(entries, shape=(len(sets), width))


def _shannon(count: int, width: int) -> sparse.csr_array:
    """The elemental inequalities on `count` variables, each as a row that is at least zero."""
    rows = count + math.comb(count, 2) * 2 ** (count - 2)
    check_room(rows, width, 4 * rows)
    sets, everything = np.arange(2**count), 2**count - 1
    singles = 1 << np.arange(count)
    blocks = [_rows(width, (1, everything), (-1, everything - singles))]
    for i, j in itertools.combinations(singles, 2):
        K = sets[sets & (i | j) == 0]
        blocks.append(_rows(width, (1, K | i), (1, K | j), (-1, K | i | j), (-1, K)))
    return sparse.vstack(blocks, format="csr")


def _model(
    costs: dict[str, Any], count: int, blocks: list[tuple[sparse.csr_array, Any, Any]]
) -> LinearProgram:
    """The columns are the entropies and then those in `costs`. A block has rows and two bounds."""
    entropies = [f"h{S}" for S in range(1, 2**count)]
    lower, upper = (
        np.concatenate([np.broadcast_to(block[side], block[0].shape[0]) for block in blocks])
        for side in (1, 2)
    )
    return LinearProgram(
        [0] * len(entropies) + list(costs.values()),
        sparse.vstack([rows for rows, _, _ in blocks], format="csr"),
        lower,
        upper,
        col_names=entropies + list(costs),
    )


def check_sharing(graph: Size) -> None:
    expect(graph.vertices <= 30, "over 30 vertices are too many: each set of them is a column")


def secret_sharing(edges: ArrayLike) -> LinearProgram:
    """Build Shannon's lower bound on the largest share of a secret among a graph's vertices.

    The secret has entropy 1. The two ends of any edge can recover it, and a set of vertices without
    an edge learns nothing.

    Args:
        edges: the graph, as pairs of vertices with any labels. The vertices are numbered in the
            sorted order of their labels.

    Returns:
        A `crlp.LinearProgram` with a variable for the entropy of each set of the vertices and the
        secret, and a last one for the bound.

    Raises:
        ValueError: the edges are no pairs.
        MemoryError: the model would not fit in memory. Nothing has been built by then.

    Examples:
        >>> import crlp
        >>> round(crlp.solve(crlp.instances.secret_sharing([(0, 1), (1, 2), (2, 3)])).objective, 4)
        1.5
    """
    vertices, ends = numbered(edges, check_sharing)
    secret, t = 2**vertices, 2 ** (vertices + 1)  # t is a column, numbered as if it were a set
    shannon = _shannon(vertices + 1, t)
    groups = np.arange(secret)
    is_ignorant = np.ones(secret)
    edge_masks: Table = (1 << ends[:, 0]) | (1 << ends[:, 1])
    for edge in edge_masks:
        is_ignorant[groups & edge == edge] = 0.0
    blocks = [
        (shannon, 0.0, np.inf),
        (_rows(t, (1, groups | secret), (-1, groups)), is_ignorant, is_ignorant),
        (_rows(t, (1, 1 << np.arange(vertices)), (-1, t)), -np.inf, 0.0),
    ]
    return _model({"t": 1}, vertices + 1, blocks)


def regenerating_code(storage_cost: int = 4, repair_cost: int = 6) -> LinearProgram:
    """Build Shannon's bound for Tian's (4,3,3) exact-repair code, for a message of entropy 1.

    Args:
        storage_cost: the weight of A, which is what a node stores. Default 4.
        repair_cost: the weight of B, which is what a node sends to repair another. Default 6.

    Returns:
        A `crlp.LinearProgram` that minimises the weighted sum of A and B, its last two columns.

    Raises:
        ValueError: a weight is not finite.

    Examples:
        >>> import crlp
        >>> crlp.instances.regenerating_code().num_cols
        4097
    """
    pairs = list(itertools.permutations(range(4), 2))
    singles = 1 << np.arange(len(pairs))
    senders, receivers = np.transpose(pairs)
    sent = np.array([singles[senders == node].sum() for node in range(4)])
    received = np.array([singles[receivers == node].sum() for node in range(4)])
    everything = 2 ** len(pairs) - 1
    A, B = everything + 1, everything + 2  # columns, numbered as if they were sets
    blocks = [
        (_shannon(len(pairs), B), 0.0, np.inf),
        (_rows(B, (1, sent | received), (-1, received)), 0.0, 0.0),
        (_rows(B, (1, sent), (-1, A)), -np.inf, 0.0),
        (_rows(B, (1, singles), (-1, B)), -np.inf, 0.0),
        (_rows(B, (1, everything)), 1.0, np.inf),
    ]
    return _model({"A": storage_cost, "B": repair_cost}, len(pairs), blocks)
