"""Whether a ray proves that a model is infeasible or unbounded.

A ray is followed without end, so no error in it is small. With linear rows alone, it must hold with
all rounding counted against it, or be made to hold in rational arithmetic. There is no exact judge
for cones and Q. There it is moved by least squares, and must then hold but for rounding.
"""

from collections.abc import Callable, Iterator

import numpy as np

from crlp.arrays import Floats, dot
from crlp.checking.points import allowed_duals
from crlp.checking.polishing.cone_rays import towards_zero_row
from crlp.checking.polishing.faces import nearest_feasible
from crlp.checking.sums import Extended, Sums
from crlp.checking.tolerances import ROUNDING
from crlp.kernel import native
from crlp.model import ConvexProgram, LinearProgram, Model, as_convex
from crlp.model.convex import all_rows
from crlp.model.convex_scaling import equilibrate
from crlp.model.directions import flat_directions, recession_cone
from crlp.model.rounding_errors import noise_of_sides

_CURVED_ROUNDING = 10 * ROUNDING  # an eigenvalue or a norm costs more roundings than a sum


def farkas(model: Model, ray: Floats, tolerance: float, tick: Callable[[], None]) -> Floats | None:
    """`ray`, perhaps repaired, if it combines `all_rows` into a row that cannot hold."""
    rows = all_rows(model).derive(c=np.zeros(model.num_cols))

    def sizes() -> Floats:
        units = equilibrate(as_convex(model))
        return 1 / np.append(units.linear.rows, units.cone_rows)

    for y in _denoised(allowed_duals(model, ray), sizes, tolerance):
        if isinstance(model, ConvexProgram):
            for moved in towards_zero_row(model, rows, allowed_duals(model, y)):
                tick()
                if _contradicts_with_cones(model, rows, y := _in_cones(model, moved)):
                    return y
        elif _contradicts(rows, y, None):
            return y
        elif _contradicts(rows, y, tolerance):
            from crlp.checking.exact_rays import exact_farkas

            exact = exact_farkas(rows, y, tick)
            if exact is not None and _contradicts(rows, exact, ROUNDING):
                return exact
    return None


def _in_cones(model: ConvexProgram, y: Floats) -> Floats:
    if not model.cones.are_symmetric:  # no noise is forgiven later, so it must go now
        y = np.where(np.abs(y) > _CURVED_ROUNDING * np.abs(y).max(), y, 0.0)
    return allowed_duals(model, y)


def _contradicts_with_cones(model: ConvexProgram, rows: LinearProgram, y: Floats) -> bool:
    """The dual of exp(30) <= t has an entry of 1e-13 times the others, and that is no noise."""
    return _contradicts(rows, y, _CURVED_ROUNDING, counts_norms=model.cones.are_symmetric)


def _contradicts(
    rows: LinearProgram, y: Floats, forgiven: float | None, counts_norms: bool = True
) -> bool:
    """Whether y·(A x) + d·x with d = -Aᵗy, which is zero, must be positive within the bounds: by
    more than the rounding of the data explains. An entry of d counts as zero up to the `forgiven`
    share of its terms, or perhaps of its norm. With None, rounding counts against each."""
    sums = Sums(rows, Extended(np.zeros(rows.num_cols)), Extended(y))
    d, (terms, norms) = sums.reduced_costs, sums.columns
    ends = np.array([d - ROUNDING * terms, d + ROUNDING * terms])
    if forgiven is not None:
        scales = np.maximum(terms, norms * np.abs(y).max()) if counts_norms else terms
        ends *= np.abs(d) > forgiven * scales
    of_cols = np.where(ends == 0, 0.0, ends * np.where(ends > 0, rows.col_lower, rows.col_upper))
    sides = np.where(y == 0, 0.0, np.where(y > 0, rows.row_lower, rows.row_upper))
    products = np.append(y * sides, of_cols.min(axis=0))
    noise = dot(np.abs(y), noise_of_sides(sides, sums.row_norms))
    margin = ROUNDING * np.abs(products).sum() + noise
    return sum(native.extended_dot(np.ones(len(products)), products)) > margin


def improving(
    model: Model, ray: Floats, tolerance: float, tick: Callable[[], None]
) -> Floats | None:
    """`ray`, perhaps repaired, if it stays feasible and lowers the objective of the minimisation
    `model` without end. That needs Q @ ray = 0."""
    is_curved = isinstance(model, ConvexProgram)
    cone = flat_directions(model) if isinstance(model, ConvexProgram) else recession_cone(model)
    ray, convex = np.clip(ray, cone.col_lower, cone.col_upper), as_convex(model)
    for r in _denoised(ray, lambda: 1 / np.asarray(equilibrate(convex).linear.cols), tolerance):
        r = nearest_feasible(cone, r, 0 * r).head if is_curved else r
        sums, cones = Sums(cone, Extended(r)), convex.cones
        forgiven = _CURVED_ROUNDING if is_curved else -ROUNDING
        descends = sums.cost < -abs(forgiven) * dot(np.abs(cone.c), np.abs(r))
        if descends and (sums.rows.excess <= forgiven * sums.terms).all():
            if cones.distance(cones.A @ r, abs(cones.A) @ np.abs(r)).largest <= _CURVED_ROUNDING:
                return r
        elif descends and not is_curved and (sums.rows.excess <= tolerance * sums.terms).all():
            from crlp.checking.exact_rays import exact_direction

            if (exact := exact_direction(cone, r, tick)) is not None:
                return exact
    return None


def _denoised(ray: Floats, sizes: Callable[[], Floats], tolerance: float) -> Iterator[Floats]:
    """The ray without ever fewer of its least entries. Any that passes is a proof, and a short one
    is quicker to prove. A ray that is short already goes first."""
    if not (np.isfinite(ray).all() and ray.any()):
        return
    tried = {0}
    if 2 * (count := int(np.count_nonzero(ray))) <= len(ray):
        tried.add(count)
        yield ray
    weights = np.abs(ray) * sizes()
    for share in (np.sqrt(tolerance), tolerance, tolerance**2, 0.0):
        kept = np.where(weights >= share * weights.max(), ray, 0.0)
        if (count := int(np.count_nonzero(kept))) not in tried:
            tried.add(count)
            yield kept
