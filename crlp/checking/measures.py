"""The residuals and the gap. None changes with the units of the objective, a row or a column."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from crlp.arrays import Floats, dot
from crlp.checking.sizes import DualSizes, PrimalSizes
from crlp.kernel import native

# A sum cannot be had more exactly than 1e-13 of its terms: this share times the usual tolerance.
ROUNDING = 1e-7
# The gap counts what a reduced cost can lose, but nothing else would notice an infeasible model.
_ROW_REACH, _COLUMN_REACH = 1e3, 1e5
# Terms of the objective may cancel, so only this share of them can stand in for its value.
_CANCELLING, _OBJECTIVE_REACH = 1e-4, 1e3
_EPSILON = float(np.finfo(np.float64).eps)
# A reduced cost this small, for its column, is taken for zero.
_VANISHING = 1e-11

_Places = NDArray[np.int64]
_Divisor = Callable[[_Places], Floats]


def worst(
    places: _Places, errors: Floats, enough: float, *divisors: _Divisor, known: Floats
) -> float:
    """The largest of the errors at `places`, each over the largest of its divisors and of `known`.

    Later divisors take more work, so an error that is already `enough` small is not asked further.
    """
    if not len(places) or np.isnan(errors).any():
        return np.inf if len(places) else 0.0
    found = 0.0
    for divisor in divisors:
        known = np.maximum(known, divisor(places))
        ratios = errors / known
        if (largest := ratios.max()) <= enough:
            break
        left = ratios > enough
        found = max(found, ratios.max(where=~left, initial=0.0))
        places, errors, known = places[left], errors[left], known[left]
    return float(max(found, largest))


def primal_residual(point: PrimalSizes, terms: Floats, enough: float) -> float:
    """`terms` is |A| |x|. What rounding may have swallowed of a row counts as its violation."""
    lp = point.lp
    if not np.isfinite(point.x).all():
        return np.inf

    def of_terms(i: _Places) -> Floats:
        unsized = np.clip(point.activity[i], lp.row_lower[i], lp.row_upper[i]) == 0
        return _of_terms(point.terms[i], point.least[0][i], _ROW_REACH * unsized)

    of_rows = (lambda i: point.least[0][i]), of_terms
    return max(
        _violation(point.activity, lp.row_lower, lp.row_upper, enough, *of_rows),
        _violation(point.x, lp.col_lower, lp.col_upper, enough, lambda j: point.least[1][j]),
        _swallowed(point, terms, enough, *of_rows),
    )


def _swallowed(point: PrimalSizes, terms: Floats, enough: float, *sizes: _Divisor) -> float:
    """How far beyond its bounds a row may be without its rounded sum showing it."""
    lp, activity = point.lp, point.activity
    i = np.flatnonzero(_EPSILON * terms > enough * np.abs(activity))
    slack = np.minimum(activity[i] - lp.row_lower[i], lp.row_upper[i] - activity[i])
    hidden = _EPSILON * terms[i] - np.maximum(slack, 0.0)
    i, hidden = i[hidden > 0], hidden[hidden > 0]
    return worst(i, hidden, enough, *sizes, known=np.zeros(len(i)))


def _violation(
    values: Floats, lower: Floats, upper: Floats, enough: float, *sizes: _Divisor
) -> float:
    found, left = native.sift_violations(lower, upper, values, enough)
    if not len(left):
        return found

    nearest = np.minimum(np.maximum(values[left], lower[left]), upper[left])
    errors = np.abs(values[left] - nearest)
    return max(found, worst(left, errors, enough, *sizes, known=np.abs(nearest)))


def _of_terms(terms: Floats, least: Floats, reach: Floats | float) -> Floats:
    """How much of a sum's terms its error is judged against. Terms can be made as large as one
    likes, so beyond `reach` times the least size they count only for rounding."""
    return np.where(
        least > 0, np.maximum(np.minimum(terms, reach * least), ROUNDING * terms), terms
    )


def allowed(duals: Floats, lower: Floats, upper: Floats) -> Floats:
    """The multipliers of a minimisation, without those whose sign points to an infinite bound."""
    return native.allowed(lower, upper, duals)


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
    stated, columns = d if stated is None else stated, (lp.col_lower, lp.col_upper)
    residual, left = native.sift_reduced_costs(*columns, d, stated, lp.c, enough)
    if len(left):
        own = d[left]
        stray = own - allowed(own, lp.col_lower[left], lp.col_upper[left])
        errors = np.maximum(np.abs(own - stated[left]), np.abs(stray))
        sizes = (
            lambda j: dual.least[1][j],
            lambda j: _of_terms(dual.terms[j], dual.least[1][j], _COLUMN_REACH),
        )
        residual = max(residual, worst(left, errors, enough, *sizes, known=np.abs(lp.c[left])))

    of_rows = np.array(native.slackness(lp.row_lower, lp.row_upper, y, point.activity)[:2])
    total, net = of_rows + _column_slackness(point, dual, d)
    value = abs(dot(lp.c, x))
    if total + _EPSILON * dot(np.abs(lp.c), np.abs(x)) > enough * value:
        d = np.where(np.abs(d) > 1e-6 * ROUNDING * dual.terms, d, 0.0)
        total, net = of_rows + _column_slackness(point, dual, d)
        total += _EPSILON * dot(np.abs(lp.c), np.abs(x) - point.capped)
        terms = max(point.objective, dot(np.abs(lp.c), point.within(_OBJECTIVE_REACH)))
        value = max(value, _CANCELLING * terms, ROUNDING * dot(dual.terms, point.capped))
    return Duality(residual, ratio(total, value), float(net))


def _column_slackness(point: PrimalSizes, dual: DualSizes, d: Floats) -> Floats:
    """Without a bound, a column might move by its own value, or by its size if that is more."""
    lp, further = point.lp, 0.0
    total, net, j = native.slackness(lp.col_lower, lp.col_upper, d, point.x)
    if len(j := j[np.abs(d[j]) > _VANISHING * np.abs(lp.c[j])]) and len(
        j := j[np.abs(d[j]) > _VANISHING * dual.least[1][j]]
    ):
        reach = point.least[1][j]
        further = dot(np.abs(d[j]), np.maximum(reach - np.abs(point.x[j]), 0.0))
        if len(j := j[reach == 0]) and (np.abs(d[j]) > _VANISHING * dual.terms[j]).any():
            further = np.inf
    return np.array([total, net]) + further


def gap_without_duals(point: PrimalSizes) -> tuple[float, float]:
    """The distance and the gap to the best that the columns' bounds allow. No terms cancel here."""
    lp = point.lp
    costly = lp.c != 0
    bounds = np.where(lp.c > 0, lp.col_lower, lp.col_upper)[costly]
    total = dot(np.abs(lp.c[costly]), np.abs(point.x[costly] - bounds))
    return total, ratio(total, max(abs(dot(lp.c, point.x)), point.objective))


def ratio(error: float, size: float) -> float:
    return 0.0 if error == 0 else float(error / size) if size > 0 and error > 0 else np.inf
