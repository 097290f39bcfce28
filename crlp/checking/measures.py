"""The primal residual, the dual residual and the gap.

Each error is measured twice. Beside the largest numbers of its row or column it may be clearly
wrong. Beside the smallest it may be clearly right. Take x - y <= 0 with x = 1e9 + 1 and y = 1e9:
the first measure is 5e-10, the second is 1, and the answer is in doubt.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from crlp.arrays import Floats, dot
from crlp.checking.cancellation import gain_by_cancelling
from crlp.checking.sums import Sums
from crlp.checking.tolerances import ROUNDING, Confidence
from crlp.kernel import native

_Places = NDArray[np.int64]


@dataclass(frozen=True)
class Error:
    lenient: float = 0.0  # beside the largest numbers
    strict: float = 0.0  # beside the smallest
    is_rounding: bool = True

    def confidence(self, tolerance: float) -> Confidence:
        if not self.lenient <= tolerance:
            return Confidence.WRONG
        if not self.strict <= tolerance:
            return Confidence.IN_DOUBT
        return Confidence.SHARP if self.is_rounding else Confidence.RIGHT

    def reported(self, tolerance: float) -> float:
        """The measure that decides."""
        return self.strict if self.lenient <= tolerance else self.lenient


def column_error(sums: Sums) -> float:
    """How far x is outside its bounds, beside the bound or the size of the column."""
    lp = sums.lp
    if not np.isfinite(sums.x).all():
        return np.inf
    j = np.flatnonzero((sums.cols.below > 0) | (sums.cols.above > 0))
    if not len(j):
        return 0.0
    sizes = np.abs(np.where(sums.cols.below[j] > 0, lp.col_lower[j], lp.col_upper[j]))
    if not sizes.all():
        sizes = np.maximum(sizes, sums.sizes.cols[j])
    # In a part of the model that has no size, the largest value tells what is noise.
    return worst_ratio(sums.cols.excess[j], np.where(sizes > 0, sizes, np.abs(sums.x).max()))


def row_error(sums: Sums, tolerance: float) -> Error:
    """The violations of rows. The strict measure also has them in the model's own units."""
    lp, rows = sums.lp, sums.rows
    # The kernel counts a tiny value as it is, which can only make an error look larger. It leaves
    # the rows that fail then.
    lenient, strict, i = native.sift_violations(
        lp.row_lower, lp.row_upper, rows.below, rows.above, sums.terms, sums.least_terms, tolerance
    )
    if len(i):
        errors = np.maximum(rows.below[i], rows.above[i])
        sides = np.abs(np.where(rows.below[i] > 0, lp.row_lower[i], lp.row_upper[i]))
        smallest = sums.smallest_terms(i, sides)
        lenient = max(
            lenient, worst_ratio(errors, np.maximum(np.maximum(sides, sums.terms[i]), smallest))
        )
        strict = max(strict, worst_ratio(errors, np.minimum(smallest, 1.0)))
    return Error(lenient, strict, lenient <= ROUNDING)


@dataclass(frozen=True)
class Duality:
    residual: Error
    gap: Error
    distance: float  # from the objective down to the dual bound


def duality(sums: Sums, primal: Error, stated: Floats | None, tolerance: float) -> Duality:
    """What the row duals prove. `stated` are the reduced costs that came with them.

    The gap is the sum of each multiplier times its distance from its bound. These terms add up to
    the primal less the dual objective, and taking their magnitudes lets no error hide another.
    """
    d, value = sums.reduced_costs, min(abs(sums.cost), abs(sums.objective))
    of_rows, net_of_rows, _ = native.slackness(sums.y, sums.rows.below, sums.rows.above)
    of_cols, net_of_cols, stray = native.slackness(d, sums.cols.below, sums.cols.above)
    if of_cols > tolerance * value:
        stray = np.union1d(stray, _far_from_their_bounds(sums, tolerance))
        held = d.copy()
        held[stray] = 0.0
        of_cols, net_of_cols, _ = native.slackness(held, sums.cols.below, sums.cols.above)
    residual = _stray_error(sums, stray)
    of_stray = _loss_to_stray_costs(sums, stray)
    total = of_rows + of_cols + of_stray
    if not primal.is_rounding:
        total += _gain_from_violations(sums)
    gap = _gap(sums, total, value, tolerance)
    distance = net_of_rows + net_of_cols + of_stray
    if residual.confidence(tolerance) == Confidence.RIGHT:  # and so more than rounding
        gain = gain_by_cancelling(sums, sums.dual_terms.total, tolerance)
        doubt = _gap(sums, gain, value, tolerance).strict
        if doubt > tolerance:
            gap = replace(gap, strict=max(gap.strict, doubt))
            distance = np.inf

    if stated is not None and (mismatch := _mismatch(sums, stated, tolerance)) > tolerance:
        residual = Error(max(mismatch, residual.lenient), np.inf, False)
    return Duality(residual, gap, distance)


def _stray_error(sums: Sums, j: _Places) -> Error:
    """Of the reduced costs at `j`, which have no bound to press on and so ought to be zero."""
    if not len(j):
        return Error()
    errors, smallest = np.abs(sums.reduced_costs[j]), sums.dual_terms.smallest[j]
    lenient = worst_ratio(errors, np.maximum(sums.dual_terms.total[j], smallest))
    return Error(lenient, worst_ratio(errors, smallest), lenient <= ROUNDING)


def _far_from_their_bounds(sums: Sums, tolerance: float) -> _Places:
    """Columns whose reduced cost would pass without the bound, which may stand for infinity."""
    d = sums.reduced_costs
    distances = np.where(d > 0, -sums.cols.below, -sums.cols.above)
    j = np.flatnonzero((d != 0) & (distances > np.maximum(np.abs(sums.x), sums.sizes.cols)))
    return j[np.abs(d[j]) <= tolerance * sums.dual_terms.smallest[j]]


def _loss_to_stray_costs(sums: Sums, j: _Places) -> float:
    """Without a bound, a column might move by its own value, or by its size if that is more."""
    if not len(j):
        return 0.0
    errors, sizes = np.abs(sums.reduced_costs[j]), sums.sizes.cols[j]
    if ((sizes == 0) & (errors > ROUNDING * sums.dual_terms.total[j])).any():
        return np.inf  # nothing limits how far it can move
    return dot(errors, np.maximum(np.abs(sums.x[j]), sizes))


def _gain_from_violations(sums: Sums) -> float:
    """A violated row may be worth something although its dual is zero. A fit with the error 1e-9
    can be passed off as a perfect one by violations of 1e-9."""
    i = np.flatnonzero(sums.rows.excess > ROUNDING * sums.terms)
    i = i[sums.y[i] == 0]
    return dot(sums.rows.excess[i], sums.dual_sizes.rows[i]) if len(i) else 0.0


def _mismatch(sums: Sums, stated: Floats, tolerance: float) -> float:
    j = native.mismatches(sums.reduced_costs, stated, sums.lp.c, tolerance)
    if not len(j):
        return 0.0
    errors = np.abs(sums.reduced_costs[j] - stated[j])
    return worst_ratio(errors, np.maximum(sums.dual_terms.total[j], sums.dual_sizes.cols[j]))


def _gap(sums: Sums, total: float, value: float, tolerance: float) -> Error:
    """`total` beside the objective. One that is lost in the rounding of its terms counts as zero,
    and then the gap must be lost in them too."""
    lp, strict = sums.lp, ratio(total, value)
    primal_terms, dual_terms = dot(np.abs(lp.c), np.abs(sums.x)), dot(np.abs(sums.y), sums.terms)
    if strict <= tolerance:
        # Rounding the data moves the value by a share of its terms.
        rests_on_rounding = 0 < tolerance * value <= ROUNDING * max(primal_terms, dual_terms)
        return Error(strict, strict, not rests_on_rounding)
    steps = np.abs(lp.c) * sums.sizes.cols
    least_step = float(steps[steps > 0].min()) if steps.any() else 0.0
    terms = max(primal_terms, least_step)
    zero = min(ROUNDING * terms, tolerance)
    if value <= zero:
        strict = min(strict, tolerance * ratio(total, zero))
    lenient = ratio(total, max(terms, dual_terms))
    return Error(min(lenient, strict), strict, False)


def worst_ratio(errors: Floats, sizes: Floats) -> float:
    worst = float(np.where(errors == 0, 0.0, errors / sizes).max(initial=0.0))
    return np.inf if np.isnan(worst) else worst


def ratio(error: float, size: float) -> float:
    return 0.0 if error == 0 else error / size if 0 < size < np.inf and error > 0 else np.inf
