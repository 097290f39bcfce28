"""The primal residual, the dual residual and the gap of a convex program.

As for a linear program, an error may be clearly wrong beside the large numbers around it, or
clearly right beside the small ones, or else in doubt.
"""

from dataclasses import dataclass

import numpy as np

from crlp.arrays import Floats, dot
from crlp.checking import measures
from crlp.checking.cancellation import gain_by_cancelling
from crlp.checking.convex.sums import ConvexSums
from crlp.checking.measures import Duality, Error, ratio
from crlp.checking.tolerances import ROUNDING
from crlp.kernel import native

# No solver reaches an optimum of zero to six digits. So in the gap an objective counts as at least
# this share of its terms, but for that reason as no more than 1.
_LEAST_SHARE = 0.01

INFINITE = Error(np.inf, np.inf)


@dataclass(frozen=True)
class Feasibility:
    error: Error
    worth: float  # what the duals would pay for the violations of the cones


def feasibility(
    sums: ConvexSums, outside_bounds: float, tolerance: float, negligible: float
) -> Feasibility:
    """Rows are measured as those of a linear program. A cone is measured beside its terms, and the
    strict measure also has it in the model's own units."""
    rows = measures.row_error(sums.linear, tolerance)
    of_bounds = max(outside_bounds, measures.column_error(sums.linear))
    lenient, strict, worth = [rows.lenient, of_bounds], [rows.strict, of_bounds], 0.0

    cones = sums.model.cones
    for part in cones.parts:
        kind, layout, values = part.kind, part.layout, sums.cone_values[part.rows]
        units = part.units(sums.cone_terms)
        strict_units = _capped(units, units, tolerance)
        shortfall = kind.shortfall(layout, values, strict_units, negligible)
        strict.append(shortfall.max())
        is_right = strict[-1] <= tolerance
        lenient.append(strict[-1] if is_right else kind.shortfall(layout, values, units).max())
        axis = kind.axis(layout)
        worth += dot(layout.spread(shortfall)[axis] * strict_units, sums.z[part.rows][axis])
    return Feasibility(Error(_largest(lenient), _largest(strict)), worth)


def _capped(scales: Floats | float, terms: Floats | float, tolerance: float) -> Floats:
    """At most 1, unless the rounding of the terms would then exceed the tolerance."""
    return np.maximum(np.minimum(scales, 1.0), ROUNDING / tolerance * np.asarray(terms))


def _largest(errors: list[float]) -> float:
    return np.inf if np.isnan(errors).any() else float(max(errors))


def duality(sums: ConvexSums, worth: float, stated: Floats | None, tolerance: float) -> Duality:
    """What the duals prove. `stated` are the reduced costs that came with them.

    A convex objective lies above its tangent, so the gap of the tangent bounds its own.
    """
    d, rows, cols = sums.reduced_costs, sums.linear.rows, sums.linear.cols
    of_rows, net_of_rows, _ = native.slackness(sums.y, rows.below, rows.above)
    products = sums.model.cones.layout.totals(sums.cone_values * sums.z)

    # A reduced cost is stray if it has no bound to press on, or one so far that it may stand for
    # infinity. Then its column counts as if it could move by its magnitude.
    distances = np.where(d > 0, -cols.below, -cols.above)
    errors = _relative(sums, np.abs(d), distances > sums.magnitudes, tolerance)
    is_stray = np.isinf(distances) | ((distances > sums.magnitudes) & (errors <= tolerance))
    largest = np.abs(sums.x).max(initial=0.0)
    moves = np.where(is_stray, np.minimum(sums.magnitudes, largest), np.abs(distances))
    of_cols = dot(np.abs(d), moves)

    stray = _largest([errors[is_stray].max(initial=0.0)])
    if stated is not None:
        mismatches = np.abs(d - stated)
        shares = _relative(sums, mismatches, mismatches != 0, tolerance)
        stray = _largest([stray, shares.max(initial=0.0)])
    total = of_rows + of_cols + float(np.abs(products).sum()) + worth
    gap = _gap(sums, total, tolerance)
    if max(stray, gap.strict) <= tolerance and stray > ROUNDING:
        sums.whole.sizes = sums.sizes
        terms = np.maximum(sums.dual_terms, sums.dual_rounding / tolerance)
        doubt = _gap(sums, gain_by_cancelling(sums.whole, terms, tolerance), tolerance).strict
        if doubt > tolerance:
            gap = Error(gap.lenient, doubt, False)
    residual = Error(stray, stray)
    return Duality(residual, gap, net_of_rows + of_cols + float(products.sum()))


def _relative(sums: ConvexSums, errors: Floats, matters: np.ndarray, tolerance: float) -> Floats:
    """Errors of reduced costs beside the sum of their terms, or else beside their sizes."""
    scales = np.maximum(sums.dual_terms, sums.dual_rounding / tolerance)
    shares = np.where(errors == 0, 0.0, errors / scales)
    if not (shares[matters] <= tolerance).all():
        shares = np.where(errors == 0, 0.0, errors / np.maximum(scales, sums.dual_sizes))
    return shares


def _gap(sums: ConvexSums, total: float, tolerance: float) -> Error:
    """It is sharp if it is small beside the objective itself, however near zero that is."""
    value, size = min(abs(sums.cost), abs(sums.objective)), sums.objective_size
    terms = max(size, sums.objective_terms)
    least = float(_capped(_LEAST_SHARE * size, sums.objective_terms, tolerance))
    strict = ratio(total, max(value, least))
    is_sharp = total <= max(tolerance * value, ROUNDING * terms)
    return Error(min(strict, ratio(total, terms)), strict, is_sharp)
