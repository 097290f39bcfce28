"""Takes the noise out of an answer that is nearly right, in a model whose numbers are near 1.

An interior-point method ends close to the optimal face but never on it. Here that face is guessed,
and the answer is moved onto it by least squares. A wrong guess merely fails the check.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import Floats
from crlp.model import LinearProgram, Solution

_Mask = NDArray[np.bool_]
_NOISE, _RAY_NOISE = 1e-12, 1e-6
_DENSE_ENTRIES = 10**5


def polished(lp: LinearProgram, answer: Solution) -> Solution | None:
    vectors = (answer.x, answer.row_duals, answer.primal_ray, answer.dual_ray)
    if not all(vector is None or np.isfinite(vector).all() for vector in vectors):
        return None
    if answer.status == "optimal" and answer.x is not None and answer.row_duals is not None:
        x, y = _optimum(lp, answer.x, answer.row_duals)
        return replace(answer, x=x, row_duals=y, col_duals=None)
    if answer.status == "infeasible" and answer.dual_ray is not None:
        open_ended = np.isinf(lp.col_lower) | np.isinf(lp.col_upper)
        return replace(answer, dual_ray=_ray(lp.A.T.tocsr(), answer.dual_ray, open_ended))
    if answer.status == "unbounded" and answer.primal_ray is not None:
        bounded = np.isfinite(lp.row_lower) | np.isfinite(lp.row_upper)
        return replace(answer, primal_ray=_ray(lp.A, answer.primal_ray, bounded))
    return None


def _optimum(lp: LinearProgram, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    rows, row_bounds = _held(lp.A @ x, y, lp.row_lower, lp.row_upper)
    cols, col_bounds = _held(x, lp.c - lp.A.T @ y, lp.col_lower, lp.col_upper)
    x = _settle(lp.A, np.where(cols, col_bounds, x), ~cols, rows, row_bounds)
    return x, _settle(lp.A.T.tocsr(), np.where(rows, y, 0.0), rows, ~cols, lp.c)


def _held(values: Floats, duals: Floats, lower: Floats, upper: Floats) -> tuple[_Mask, Floats]:
    """Which values belong on a bound, since their dual is larger than their slack; and on which."""
    below, above = values - lower, upper - values
    slack = np.minimum(below, above)
    return (slack <= np.abs(duals)) | (lower == upper), np.where(below <= above, lower, upper)


def _ray(M: sparse.csr_array, ray: Floats, limited: _Mask) -> Floats:
    """The ray without its tiny entries, and with those of `M @ ray` made zero where `limited`."""
    ray = ray / (np.abs(ray).max(initial=0.0) or 1.0)
    kept = np.abs(ray) > _RAY_NOISE
    vanishing = limited & (np.abs(M @ ray) <= _RAY_NOISE * (1 + abs(M) @ np.abs(ray)))
    return _settle(M, ray * kept, kept, vanishing, np.zeros(M.shape[0]))


def _settle(M: sparse.csr_array, v: Floats, free: _Mask, held: _Mask, targets: Floats) -> Floats:
    """The least change to the `free` entries of `v` that takes `M @ v` to its `held` targets."""
    M, v, scale = M[held], v.copy(), np.abs(v).max(initial=0.0)
    part = M[:, free]
    for _ in range(2 if part.nnz else 0):  # the second round takes out the rounding of the first
        residual = targets[held] - M @ v
        if part.shape[0] * part.shape[1] <= _DENSE_ENTRIES:
            v[free] += np.linalg.lstsq(part.toarray(), residual, rcond=1e-11)[0]
        else:
            from scipy.sparse.linalg import lsmr

            v[free] += lsmr(part, residual, atol=1e-8, btol=1e-8, maxiter=500)[0]
    return np.where(free & (np.abs(v) <= _NOISE * min(scale, 1.0)), 0.0, v)
