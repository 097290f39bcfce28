"""Polishes an answer to a linear program: it guesses the optimal face, and moves onto that.

For a basic solution this solves the basis again, on the true data and in extended precision.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crlp.arrays import Floats, Mask
from crlp.checking.points import Answer
from crlp.checking.polishing.equations import least_change
from crlp.checking.sums import Distances, Extended, Sums
from crlp.checking.tolerances import NORM_SHARE, ROUNDING
from crlp.model import LinearProgram
from crlp.model.scaling import equilibrate

# These set only how much work is done: all steps, and those with the same constraints held.
_PASSES, _REPEATS = 8, 3
_SMALL = 5000  # a size above which a basis that fails gets no guesses, as solving again is quicker


def polished(lp: LinearProgram, x: Floats, y: Floats) -> Iterator[Answer]:
    """A basic solution shows its face. That of any other is a guess, so feasibility comes first."""
    sums, transposed = Sums(lp, Extended(x), Extended(y)), lp.A.T.tocsr()
    row_bounds, col_bounds = (lp.row_lower, lp.row_upper), (lp.col_lower, lp.col_upper)

    def within(rows: _Face, cols: _Face, x_units: Floats, y_units: Floats) -> Answer:
        primal = LinearProgram.minimisation(lp.c, lp.A, rows.values, cols.values)
        priced = lp.c - cols.duals[1], lp.c - cols.duals[0]  # the bounds of Aᵗy
        dual = LinearProgram.minimisation(0 * y, transposed, priced, rows.duals)
        return Answer(nearest_feasible(primal, x, x_units), nearest_feasible(dual, y, y_units))

    def on_basis() -> Answer:
        rows = _face(sums.rows, y != 0, *row_bounds)
        cols = _face(sums.cols, sums.is_on_bound, *col_bounds)
        return within(rows, cols, norm_share(x), norm_share(y))

    if sums.is_basic:
        yield on_basis()
        if lp.size > _SMALL and not (y.all() and x.all()):
            return
    units = equilibrate(lp)
    x_units, row_units = np.broadcast_to(units.cols, len(x)), 1 / np.asarray(units.rows)
    y_units = 1 / (row_units * units.objective)
    yield within(_anywhere(*row_bounds), _anywhere(*col_bounds), x_units, y_units)
    # A constraint is on the face if, in balanced units, its dual is larger than its slack.
    row_reach = np.abs(y) * row_units**2 * units.objective + ROUNDING * sums.terms
    col_reach = np.abs(sums.reduced_costs) * x_units**2 * units.objective
    rows = _face(sums.rows, -sums.rows.excess <= row_reach, *row_bounds)
    cols = _face(sums.cols, -sums.cols.excess <= col_reach, *col_bounds)
    yield within(rows, cols, x_units, y_units)


def norm_share(values: Floats) -> Floats:
    return np.full(len(values), NORM_SHARE * np.abs(values).max(initial=0.0) or 1.0)


@dataclass(frozen=True)
class _Face:
    values: tuple[Floats, Floats]  # the bounds on the face
    duals: tuple[Floats, Floats]  # the bounds of their multipliers


def _anywhere(lower: Floats, upper: Floats) -> _Face:
    return _Face((lower, upper), dual_bounds(np.isfinite(lower), np.isfinite(upper)))


def dual_bounds(on_lower: Mask, on_upper: Mask) -> tuple[Floats, Floats]:
    """A multiplier may be positive only on a lower bound, and negative only on an upper."""
    return np.where(on_upper, -np.inf, 0.0), np.where(on_lower, np.inf, 0.0)


def _face(distances: Distances, is_held: Mask, lower: Floats, upper: Floats) -> _Face:
    is_held, is_equality = is_held & np.isfinite(distances.excess), lower == upper
    on_lower = is_equality | (is_held & (distances.below >= distances.above))
    on_upper = is_equality | (is_held & ~on_lower)
    values = np.where(on_upper, upper, lower), np.where(on_lower, lower, upper)
    return _Face(values, dual_bounds(on_lower, on_upper))


def nearest_feasible(lp: LinearProgram, start: Floats, units: Floats) -> Extended:
    """Hold each equality, then each constraint once it is violated, and move the rest least."""
    x = Extended(np.clip(start, lp.col_lower, lp.col_upper))
    free, on_lower = lp.col_lower < lp.col_upper, lp.row_lower == lp.row_upper
    on_upper, weights = np.zeros(lp.num_rows, dtype=bool), np.maximum(np.abs(x.head), units)
    solve, pattern, repeats = None, b"", 0
    for _ in range(_PASSES):
        sums = Sums(lp, x)
        rows, noise = sums.rows, np.minimum(ROUNDING * sums.terms / 10, 1e-9)
        if solve or not (rows.excess[on_lower].any() and free.any()):
            on_lower, on_upper = on_lower | (rows.below > noise), on_upper | (rows.above > noise)
        held = on_lower | on_upper
        residual = np.where(on_lower, rows.below, -rows.above)[held]
        is_new = pattern != held.tobytes() + free.tobytes()
        repeats, pattern = 0 if is_new else repeats + 1, held.tobytes() + free.tobytes()
        if repeats == _REPEATS or not (residual.any() and np.isfinite(residual).all()):
            break
        solve = least_change(lp.A[held][:, free], weights[free]) if is_new else solve
        if solve is None:
            break
        step = np.zeros(lp.num_cols)
        step[free] = solve(residual)
        x = x.plus(step)
        outside = Distances.of(x, lp.col_lower, lp.col_upper).excess > 0
        x = Extended(np.clip(x.head, lp.col_lower, lp.col_upper), x.tail * ~outside)  # type: ignore[operator]
        free = free & ~outside
    return x
