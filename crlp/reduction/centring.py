"""A model's bounds as seen from the centre of each variable's range.

From there, complementing a variable is a mere change of its sign. Moving the origin costs digits,
so all that is compared here is a guess, which `verification` must confirm.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, Ints, classify, number_by_appearance
from crlp.model import LinearProgram
from crlp.partition.signed import SignedColours
from crlp.reduction.fold import singled_out

# A sum is known to this share of its terms.
NOISE = 1e-14
# People write 1e6, 1e9 or 1e15 for "no bound". No origin is moved towards a bound of this size: as
# seen from 5e14, the sides 0 and 3 are the same number.
FAR_BOUND = 1e6
# The reach of each guess, in turn. The second moves nothing, so it loses no digits. It keeps the
# gains from signs and scales where a single complement, such as 1e5 - 0.1, cannot be confirmed.
REACHES = (FAR_BOUND, 0.0)


@dataclass(frozen=True)
class Intervals:
    lower: Floats
    upper: Floats

    def over(self, divisors: Floats) -> "Intervals":
        """For positive divisors."""
        return Intervals(self.lower / divisors, self.upper / divisors)

    def negated_where(self, is_negated: np.ndarray) -> "Intervals":
        return Intervals(
            np.where(is_negated, -self.upper, self.lower),
            np.where(is_negated, -self.lower, self.upper),
        )

    def magnitudes(self) -> "Intervals":
        """Of each end, with zero for an infinite one."""
        return Intervals(np.abs(_finite_or_zero(self.lower)), np.abs(_finite_or_zero(self.upper)))


@dataclass(frozen=True)
class Move:
    """What a new origin takes from the sides of some rows: their values there."""

    amounts: Floats
    noise: Floats  # how far off each amount may be

    @staticmethod
    def of(A: sparse.csr_array, origin: Floats) -> "Move":
        if not origin.any():
            return Move(np.zeros(A.shape[0]), np.zeros(A.shape[0]))
        amounts = A @ origin
        noise = NOISE * (abs(A) @ np.abs(origin))
        # Terms that cancel move nothing, so the side of x - y = 1e-9 keeps all its digits.
        is_moved = np.abs(amounts) > noise
        return Move(amounts * is_moved, noise * is_moved)

    def applied_to(self, sides: Floats) -> Floats:
        moved = sides - self.amounts
        return np.where(np.abs(moved) > self.noise, moved, 0.0)

    def noise_of(self, sides: Floats) -> Floats:
        """How far off each moved side may be."""
        return self.noise + NOISE * np.abs(_finite_or_zero(sides))


def centres(lp: LinearProgram, reach: float) -> Floats:
    """Each variable's midpoint, or its only bound, or zero. Only bounds within `reach` count."""
    has_lower, has_upper = np.abs(lp.col_lower) < reach, np.abs(lp.col_upper) < reach
    total = np.where(has_lower, lp.col_lower, 0.0) + np.where(has_upper, lp.col_upper, 0.0)
    return np.where(has_lower & has_upper, total / 2, total)


def centred_sides(lp: LinearProgram, centre: Floats, divisors: Floats) -> Intervals:
    """The rows' bounds as seen from the centres, over `divisors`, and without noise."""
    move = Move.of(lp.A, centre)
    sides = lp.row_lower, lp.row_upper
    ends = np.concatenate([move.applied_to(side) / divisors for side in sides])
    noise = np.concatenate([move.noise_of(side) / divisors for side in sides])
    return Intervals(*np.split(without_noise(ends, noise), 2))


def without_noise(values: Floats, noise: Floats) -> Floats:
    """Magnitudes that could all be the same number get the value of the smallest.

    Each magnitude stands for an interval. Overlapping intervals form a group, which counts only if
    they have a point in common. Otherwise one wide interval would join numbers that clearly differ.
    """
    places = np.flatnonzero(np.isfinite(values) & (values != 0))
    if not len(places):
        return values
    places = places[np.argsort(np.abs(values[places]) - noise[places])]
    sizes = np.abs(values[places])
    left_ends, right_ends = sizes - noise[places], sizes + noise[places]

    starts_group = np.append(True, left_ends[1:] > np.maximum.accumulate(right_ends)[:-1])
    starts, groups = np.flatnonzero(starts_group), np.cumsum(starts_group) - 1
    share_a_point = np.maximum.reduceat(left_ends, starts) <= np.minimum.reduceat(
        right_ends, starts
    )
    smallest = np.minimum.reduceat(sizes, starts)

    cleaned = values.copy()
    cleaned[places] = np.where(share_a_point[groups], smallest[groups], sizes)
    return np.copysign(cleaned, values)


def row_colours(bounds: Intervals) -> SignedColours:
    signs = _leaning(bounds)
    return SignedColours(_colours(bounds, signs), signs)


def column_colours(lp: LinearProgram, centre: Floats, costs: Floats) -> SignedColours:
    """Of the centred columns of `lp`, if they had these costs."""
    bounds = Intervals(lp.col_lower - centre, lp.col_upper - centre)
    # From a midpoint both ends are equally far, however that was rounded.
    is_halved = (lp.col_lower < centre) & (centre < lp.col_upper) & (centre != 0)
    half_widths = (lp.col_upper[is_halved] - lp.col_lower[is_halved]) / 2
    bounds.lower[is_halved], bounds.upper[is_halved] = -half_widths, half_widths
    signs = np.where(costs != 0, np.sign(costs), _leaning(bounds))
    colours = _colours(bounds, signs, np.abs(costs), _last_digits_of_long_ranges(lp))
    if lp.integrality is None:
        return SignedColours(colours, signs)
    signs[lp.integrality] = 1.0
    return SignedColours(number_by_appearance(singled_out(colours, lp.integrality)), signs)


def _last_digits_of_long_ranges(lp: LinearProgram) -> Floats:
    """Of those from a near bound to a far one. They tell [4, 1e15] from a moved [0, 1e15]."""
    lower, upper = lp.col_lower, lp.col_upper
    is_long = (_are_near(lower) != _are_near(upper)) & np.isfinite(upper - lower)
    digits = np.zeros(lp.num_cols)
    widths = np.fmod(upper[is_long], FAR_BOUND) - np.fmod(lower[is_long], FAR_BOUND)
    digits[is_long] = widths % FAR_BOUND
    return digits


def _are_near(bounds: Floats) -> np.ndarray:
    return np.abs(bounds) < FAR_BOUND


def _leaning(bounds: Intervals) -> Floats:
    """1 where an interval reaches further above zero than below, -1 where less far, or else 0."""
    lower, upper = bounds.lower, bounds.upper
    signs = 1.0 * (lower > -upper) - (lower < -upper)
    closed = np.flatnonzero(np.isfinite(lower) & np.isfinite(upper))
    is_even = np.abs(lower[closed] + upper[closed]) <= NOISE * np.abs(upper[closed])
    signs[closed[is_even]] = 0.0
    return signs


def _colours(bounds: Intervals, signs: Floats, *others: Floats) -> Ints:
    turned = bounds.negated_where(signs < 0)
    return classify(*others, turned.lower, turned.upper)


def _finite_or_zero(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0.0)
