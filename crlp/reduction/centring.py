"""A model's bounds as seen from the centre of each variable's range.

From there, complementing a variable is a mere change of its sign.
"""

from dataclasses import dataclass

import numpy as np

from crlp.arrays import Floats, Ints, classify, number_by_appearance
from crlp.model import LinearProgram
from crlp.partition.signed import SignedColours
from crlp.reduction.fold import singled_out

# Moving the origin cancels digits, so a moved number is known only to this share of its terms.
NOISE = 1e-14


@dataclass(frozen=True)
class Intervals:
    lower: Floats
    upper: Floats

    def at(self, places: Ints) -> "Intervals":
        return Intervals(self.lower[places], self.upper[places])

    def over(self, divisors: Floats) -> "Intervals":
        """For positive divisors."""
        return Intervals(self.lower / divisors, self.upper / divisors)

    def swapped_where(self, is_negated: np.ndarray) -> "Intervals":
        lower, upper = self.lower, self.upper
        return Intervals(np.where(is_negated, upper, lower), np.where(is_negated, lower, upper))

    def times(self, factors: Floats) -> "Intervals":
        """For factors other than zero."""
        ordered = self.swapped_where(factors < 0)
        return Intervals(ordered.lower * factors, ordered.upper * factors)

    def magnitudes(self) -> "Intervals":
        """Of each end, with zero for an infinite one."""
        return Intervals(np.abs(_finite_or_zero(self.lower)), np.abs(_finite_or_zero(self.upper)))


@dataclass(frozen=True)
class MovedRows:
    bounds: Intervals
    noise: Intervals  # how far off each end may be

    def cleaned(self, divisors: Floats) -> Intervals:
        """The bounds over `divisors`, made equal where only noise tells them apart."""
        bounds, noise = self.bounds.over(divisors), self.noise.over(divisors)
        ends = without_noise(
            np.append(bounds.lower, bounds.upper), np.append(noise.lower, noise.upper)
        )
        return Intervals(*np.split(ends, 2))


def centres(lp: LinearProgram) -> Floats:
    """Each variable's midpoint, or its only bound, or zero."""
    finite_ends = 1 * np.isfinite(lp.col_lower) + np.isfinite(lp.col_upper)
    total = _finite_or_zero(lp.col_lower) + _finite_or_zero(lp.col_upper)
    return total / np.maximum(finite_ends, 1)


def moved_rows(lp: LinearProgram, origin: Floats) -> MovedRows:
    """The bounds of the rows, as seen from `origin`."""
    bounds = Intervals(lp.row_lower, lp.row_upper)
    terms = bounds.magnitudes()
    if origin.any():
        activity, moved_terms = lp.A @ origin, abs(lp.A) @ np.abs(origin)
        bounds = Intervals(bounds.lower - activity, bounds.upper - activity)
        terms = Intervals(terms.lower + moved_terms, terms.upper + moved_terms)
    return MovedRows(bounds, Intervals(NOISE * terms.lower, NOISE * terms.upper))


def without_noise(values: Floats, noise: Floats) -> Floats:
    """Magnitudes that only noise tells apart get the value of the smallest, or zero."""
    is_finite = np.isfinite(values)
    sizes = np.append(0.0, np.abs(values[is_finite]))
    radii = np.append(0.0, noise[is_finite])

    # Each size is an interval. In the order of their left ends, a gap starts a new group.
    order = np.argsort(sizes - radii, kind="stable")
    left_ends = (sizes - radii)[order]
    reached = np.maximum.accumulate((sizes + radii)[order])
    starts_group = np.append(True, left_ends[1:] > reached[:-1])
    smallest = np.minimum.reduceat(sizes[order], np.flatnonzero(starts_group))
    sizes[order] = smallest[np.cumsum(starts_group) - 1]

    cleaned = values.copy()
    cleaned[is_finite] = np.copysign(sizes[1:], values[is_finite])
    return cleaned


def row_colours(bounds: Intervals) -> SignedColours:
    signs = _leaning(bounds)
    return SignedColours(_colours(bounds, signs), signs)


def column_colours(lp: LinearProgram, costs: Floats) -> SignedColours:
    """Of the centred columns of `lp`, if they had these costs."""
    half_widths = (lp.col_upper - lp.col_lower) / 2
    bounds = Intervals(
        np.where(np.isfinite(lp.col_lower), -_finite_or_zero(half_widths), -np.inf),
        np.where(np.isfinite(lp.col_upper), _finite_or_zero(half_widths), np.inf),
    )
    signs = np.where(costs != 0, np.sign(costs), _leaning(bounds))
    if lp.integrality is None:
        return SignedColours(_colours(bounds, signs, np.abs(costs)), signs)
    signs[lp.integrality] = 1.0
    colours = singled_out(_colours(bounds, signs, np.abs(costs)), lp.integrality)
    return SignedColours(number_by_appearance(colours), signs)


def _leaning(bounds: Intervals) -> Floats:
    """1 where an interval reaches further above zero than below, -1 where less far, or else 0."""
    lower, upper = bounds.lower, bounds.upper
    signs = 1.0 * (lower > -upper) - (lower < -upper)
    closed = np.flatnonzero(np.isfinite(lower) & np.isfinite(upper))
    is_even = np.abs(lower[closed] + upper[closed]) <= NOISE * np.abs(upper[closed])
    signs[closed[is_even]] = 0.0
    return signs


def _colours(bounds: Intervals, signs: Floats, *others: Floats) -> Ints:
    turned = bounds.times(np.where(signs < 0, -1.0, 1.0))
    return classify(*others, turned.lower, turned.upper)


def _finite_or_zero(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0.0)
