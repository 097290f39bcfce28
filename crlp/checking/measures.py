"""The residuals and the gap. None changes with the units of the objective, a row or a column."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from crlp.arrays import Floats, dot
from crlp.checking.sizes import DualSizes, PrimalSizes

# A sum cannot be had more exactly than 1e-13 of its terms: this share times the usual tolerance.
ROUNDING = 1e-7
# The gap counts what a reduced cost can lose, but nothing else would notice an infeasible model.
_ROW_REACH, _COLUMN_REACH = 1e3, 1e5
# Terms of the objective may cancel, so only this share of them can stand in for its value.
_CANCELLING = 1e-4
# A reduced cost this small, for its column, is taken for zero.
_VANISHING = 1e-11

_Places = NDArray[np.intp]
_Divisor = Callable[[_Places], Floats]


def worst(errors: Floats, enough: float, *divisors: _Divisor) -> float:
    """The largest error, each over the largest of its divisors.

    Later divisors take more work, so an error that is already `enough` small is not asked further.
    """
    if np.isnan(errors).any():
        return np.inf
    places, found = np.flatnonzero(errors), 0.0
    ratios = np.full(len(places), np.inf)
    for divisor in divisors:
        if not len(places):
            break
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            ratios = np.fmin(ratios, errors[places] / divisor(places))
        done = ratios <= enough
        found = max(found, ratios.max(where=done, initial=0.0))
        places, ratios = places[~done], ratios[~done]
    return float(max(found, ratios.max(initial=0.0)))


def crossing(lower: Floats, upper: Floats) -> Floats:
    """By what share each lower bound lies above its upper."""
    shares = np.zeros(len(lower))
    if len(k := np.flatnonzero(lower > upper)):
        shares[k] = (lower[k] - upper[k]) / np.maximum(np.abs(lower[k]), np.abs(upper[k]))
    return shares


def primal_residual(point: PrimalSizes, enough: float) -> float:
    lp, x, activity = point.lp, point.x, point.activity
    if not np.isfinite(x).all():
        return np.inf
    rows = np.minimum(np.maximum(activity, lp.row_lower), lp.row_upper)
    cols = np.minimum(np.maximum(x, lp.col_lower), lp.col_upper)
    return max(
        worst(
            np.abs(activity - rows),
            enough,
            lambda i: np.abs(rows[i]),
            lambda i: point.least[0][i],
            lambda i: _of_terms(point.terms[i], point.least[0][i], _ROW_REACH * (rows[i] == 0)),
        ),
        worst(np.abs(x - cols), enough, lambda j: np.abs(cols[j]), lambda j: point.least[1][j]),
        # No value satisfies crossed bounds, not even one that sits on the upper.
        crossing(lp.row_lower, lp.row_upper).max(initial=0.0),
        crossing(lp.col_lower, lp.col_upper).max(initial=0.0),
    )


def _of_terms(terms: Floats, least: Floats, reach: Floats | float) -> Floats:
    """How much of a sum's terms its error is judged against. Terms can be made as large as one
    likes, so beyond `reach` times the least size they count only for rounding."""
    return np.where(
        least > 0, np.maximum(np.minimum(terms, reach * least), ROUNDING * terms), terms
    )


def allowed(duals: Floats, lower: Floats, upper: Floats) -> Floats:
    """The multipliers of a minimisation, without those whose sign points to an infinite bound."""
    return np.where(np.isinf(np.where(duals > 0, lower, upper)), 0.0 * duals + 0.0, duals)


@dataclass(frozen=True)
class Duality:
    residual: float
    gap: float
    distance: float  # from the objective down to the dual bound, in a minimisation


def duality(
    point: PrimalSizes, y: Floats, d: Floats, stated: Floats | None, enough: float
) -> Duality:
    """What the `allowed` row duals `y` of a minimisation prove, where `d` is `c - A.T @ y`.

    The gap is the sum of each multiplier times its distance from its bound. These terms add up to
    the primal less the dual objective, and taking their magnitudes lets no error hide another.
    """
    lp, x, dual = point.lp, point.x, DualSizes(point.lp, y)
    bounds = np.where(d > 0, lp.col_lower, lp.col_upper)
    stray = np.flatnonzero(np.isinf(bounds) & (d != 0))
    errors = np.zeros(lp.num_cols) if stated is None else np.abs(d - stated)
    errors[stray] = np.maximum(errors[stray], np.abs(d[stray]))
    residual = worst(
        errors,
        enough,
        lambda j: np.abs(lp.c[j]),
        lambda j: dual.least[1][j],
        lambda j: _of_terms(dual.terms[j], dual.least[1][j], _COLUMN_REACH),
    )

    of_rows = y * (point.activity - _finite(np.where(y > 0, lp.row_lower, lp.row_upper)))
    room = x - _finite(bounds)
    # Without a bound, a column might move by its own value, or by its size if that is more.
    room[stray] = np.copysign(x[stray], d[stray])
    costs = np.abs(lp.c[stray])
    if len(moving := stray[np.abs(d[stray]) > _VANISHING * costs]):
        size = np.maximum(dual.least[1][moving], dual.terms[moving] * (point.least[1][moving] == 0))
        moving = moving[np.abs(d[moving]) > _VANISHING * size]
        reach = np.where(point.least[1][moving] > 0, point.least[1][moving], np.inf)
        room[moving] = np.copysign(np.maximum(np.abs(x[moving]), reach), d[moving])

    value = abs(dot(lp.c, x))
    total = np.abs(of_rows).sum() + dot(np.abs(d), np.abs(room))
    if total > enough * value:
        d = np.where(np.abs(d) > 1e-6 * ROUNDING * dual.terms, d, 0.0)
        room[d == 0] = 0.0
        total = np.abs(of_rows).sum() + dot(np.abs(d), np.abs(room))
        terms = max(point.objective, dot(np.abs(lp.c), point.capped))
        value = max(value, _CANCELLING * terms, ROUNDING * dot(dual.terms, point.capped))
    return Duality(residual, ratio(total, value), float(of_rows.sum()) + dot(d, room))


def gap_without_duals(point: PrimalSizes) -> tuple[float, float]:
    """The distance and the gap to the best that the columns' bounds allow. No terms cancel here."""
    lp = point.lp
    costly = lp.c != 0
    bounds = np.where(lp.c > 0, lp.col_lower, lp.col_upper)[costly]
    total = dot(np.abs(lp.c[costly]), np.abs(point.x[costly] - bounds))
    return total, ratio(total, max(abs(dot(lp.c, point.x)), point.objective))


def _finite(bounds: Floats) -> Floats:
    np.putmask(bounds, np.isinf(bounds), 0.0)
    return bounds


def ratio(error: float, size: float) -> float:
    return 0.0 if error == 0 else float(error / size) if size > 0 and error > 0 else np.inf
