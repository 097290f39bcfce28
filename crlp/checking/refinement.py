"""Takes the noise out of an answer that is nearly right.

An interior-point method ends close to the optimal face but never on it, and a file has few digits.
Here that face is guessed, and the answer is moved onto it by least squares, in extended precision.
A wrong guess merely fails the check.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import Floats
from crlp.checking.sums import Distances, Extended, Sums
from crlp.checking.tolerances import ROUNDING
from crlp.model import LinearProgram
from crlp.model.scaling import equilibrate

# These set how much work is done. None of them can make a wrong answer pass.
_PASSES, _MOST_DENSE_ENTRIES, _MOST_FACTORISED, _MOST_STEPS = 4, 10_000, 100_000, 500


@dataclass(frozen=True)
class Refined:
    x: Extended
    y: Extended | None


def refined(lp: LinearProgram, x: Floats, y: Floats | None) -> Refined:
    """A point, and row duals if there are any, of the minimisation `lp`."""
    units = equilibrate(lp)
    col_units, row_units = np.broadcast_to(units.cols, len(x)), 1 / np.asarray(units.rows)
    if y is None:
        return Refined(_nearest_feasible(lp, x, col_units), None)

    # A constraint is on the face if, in balanced units, its dual is larger than its slack.
    sums = Sums(lp, Extended(x), Extended(y))
    row_reach = np.abs(y) * row_units**2 * units.objective
    col_reach = np.abs(sums.reduced_costs) * col_units**2 * units.objective
    rows = _face(sums.rows, row_reach + ROUNDING * sums.terms, lp.row_lower, lp.row_upper)
    cols = _face(sums.cols, col_reach, lp.col_lower, lp.col_upper)
    primal = LinearProgram.minimisation(lp.c, lp.A, rows.values, cols.values)
    # A reduced cost c - Aᵗy may be positive only on a lower bound, and negative only on an upper.
    least_d, most_d = cols.duals
    dual = LinearProgram.minimisation(
        np.zeros(len(y)), lp.A.T.tocsr(), (lp.c - most_d, lp.c - least_d), rows.duals
    )
    dual_units = 1 / (row_units * units.objective)
    return Refined(_nearest_feasible(primal, x, col_units), _nearest_feasible(dual, y, dual_units))


@dataclass(frozen=True)
class _Face:
    values: tuple[Floats, Floats]  # the bounds on the face
    duals: tuple[Floats, Floats]  # the bounds of their multipliers


def _face(distances: Distances, reach: Floats, lower: Floats, upper: Floats) -> _Face:
    is_held, is_equality = -distances.excess <= reach, lower == upper
    on_lower = is_equality | (is_held & (distances.below >= distances.above))
    on_upper = is_equality | (is_held & ~on_lower)
    values = np.where(on_upper, upper, lower), np.where(on_lower, lower, upper)
    return _Face(values, (np.where(on_upper, -np.inf, 0.0), np.where(on_lower, np.inf, 0.0)))


def _nearest_feasible(lp: LinearProgram, start: Floats, units: Floats) -> Extended:
    """Hold each equality, and each constraint once it is violated, and move the rest least."""
    x, no_duals = (
        Extended(np.clip(start, lp.col_lower, lp.col_upper)),
        Extended(np.zeros(lp.num_rows)),
    )
    free, on_lower = lp.col_lower < lp.col_upper, lp.row_lower == lp.row_upper
    on_upper = np.zeros(lp.num_rows, dtype=bool)
    weights = np.maximum(np.abs(x.head), units)
    solve, pattern = None, b""
    for _ in range(_PASSES):
        rows = Sums(lp, x, no_duals).rows
        on_lower, on_upper = on_lower | (rows.below > 0), on_upper | (rows.above > 0)
        held = on_lower | on_upper
        residual = np.where(on_lower, rows.below, -rows.above)[held]
        if not (residual.any() and free.any() and np.isfinite(residual).all()):
            break
        if solve is None or pattern != held.tobytes() + free.tobytes():
            solve, pattern = (
                _least_change(lp.A, held, free, weights),
                held.tobytes() + free.tobytes(),
            )
        step = np.zeros(lp.num_cols)
        step[free] = solve(residual)
        x = x.plus(step)
        outside = Distances.of(x, lp.col_lower, lp.col_upper).excess > 0
        x = Extended(np.clip(x.head, lp.col_lower, lp.col_upper), x.tail * ~outside)  # type: ignore[operator]
        free = free & ~outside
    return x


def _least_change(
    A: sparse.csr_array, rows: NDArray[np.bool_], cols: NDArray[np.bool_], weights: Floats
) -> Callable[[Floats], Floats]:
    """From a residual of these rows to the step of these columns that is least beside `weights`."""
    part, weights = A[rows][:, cols], weights[cols]
    lengths = abs(part) @ weights
    factors = np.divide(1.0, lengths, out=np.zeros(len(lengths)), where=lengths > 0)
    B = sparse.diags_array(factors) @ part @ sparse.diags_array(weights)
    m, n = B.shape
    if not np.isfinite(B.data).all():
        return lambda residual: np.zeros(n)
    if m * n <= _MOST_DENSE_ENTRIES:
        inverse = np.linalg.pinv(B.toarray(), rcond=ROUNDING)
        return lambda residual: weights * (inverse @ (factors * residual))
    from scipy.sparse import linalg

    if B.nnz > _MOST_FACTORISED:
        settings = {"atol": 0, "btol": np.sqrt(ROUNDING), "maxiter": _MOST_STEPS}
        return lambda residual: weights * linalg.lsmr(B, factors * residual, **settings)[0]
    # The small diagonal makes the system regular where rows depend on each other.
    blocks = [[sparse.eye_array(n), B.T], [B, -ROUNDING * sparse.eye_array(m)]]
    try:
        lu = linalg.splu(sparse.block_array(blocks, format="csc"))
    except RuntimeError:
        return lambda residual: np.zeros(n)
    return lambda residual: weights * lu.solve(np.append(np.zeros(n), factors * residual))[:n]
