"""Solves linear equations in doubles. Iterative refinement removes what that leaves.

The sizes here choose a method. None of them can make a wrong answer pass the check.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, rescaled
from crlp.model.fill import is_within_a_second

_MOST_FOR_SVD = 10**7  # operations
_MOST_ITERATIONS, _BALANCINGS = 300, 4
_SHIFT = 1e-9  # of the diagonal of a balanced system, which makes it regular
_SYMMETRIC = dict(permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})

Solver = Callable[[Floats], Floats]


def least_change(A: sparse.csr_array, weights: Floats) -> Solver | None:
    """From a residual of the rows to the step that is least relative to `weights`.

    A square matrix is most likely a basis, which gets a sparse LU. Any other gets least squares.
    """
    from scipy.sparse import linalg

    lengths = abs(A) @ weights
    factors = np.divide(1.0, lengths, out=np.zeros(len(lengths)), where=lengths > 0)
    B, (rows, cols) = rescaled(A, factors, weights), A.shape
    solve: Solver | None = None
    if not (np.isfinite(B.data).all() and B.data.any()):
        return None
    if rows * cols * min(rows, cols) <= _MOST_FOR_SVD:
        solve = np.linalg.pinv(B.toarray(), rcond=1e-15 * np.sqrt(min(rows, cols))).dot
    elif rows == cols:
        solve = _factorised(B, is_symmetric=False)
    if solve is None and (both := saddle_point(sparse.eye_array(cols, format="csr"), B)):
        solve = lambda r: both(np.append(np.zeros(cols), r))[:cols]  # noqa: E731
    elif solve is None:
        solve = lambda r: linalg.lsmr(B, r, atol=0, btol=1e-7, maxiter=_MOST_ITERATIONS)[0]  # noqa: E731
    return lambda residual: weights * solve(factors * residual)


def saddle_point(Q: sparse.csr_array, A: sparse.csr_array) -> Solver | None:
    """Solves nearly with [[Q, Aᵗ], [A, 0]]."""
    if not sum(A.shape):
        return lambda residual: residual
    K, scales = sparse.block_array([[Q, A.T], [A, None]], format="csr"), np.ones(sum(A.shape))
    for _ in range(_BALANCINGS):
        lengths = abs(rescaled(K, scales, scales)).max(axis=1).toarray().ravel()
        scales /= np.sqrt(np.where(lengths > 0, lengths, 1.0))
    shift = sparse.diags_array(np.repeat([_SHIFT, -_SHIFT], [A.shape[1], A.shape[0]]))
    solve = _factorised(rescaled(K, scales, scales) + shift, is_symmetric=True)
    return solve and (lambda residual: scales * solve(scales * residual))


def _factorised(M: sparse.csr_array, is_symmetric: bool) -> Solver | None:
    from scipy.sparse.linalg import splu

    if not is_within_a_second(M, is_symmetric):
        return None
    try:
        return splu(M.tocsc(), **(_SYMMETRIC if is_symmetric else {})).solve
    except RuntimeError:  # it is singular
        return None
