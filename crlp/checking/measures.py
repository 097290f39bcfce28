"""The primal residual, the dual residual and the gap, as docs/check.md defines them.

Each starts from the componentwise backward error of Oettli and Prager: an error relative to the sum
of the magnitudes of its terms. As in Arioli, Demmel and Duff, a share of the norm is added to that
sum, since terms that are all noise say nothing.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crlp.arrays import Floats, dot, row_of_entries
from crlp.checking.sums import Sums
from crlp.checking.tolerances import HUGE, NONBASIC, NORM_SHARE, ROUNDING, Confidence
from crlp.kernel import native
from crlp.model import ConvexProgram
from crlp.model.convex import as_convex
from crlp.model.rounding_errors import NOISE, is_whole

_EPSILON = float(np.finfo(np.float64).eps)


@dataclass(frozen=True)
class Error:
    reported: float = 0.0  # relative to the scales; it must be within the tolerance
    backward: float = 0.0  # relative to the terms, where they are larger
    is_rounding: bool = True

    def confidence(self, tolerance: float) -> Confidence:
        if self.reported <= tolerance:
            return Confidence.SHARP if self.is_rounding else Confidence.RIGHT
        return Confidence.IN_DOUBT if self.backward <= tolerance else Confidence.WRONG


class Measures:
    """Of the answer in `sums`. Its point was `outside` its bounds by so much, and is now within."""

    def __init__(self, sums: Sums, outside: Floats, tolerance: float, negligible: float) -> None:
        self._sums, self._tolerance, model, count = sums, tolerance, sums.model, sums.model.num_rows
        is_curved = isinstance(model, ConvexProgram) and not model.is_linear
        self._cones = as_convex(model).cones if is_curved else None
        self._norm = float(np.abs(sums.x).max(initial=0.0))
        self._value = min(abs(sums.cost), abs(sums.objective))

        sides = sums.lp.row_lower[:count], sums.lp.row_upper[:count]
        rows = sums.rows.below, sums.rows.above, sums.terms, sums.row_norms, sums.y
        reported, backward, self._violation, is_rounding, self._unpriced = native.row_errors(
            *sides, *rows, NORM_SHARE * self._size, tolerance, ROUNDING
        )
        errors = [(reported, backward)]
        if outside.any():
            scales = self._scales(terms := np.abs(sums.x), self._size)
            larger = np.maximum(scales, terms)
            errors.append((worst_ratio(outside, scales), worst_ratio(outside, larger)))
        if self._cones:
            terms = sums.terms[count:] + np.abs(self._cones.b)
            scales = self._scales(terms, sums.row_norms[count:] * self._size)
            strict = lenient = self._cones.distance(sums.cone_values, scales, negligible)
            if strict.largest > tolerance:
                lenient = self._cones.distance(sums.cone_values, np.maximum(scales, terms))
            errors.append((strict.largest, lenient.largest))
            self._worth_of_cones = dot(np.abs(strict.step), np.abs(sums.y[count:]))
        reported, backward = np.max(errors, axis=0)
        huge = self._hugeness() if reported or self._cones else 1.0  # a cone's values are rounded
        backward *= huge if is_curved else 1.0  # in a linear program, polishing can decide
        self.primal = Error(max(reported * huge, _EPSILON * (huge - 1)), backward, is_rounding)

    def _scales(self, terms: Floats, norms: Floats | float, units: Floats | float = 1.0) -> Floats:
        """An error must be small for its terms and in the user's `units`, or be rounding."""
        by_terms = np.minimum(terms + NORM_SHARE * norms, units)
        return np.maximum(by_terms, min(ROUNDING / self._tolerance, 1) * terms)

    def _hugeness(self) -> float:
        """By what factor x exceeds HUGE times the largest number that accounts for its size.

        Far enough out, x - y >= 1 and x - y <= 0 both hold to any relative error.
        """
        sums, lp, x = self._sums, self._sums.lp, np.abs(self._sums.x)
        in_value = np.abs(sums.gradient) * x
        by_value = (x * ((in_value > 0) & (in_value <= HUGE * self._value))).max(initial=0.0)
        if self._norm <= HUGE * by_value:
            return 1.0
        reached, by_data = 2 * sums.terms, 0.0
        reached[sums.model.num_rows :] = np.inf  # a cone's constant is no limit that is far off
        norms = np.where(sums.row_norms > 0, sums.row_norms, sums.row_norms.max(initial=0.0) or 1.0)
        for side in map(np.abs, (lp.row_lower, lp.row_upper)):
            counts = (side > NOISE) & (side <= reached)
            by_data = (side[counts] / norms[counts]).max(initial=by_data)
        for bound in map(np.abs, (lp.col_lower, lp.col_upper)):
            by_data = bound[(bound > NOISE) & (bound <= 2 * x)].max(initial=by_data)
        # Without such numbers, any multiple of x is as feasible as x.
        return max(self._norm / (HUGE * max(by_value, by_data)), 1.0) if by_data else 1.0

    @cached_property
    def _size(self) -> float:
        """Of x. Since all of it may be noise, it is at least the least side or bound, up to 1."""
        if self._norm >= 1:
            return self._norm
        lp = self._sums.lp
        sides = native.magnitudes(lp.row_lower, lp.row_upper)
        numbers = np.append(sides, native.magnitudes(lp.col_lower, lp.col_upper))
        return max(self._norm, numbers.min(initial=1.0, where=numbers > 0))

    @cached_property
    def _slope(self) -> float:
        """What the gradient can amount to."""
        Q, largest = getattr(self._sums.model, "Q", None), np.abs(self._sums.lp.c).max(initial=0.0)
        return float(largest if largest or Q is None else Q.data.max() * self._size)

    def duality(self, stated: Floats | None) -> tuple[Error, Error, float]:
        """The dual residual, the gap, and the distance from the objective down to the dual bound.

        The gap sums each multiplier times its distance from its bound. These terms add up to the
        primal less the dual objective, and taking their magnitudes lets no error hide another.
        `stated` are the reduced costs that came with the answer.
        """
        sums, count = self._sums, self._sums.model.num_rows
        total, net, _ = native.slackness(sums.y[:count], sums.rows.below, sums.rows.above)
        if self._cones:
            products = self._cones.layout.totals(sums.cone_values * sums.y[count:])
            total, net = total + np.abs(products).sum() + self._worth_of_cones, net + products.sum()
        residual, of_cols, noise = self._stray_costs()
        if stated is not None:
            errors = np.abs(sums.reduced_costs - stated)
            allowed = self._tolerance * np.abs(sums.gradient) + ROUNDING * self._slope
            j = np.flatnonzero(~(errors <= allowed))
            scales = np.maximum(self._dual_scales(j), sums.columns[0][j]) if len(j) else errors[j]
            if (mismatch := worst_ratio(errors[j], scales)) > self._tolerance:
                residual = Error(max(mismatch, residual.reported), mismatch)
        return residual, self._gap(total + of_cols, noise), float(np.maximum(net + of_cols, 0.0))

    def _dual_scales(self, j: np.ndarray) -> Floats:
        sums, (terms, norms) = self._sums, self._sums.columns
        norms = np.maximum(norms[j] * np.abs(sums.y).max(initial=0.0), self._slope)
        scales = self._scales(terms[j], norms, np.maximum(np.abs(sums.gradient[j]), 1))
        return scales + ROUNDING / self._tolerance * sums.curvature_terms[j]

    def _stray_costs(self) -> tuple[Error, float, float]:
        """The error of the reduced costs with no bound to press on; the columns' part in the gap;
        and how much of that is their rounding. Each could move by its value, or the size of x."""
        sums, d, tolerance = self._sums, self._sums.reduced_costs, self._tolerance
        total, _, j = native.slackness(d, sums.cols.below, sums.cols.above)
        if not len(j) and total <= NORM_SHARE * tolerance * self._value:
            return Error(), total, 0.0
        distances = np.where(d == 0, 0.0, np.abs(np.where(d > 0, sums.cols.below, sums.cols.above)))
        j = np.flatnonzero(~(distances <= self._size))
        errors, x, terms = np.abs(d[j]), np.abs(sums.x[j]), sums.columns[0][j]
        usual = scales = self._dual_scales(j)
        rounding = ROUNDING * (terms + sums.curvature_terms[j])
        if self._cones is None and sums.is_basic:
            scales = np.where(x > 0, usual, np.maximum(NONBASIC * usual, rounding) / tolerance)
        # A far bound may stand for none. But a true cost, however small, presses on it.
        of_cost = np.where(sums.lp.c[j] == 0, np.inf, tolerance * terms + rounding)
        is_stray = ~np.isfinite(distances[j]) | (errors <= np.minimum(tolerance * scales, of_cost))
        distances[j[is_stray]], errors = np.where(x > 0, x, self._size)[is_stray], errors * is_stray
        backward, is_rounding = worst_ratio(errors, np.maximum(usual, terms)), errors <= rounding
        error = Error(worst_ratio(errors, scales), backward, bool(is_rounding.all()))
        return error, dot(np.abs(d), distances), self._size * errors[is_rounding & (x == 0)].sum()

    def _gap(self, total: float, noise: float) -> Error:
        """Relative to the value, or to a floor if that may be zero."""
        sums, value, tolerance, primal = self._sums, self._value, self._tolerance, self.primal
        terms = dot(np.abs(sums.gradient), np.abs(sums.x)) + dot(np.abs(sums.y), sums.terms)
        # The violations are hardly worth more than the largest cost over the least coefficient.
        worst, at_most = total, self._violation * self._slope / sums.least
        are_worthless = primal.is_rounding and at_most < tolerance * value
        if len(self._unpriced) and not are_worthless:
            prices = self._prices(self._unpriced)
            worst += np.nansum(prices * sums.rows.excess[self._unpriced])
            terms += np.nansum(prices * sums.terms[self._unpriced])
        norm = NORM_SHARE * self._slope * self._size
        zero = min(ROUNDING * (terms + norm), tolerance)
        floor = zero / tolerance if value <= zero else 0.0
        worst -= min(noise, worst, tolerance) if floor else 0.0
        if self._cones is not None:  # no polishing takes a curved model to an exact zero
            floor = max(min(norm, 0.1), zero / tolerance)
        # Rounding the data to doubles moves the value by a share of its terms.
        has_digits = worst + at_most <= tolerance * value
        has_digits = has_digits and (_EPSILON * terms <= tolerance * value or is_whole(sums.lp))
        is_sharp = has_digits if value else worst <= _EPSILON * terms
        backward = ratio(max(total - noise, 0.0), max(terms + norm, value))
        return Error(ratio(worst, max(value, floor)), backward, is_sharp)

    def _prices(self, places: np.ndarray) -> Floats:
        """Of violated rows with no dual. As in dual simplex, the cheapest column sets each."""
        sums, rows = self._sums, self._sums.lp.A[places]
        row, sizes, offers = row_of_entries(rows), np.abs(rows.data), sums.columns[0][rows.indices]
        # Mere rounding is not charged to a column whose coefficient is too small to move the row.
        least = self._tolerance * self.primal.is_rounding * sums.terms[places] / self._size
        can_move, prices = (offers > 0) & (sizes >= least[row]), np.full(len(places), np.nan)
        np.fmin.at(prices, row[can_move], (offers / sizes)[can_move])
        return prices


def worst_ratio(errors: Floats, sizes: Floats) -> float:
    worst = float(np.where(errors == 0, 0.0, errors / sizes).max(initial=0.0))
    return np.inf if np.isnan(worst) else worst


def ratio(error: float, size: float) -> float:
    return 0.0 if error == 0 else error / size if 0 < size < np.inf and error > 0 else np.inf
