"""Time and memory of folding convex programs, by size.

The time is all of crlp.reduce, or for convexity all of ConvexProgram, as the median of 5 runs.
Growth is the time per nonzero over that of the row above. Memory is the rise in the peak resident
size of a fresh fork, the result included.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks.scaling import by_size, folded_columns
from crlp.arrays import canonical_csr
from crlp.cones import KINDS, Cones, SecondOrder, Semidefinite
from crlp.cones.cone import Layout
from crlp.instances import graphs
from crlp.model import ConvexProgram, LinearProgram


def _differences(n: int) -> sparse.csr_array:
    """Along the edges of an n × n grid, each of which points either way."""
    edges = graphs.grid(n)
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (len(edges), 1)) * [1, -1]
    return sparse.csr_array((signs.ravel(), edges.ravel(), 2 * np.arange(len(edges) + 1)))


def membrane(nonzeros: float) -> ConvexProgram:
    """Q is the Laplacian of a grid, which is loaded evenly and lies above an obstacle."""
    D = _differences(max(round(math.sqrt(nonzeros / 5)), 2))
    count = D.shape[1]
    lp = LinearProgram(np.ones(count), col_lower=-1.0)
    return ConvexProgram(lp, D.T @ D + sparse.diags_array(4.0 - abs(D).sum(axis=0)))


def _ropes(nonzeros: float) -> ConvexProgram:
    """Each edge of a grid is a cone: |(x_i - x_j, 1)| is at most the edge's own variable."""
    D = _differences(max(round(math.sqrt(nonzeros / 6)), 2))
    edges, points = D.shape
    no_points = sparse.csr_array((edges, points))
    blocks = [[no_points, sparse.eye_array(edges)], [D, None], [no_points, None]]
    by_cone = np.arange(3 * edges).reshape(3, edges).T.ravel()
    A = canonical_csr(sparse.block_array(blocks, format="csr")[by_cone])
    kinds = np.full(edges, KINDS.index(SecondOrder), dtype=np.int8)
    cones = Cones(A, np.tile([0.0, 0.0, 1.0], edges), Layout(np.full(edges, 3)), kinds)
    return ConvexProgram(LinearProgram(np.ones(points + edges), col_upper=9.0), None, cones)


def chain_of_blocks(count: float) -> ConvexProgram:
    """x[k] x[k + 1] >= 1, as semidefinite blocks of order 2. Its ends set all others apart."""
    blocks = np.arange(max(round(count), 2))
    places = np.append(4 * blocks, 4 * blocks + 3), np.append(blocks, blocks + 1)
    A = canonical_csr(sparse.csr_array((np.ones(2 * len(blocks)), places)))
    kinds = np.full(len(blocks), KINDS.index(Semidefinite), dtype=np.int8)
    b = np.tile([0.0, 1.0, 1.0, 0.0], len(blocks))
    cones = Cones(A, b, Layout(np.full(len(blocks), 4)), kinds)
    return ConvexProgram(LinearProgram(np.ones(A.shape[1])), None, cones)


def star(order: float) -> ConvexProgram:
    """Q is that of the sum of (2 x[0] + x[k])², so it has one dense row."""
    count = max(round(order), 2) - 1
    B = sparse.hstack([sparse.csr_array(np.full((count, 1), 2.0)), sparse.eye_array(count)])
    return ConvexProgram(LinearProgram(-np.ones(count + 1)), B.T @ B)


def _stated_again(model: Any) -> int:
    """This tests the convexity of Q."""
    return ConvexProgram(model.lp, model.Q).num_cols


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    for name, make, sizes, work in (
        ("Laplacian of a grid", membrane, (1e6, 1e7), folded_columns),
        ("a cone for each edge", _ropes, (1e6, 1e7), folded_columns),
        ("a cone for each edge, scaled", _ropes, (1e6, 1e7), partial(folded_columns, scaled=True)),
        ("a chain of blocks", chain_of_blocks, (4e3, 4e4, 4e5), folded_columns),
        ("convexity of a Q with a dense row", star, (1e5, 1e6), _stated_again),
    ):
        built = (make(size * scale) for size in sizes)
        sized = ((model, model.hessian.nnz + model.cones.A.nnz) for model in built)
        yield from by_size(name, sized, work)
