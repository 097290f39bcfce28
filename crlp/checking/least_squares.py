"""The least step that takes some rows of a matrix to their targets, in doubles.

The sizes here choose a method. None of them can make a wrong answer pass the check.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import Floats, Matrix
from crlp.checking.tolerances import ROUNDING

MOST_DENSE = 250_000  # entries, up to which a dense matrix is the quicker
_MOST_BY_SVD = 10_000  # entries
_MOST_FACTORISED, _MOST_STEPS = 2500, 300  # the order of the normal equations; iterations

_Solver = Callable[[Floats], Floats]


def least_change(
    A: Matrix, rows: NDArray[np.bool_], cols: NDArray[np.bool_], weights: Floats
) -> _Solver:
    """From a residual of these rows to the step of these columns that is least beside `weights`."""
    part, weights = A[rows][:, cols], weights[cols]
    lengths = abs(part) @ weights
    factors = np.divide(1.0, lengths, out=np.zeros(len(lengths)), where=lengths > 0)
    if not (lengths.any() and np.isfinite(lengths).all() and np.isfinite(factors).all()):
        return lambda residual: np.zeros(len(weights))
    if sparse.issparse(part):
        part.data *= np.repeat(factors, np.diff(part.indptr)) * weights[part.indices]
        solve = _sparse_solver(part)
    else:
        solve = _dense_solver(factors[:, None] * part * weights)
    return lambda residual: weights * solve(factors * residual)


def _dense_solver(B: Floats) -> _Solver:
    if B.size > _MOST_BY_SVD:
        return _by_inverse(B, _gram(B))
    try:
        return np.linalg.pinv(B, rcond=ROUNDING).dot
    except np.linalg.LinAlgError:
        return lambda r: np.zeros(B.shape[1])


def _by_inverse(B: Matrix, gram: Floats) -> _Solver:
    try:
        return _by_normal_equations(B, np.linalg.inv(regular_gram(gram)).dot)
    except np.linalg.LinAlgError:
        return lambda r: np.zeros(B.shape[1])


def _sparse_solver(B: sparse.csr_array) -> _Solver:
    from scipy.sparse import linalg

    # Nothing can interrupt a factorisation, so it gets only a matrix that may as well be full.
    if min(B.shape) > _MOST_FACTORISED:
        return lambda r: linalg.lsmr(B, r, atol=0, btol=np.sqrt(ROUNDING), maxiter=_MOST_STEPS)[0]
    gram = _gram(B)
    if 4 * gram.nnz > gram.shape[0] ** 2:  # a quarter full, and so its factors would be full
        return _by_inverse(B, gram.toarray())
    regular = (gram + sparse.diags_array(_shift(gram))).tocsc()
    try:
        lu = linalg.splu(regular, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    except RuntimeError:
        return lambda r: np.zeros(B.shape[1])
    return _by_normal_equations(B, lu.solve)


def _gram(B: Matrix) -> Matrix:
    return B @ B.T if B.shape[0] <= B.shape[1] else B.T @ B


def regular_gram(gram: Floats) -> Floats:
    return gram + np.diag(_shift(gram))


def _shift(gram: Matrix) -> Floats:
    """A diagonal that makes the normal equations regular where rows depend on each other."""
    diagonal = gram.diagonal()
    return np.where(diagonal > 0, ROUNDING * diagonal, 1.0)


def _by_normal_equations(B: Matrix, solve: _Solver) -> _Solver:
    if B.shape[0] <= B.shape[1]:
        return lambda r: B.T @ solve(r)
    return lambda r: solve(B.T @ r)
