"""Takes the noise out of an answer that is nearly right.

An interior-point method ends close to the optimal face but never on it, and a file has few digits.
Here that face is guessed, and the answer is moved onto it by least squares, in extended precision.
A wrong guess merely fails the check.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from crlp.arrays import Floats
from crlp.checking.least_squares import MOST_DENSE, least_change
from crlp.checking.sums import Distances, Extended, Sums
from crlp.checking.tolerances import ROUNDING, TOLERANCE
from crlp.model import LinearProgram
from crlp.model.scaling import equilibrate

# These set only how much work is done: all steps, and those with the same constraints held.
_PASSES, _REPEATS = 8, 3


@dataclass(frozen=True)
class Polished:
    x: Extended
    y: Extended | None


def polished(lp: LinearProgram, x: Floats, y: Floats | None) -> Iterator[Polished]:
    """Of a point, and of row duals if there are any, of the minimisation `lp`.

    One is only made feasible. The other is also moved onto the face, which closes the gap. That
    comes first for a basic solution, whose face is plain to see.
    """
    units = equilibrate(lp)
    col_units, row_units = np.broadcast_to(units.cols, len(x)), 1 / np.asarray(units.rows)
    if y is None:
        yield Polished(nearest_feasible(lp, x, col_units), None)
        return
    transposed, dual_units = lp.A.T.tocsr(), 1 / (row_units * units.objective)

    def within(rows: _Face, cols: _Face, is_face: bool = False) -> Polished:
        primal = LinearProgram.minimisation(lp.c, lp.A, rows.values, cols.values)
        least_d, most_d = cols.duals  # of the reduced costs c - Aᵗy
        sides = lp.c - most_d, lp.c - least_d
        dual = LinearProgram.minimisation(np.zeros(len(y)), transposed, sides, rows.duals)
        return Polished(
            nearest_feasible(primal, x, col_units, is_face), nearest_feasible(dual, y, dual_units)
        )

    def anywhere() -> Polished:
        return within(_anywhere(lp.row_lower, lp.row_upper), _anywhere(lp.col_lower, lp.col_upper))

    is_basic = not y.all()
    if not is_basic:
        yield anywhere()
    # A constraint is on the face if, in balanced units, its dual is larger than its slack.
    sums = Sums(lp, Extended(x), Extended(y))
    row_reach = np.abs(y) * row_units**2 * units.objective + ROUNDING * sums.terms
    if is_basic:  # then its duals tell more than any comparison
        row_reach = np.where(y == 0, -np.inf, row_reach + TOLERANCE * sums.terms)
    col_reach = np.abs(sums.reduced_costs) * col_units**2 * units.objective
    rows = _face(sums.rows, row_reach, lp.row_lower, lp.row_upper)
    yield within(rows, _face(sums.cols, col_reach, lp.col_lower, lp.col_upper), is_face=True)
    if is_basic:
        yield anywhere()


@dataclass(frozen=True)
class _Face:
    values: tuple[Floats, Floats]  # the bounds on the face
    duals: tuple[Floats, Floats]  # the bounds of their multipliers


def _anywhere(lower: Floats, upper: Floats) -> _Face:
    return _Face((lower, upper), dual_bounds(np.isfinite(lower), np.isfinite(upper)))


def dual_bounds(on_lower: NDArray[np.bool_], on_upper: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """A multiplier may be positive only on a lower bound, and negative only on an upper."""
    return np.where(on_upper, -np.inf, 0.0), np.where(on_lower, np.inf, 0.0)


def _face(distances: Distances, reach: Floats, lower: Floats, upper: Floats) -> _Face:
    is_held, is_equality = -distances.excess <= reach, lower == upper
    on_lower = is_equality | (is_held & (distances.below >= distances.above))
    on_upper = is_equality | (is_held & ~on_lower)
    values = np.where(on_upper, upper, lower), np.where(on_lower, lower, upper)
    return _Face(values, dual_bounds(on_lower, on_upper))


def nearest_feasible(
    lp: LinearProgram, start: Floats, units: Floats, equalities_first: bool = False
) -> Extended:
    """Hold each equality, and each constraint once it is violated, and move the rest least.

    On a face, meeting the equalities often mends the other rows, so it can go first.
    """
    x, no_duals = (
        Extended(np.clip(start, lp.col_lower, lp.col_upper)),
        Extended(np.zeros(lp.num_rows)),
    )
    free, on_lower = lp.col_lower < lp.col_upper, lp.row_lower == lp.row_upper
    on_upper = np.zeros(lp.num_rows, dtype=bool)
    weights = np.maximum(np.abs(x.head), units)
    matrix = lp.A.toarray() if lp.num_rows * lp.num_cols <= MOST_DENSE else lp.A
    solve, pattern, repeats = None, b"", 0
    for _ in range(_PASSES):
        rows = Sums(lp, x, no_duals).rows
        if solve or not equalities_first or not (rows.excess[on_lower].any() and free.any()):
            on_lower, on_upper = on_lower | (rows.below > 0), on_upper | (rows.above > 0)
        held = on_lower | on_upper
        residual = np.where(on_lower, rows.below, -rows.above)[held]
        if not (residual.any() and free.any() and np.isfinite(residual).all()):
            break
        is_new = pattern != held.tobytes() + free.tobytes()
        repeats = 0 if is_new else repeats + 1
        if repeats == _REPEATS:
            break
        if solve is None or is_new:
            solve, pattern = (
                least_change(matrix, held, free, weights),
                held.tobytes() + free.tobytes(),
            )
        step = np.zeros(lp.num_cols)
        step[free] = solve(residual)
        x = x.plus(step)
        outside = Distances.of(x, lp.col_lower, lp.col_upper).excess > 0
        x = Extended(np.clip(x.head, lp.col_lower, lp.col_upper), x.tail * ~outside)  # type: ignore[operator]
        free = free & ~outside
    return x
