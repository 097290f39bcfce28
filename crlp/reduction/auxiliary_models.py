"""Steps that are no equivalence. Each passes on only what its answer shows about the model."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from crlp.model import (
    CLAIMS,
    LIMITS,
    ConvexProgram,
    LinearProgram,
    Model,
    Solution,
    as_convex,
    linear_part,
    minimising,
)
from crlp.model.directions import flat_directions, recession_cone
from crlp.model.scaling import all_bounds
from crlp.reduction.steps import Restated, Step

# In balanced units. A margin must be above the solver's error, and yet cost next to nothing.
_MARGIN = 1e-8
_FAR = 1e9  # a bound from here on may stand for none
_SIDES = ("row_lower", "row_upper", "col_lower", "col_upper")


def without_objective(model: Model) -> Step:
    """Its points are feasible points of `model`, and its dual rays are dual rays of `model`."""
    lp = linear_part(model).derive(c=np.zeros(model.num_cols))

    def lift(found: Solution) -> Solution:
        if found.status in CLAIMS:
            return Solution("feasible", x=found.x)
        return found if found.status == "infeasible" else _nothing(found)

    is_convex = isinstance(model, ConvexProgram)
    return Restated(
        ConvexProgram.adopt(lp, None, as_convex(model).cones) if is_convex else lp, lift
    )


def least_violation(model: Model) -> Step:
    """If the linear rows alone are infeasible, the row duals of this optimum are a dual ray."""
    lp, cones = linear_part(model), model.cones if isinstance(model, ConvexProgram) else None
    identity = sparse.eye_array(lp.num_rows, format="csc")
    slacks = sparse.hstack(
        [identity[:, np.isfinite(lp.row_lower)], -identity[:, np.isfinite(lp.row_upper)]]
    )
    count = slacks.shape[1]
    search = LinearProgram(
        np.append(np.zeros(lp.num_cols), np.ones(count)),
        sparse.hstack([lp.A, slacks]),
        lp.row_lower,
        lp.row_upper,
        np.append(lp.col_lower, np.zeros(count)),
        np.append(lp.col_upper, np.full(count, np.inf)),
    )

    def lift(found: Solution) -> Solution:
        if found.status != "optimal":
            return _nothing(found)
        of_cones = None if cones is None else cones.zero_duals()
        return Solution("infeasible", dual_ray=found.row_duals, cone_duals=of_cones)

    return Restated(search, lift)


def steepest_direction(model: Model) -> Step:
    """If a primal ray exists, this optimum is one. It sees no cones, so the check must."""
    cone = flat_directions(model) if isinstance(model, ConvexProgram) else recession_cone(model)
    search = minimising(cone).derive(
        col_lower=np.maximum(cone.col_lower, -1.0), col_upper=np.minimum(cone.col_upper, 1.0)
    )

    def lift(found: Solution) -> Solution:
        if found.status != "optimal":
            return _nothing(found)
        return Solution("unbounded", primal_ray=found.x)

    return Restated(search, lift)


def with_margin(model: ConvexProgram) -> Step:
    """Each cone is drawn in. A solver ends just outside, which is too far if numbers are large."""
    cones = model.cones.with_rows(model.cones.A, model.cones.b - _MARGIN * model.cones.centres())
    tighter = ConvexProgram.adopt(model.lp, model.Q, cones)
    return Restated(tighter, lambda found: found if found.status in CLAIMS else _nothing(found))


def has_far_bounds(model: Model) -> bool:
    bounds = np.abs(all_bounds(linear_part(model)))
    return bool((np.isfinite(bounds) & (bounds >= _FAR)).any())


def without_far_bounds(model: Model) -> Step:
    """A bound such as 1e15 stands for none. But it spoils the start of an interior-point method,
    and simplex may end on it."""
    lp, changes = linear_part(model), {}
    for side, outwards in zip(_SIDES, (-1, 1, -1, 1), strict=True):
        bounds = getattr(lp, side)
        changes[side] = np.where(outwards * bounds >= _FAR, outwards * np.inf, bounds)
    lp = lp.derive(**changes)
    wider = model.with_lp(lp) if isinstance(model, ConvexProgram) else lp
    return Restated(wider, lambda found: found if found.status in CLAIMS else _nothing(found))


def with_idle_column(model: Model) -> Step:
    """For a model without columns, which solvers refuse. The new one is fixed at zero."""
    lp, zero = linear_part(model), np.zeros(1)
    wider: Model = lp.derive(
        c=zero, A=sparse.csr_array((lp.num_rows, 1)), col_lower=zero, col_upper=zero, col_names=None
    )
    if isinstance(model, ConvexProgram):
        cones = model.cones.with_rows(sparse.csr_array((len(model.cones.b), 1)), model.cones.b)
        wider = ConvexProgram.adopt(linear_part(wider), None, cones)

    def lift(found: Solution) -> Solution:
        x = None if found.x is None else np.zeros(0)
        return replace(found, x=x, col_duals=None, primal_ray=None)

    return Restated(wider, lift)


def _nothing(found: Solution) -> Solution:
    """A limit is the only outcome that still matters."""
    return Solution(found.status if found.status in LIMITS else "unknown", message=found.message)
