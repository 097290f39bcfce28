"""Whether a ray proves that a convex program is infeasible or unbounded.

There is no exact judge for cones. So a ray is mended by least squares, and must then hold but for
the rounding of its terms: it proves the verdict of a model with the same first twelve digits.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crlp.arrays import Floats, dot, raw_csr
from crlp.checking.convex.sums import all_rows, into_cones
from crlp.checking.polishing import dual_bounds, nearest_feasible
from crlp.checking.sums import Extended, Sums
from crlp.checking.tolerances import ROUNDING
from crlp.cones import Cones
from crlp.kernel import native
from crlp.model import ConvexProgram, LinearProgram
from crlp.model.convex_scaling import equilibrate
from crlp.model.directions import flat_directions

_SLACK = 10 * ROUNDING  # an eigenvalue or a norm costs more roundings than a sum


@dataclass(frozen=True)
class DualRay:
    rows: Floats
    cones: Floats


def farkas(model: ConvexProgram, ray: DualRay, tolerance: float) -> DualRay | None:
    """`ray`, perhaps mended, if it combines rows and cones into a row that cannot hold."""
    lp, cones, count = model.lp, model.cones, model.num_rows
    constraints = ConvexProgram.adopt(lp.derive(c=np.zeros(lp.num_cols)), None, cones)
    rows = all_rows(constraints)
    # The combined row may have a coefficient only where a bound limits its term.
    least_d, most_d = dual_bounds(np.isfinite(lp.col_lower), np.isfinite(lp.col_upper))
    combination = LinearProgram.minimisation(
        np.zeros(rows.num_rows),
        raw_csr(rows.A.T),
        (-most_d, -least_d),
        dual_bounds(np.isfinite(rows.row_lower), np.isfinite(rows.row_upper)),
    )
    units = equilibrate(constraints)
    sizes = 1 / np.append(units.linear.rows, units.cone_rows)
    for mended in _mended(combination, np.append(ray.rows, ray.cones), sizes, tolerance):
        y = native.allowed(lp.row_lower, lp.row_upper, mended[:count])
        z = into_cones(cones, mended[count:])
        if _cannot_hold(rows, np.append(y, z)):
            return DualRay(y, z)
    return None


def _cannot_hold(rows: LinearProgram, ray: Floats) -> bool:
    """Every feasible point has ray·(A x) at least ray·sides; can none within the bounds?"""
    sums = Sums(rows, Extended(np.zeros(rows.num_cols)), Extended(ray))
    terms = np.abs(ray) @ abs(rows.A)
    d = native.allowed(rows.col_lower, rows.col_upper, sums.reduced_costs)
    if not (np.abs(sums.reduced_costs - d) <= _SLACK * terms).all():
        return False
    sides = np.where(ray == 0, 0.0, np.where(ray > 0, rows.row_lower, rows.row_upper))
    is_noise = np.abs(d) <= _SLACK * terms
    bounds = np.where(is_noise, 0.0, np.where(d > 0, rows.col_lower, rows.col_upper))
    noise = _SLACK * (dot(np.abs(ray), np.abs(sides)) + dot(terms, np.abs(bounds)))
    return dot(ray, sides) + dot(d, bounds) > noise


def improving(model: ConvexProgram, ray: Floats, tolerance: float) -> Floats | None:
    """`ray`, perhaps mended, if it stays feasible and lowers the objective of the minimisation
    `model` without end. That needs Q @ ray = 0."""
    directions = flat_directions(model)
    sizes = 1 / np.broadcast_to(equilibrate(model).linear.cols, len(ray))
    for r in _mended(directions, ray, sizes, tolerance):
        sums = Sums(directions, Extended(r), Extended(np.zeros(directions.num_rows)))
        keeps_rows = (sums.rows.excess <= _SLACK * sums.terms).all()
        descends = sums.cost < -_SLACK * dot(np.abs(directions.c), np.abs(r))
        if keeps_rows and descends and _stays_in(model.cones, r):
            return r
    return None


def _stays_in(cones: Cones, ray: Floats) -> bool:
    values, terms = cones.A @ ray, abs(cones.A) @ np.abs(ray)
    for part in cones.parts:
        units = part.units(terms)
        if not (part.kind.shortfall(part.layout, values[part.rows], units) <= _SLACK).all():
            return False
    return True


def _mended(
    conditions: LinearProgram, ray: Floats, sizes: Floats, tolerance: float
) -> Iterator[Floats]:
    """The ray, and then the ray without ever more of its least entries, each moved onto the linear
    `conditions`. Entries move in proportion to themselves, so a zero stays zero."""
    if not (np.isfinite(ray).all() and ray.any()):
        return
    weights, kept = np.abs(ray) * sizes, None
    for share in (0.0, tolerance**2, tolerance, np.sqrt(tolerance)):
        previous, kept = kept, np.where(weights > share * weights.max(), ray, 0.0)
        if previous is None or not np.array_equal(kept, previous):
            yield nearest_feasible(conditions, kept, np.zeros(len(ray))).head
