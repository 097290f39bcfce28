"""Estimates the seconds of a solver's longest step, for the worst case, on one processor.

They decide only where a solver runs. Each is first made as if the matrix were dense, which costs
nothing. Only if that is too long does the pattern of the matrix count.
"""

import numpy as np
from scipy import sparse

from crlp.concurrency.placement import BRIEF_SECONDS
from crlp.model import ConvexProgram, fill

_SECONDS_OF_PASSES = BRIEF_SECONDS / 600_000  # for each row, column and nonzero
# The few rows that join all parts of a model, as in a transport problem, leave no band narrow. They
# are told by having this many times the mean number of entries.
_HUB = 4


def of_passes(size: int) -> float:
    """Over so many rows, columns and nonzeros, as for an ordering or a step of presolve."""
    return _SECONDS_OF_PASSES * size


def of_operations(count: float) -> float:
    return float(count) / fill.OPERATIONS_A_SECOND


def of_dense(order: float) -> float:
    """To factorise a symmetric matrix."""
    return of_operations(fill.of_dense(order))


def of_basis(B: sparse.csr_array) -> float:
    """To factorise a sparse matrix that has no symmetry."""
    return of_operations(fill.of_unsymmetric(B))


def of_newton_system(model: ConvexProgram, has_dense_blocks: bool) -> float:
    """To set up and factorise [[Q, Aᵗ], [A, -W]], where A has the rows of the cones too.

    For an interior-point method, W has a dense part for the triangle of each semidefinite block.
    """
    passes, count, cones = of_passes(model.size), model.num_cols, model.cones
    orders = cones.block_orders.astype(float)
    triangles = orders * (orders + 1) / 2 if has_dense_blocks else np.zeros(0)
    # With the rows eliminated first, a dense matrix is left that has a row for each column.
    rows = sum(np.square(np.diff(A.indptr), dtype=float).sum() for A in (model.lp.A, cones.A))
    blocks = np.sum(triangles**3 / 3 + triangles * count * (triangles + count))
    dense = passes + of_operations(rows + blocks) + of_dense(count)
    if dense <= BRIEF_SECONDS or passes > BRIEF_SECONDS:
        return dense

    A, Q = model.lp.A, model.hessian
    parts, weights = [[Q, A.T], [A, None]], np.ones(count + model.num_rows + len(cones.b))
    if cones:  # a further vertex for each joins its rows, and stands for its dense part
        sizes, places = cones.layout.sizes, np.arange(len(cones.b))
        members = sparse.csr_array((np.ones(len(places)), places, np.append(0, sizes.cumsum())))
        parts = [[Q, A.T, cones.A.T, None], [A, None, None, None]]
        parts += [[cones.A, None, None, members.T], [None, None, members, None]]
        weights = np.append(weights, np.ones(len(sizes)))
        if len(triangles):
            weights[-len(sizes) :] = (sizes + np.sqrt(sizes)) / 2
    pattern, least = sparse.block_array(parts, format="csr"), dense
    for most_degree in (_HUB * pattern.nnz / len(weights), np.inf):
        if least > BRIEF_SECONDS:
            operations = fill.of_envelope(pattern, weights, most_degree)
            least = min(least, passes + of_operations(operations))
    return least
