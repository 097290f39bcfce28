"""Judges a point of a convex program, and the duals that come with it."""

from dataclasses import replace
from typing import Any

import numpy as np

from crlp.arrays import Floats, sized_vector
from crlp.checking.convex import measures
from crlp.checking.convex.sums import ConvexSums, into_cones
from crlp.checking.measures import worst_ratio
from crlp.checking.points import concluded
from crlp.checking.tolerances import Confidence, Finding
from crlp.kernel import native
from crlp.model import ConvexProgram, Solution

# The eigenvalues of a large block are dear. So its shortfall is first taken to be at least this
# share of the tolerance, which one factorisation can prove.
_LARGE_BLOCK, _NEGLIGIBLE = 100, 1e-4


def judge(model: ConvexProgram, claim: Solution, tolerance: float) -> Finding:
    """Measure `claim`, which has a point, as it stands."""
    if (model.cones.block_orders >= _LARGE_BLOCK).any():
        quick = _judge(model, claim, tolerance, _NEGLIGIBLE * tolerance)
        if quick.confidence >= Confidence.RIGHT:
            return quick
    return _judge(model, claim, tolerance, 0.0)


def _judge(model: ConvexProgram, claim: Solution, tolerance: float, negligible: float) -> Finding:
    sense = -1.0 if model.lp.maximize else 1.0
    duals = model.duals(claim, "row_duals")
    no_duals = np.zeros(model.num_rows), np.zeros(len(model.cones.b))
    if duals is None:
        return _measured(model, claim, *no_duals, tolerance, negligible, has_duals=False)
    y = native.allowed(model.lp.row_lower, model.lp.row_upper, sense * duals[0])
    z = sense * duals[1]
    z = into_cones(model.cones, z, negligible) if np.isfinite(z).all() else z
    finding = _measured(model, claim, y, z, tolerance, negligible)

    # Where no constraint costs anything, a solver's duals are mere noise, and zeros are the proof.
    is_feasible = (finding.solution.primal_residual or 0.0) <= tolerance
    has_no_objective = model.Q is None and not model.lp.c.any()
    if finding.confidence < Confidence.SHARP and is_feasible and has_no_objective:
        return _measured(model, replace(claim, col_duals=None), *no_duals, tolerance, negligible)
    return finding


def _measured(
    model: ConvexProgram,
    claim: Solution,
    y: Floats,
    z: Floats,
    tolerance: float,
    negligible: float,
    has_duals: bool = True,
) -> Finding:
    lp, sense = model.lp, -1.0 if model.lp.maximize else 1.0
    assert claim.x is not None
    given = sized_vector(claim.x, lp.num_cols, "x")
    if not np.isfinite(given).all():
        return concluded(claim, {"primal_residual": measures.INFINITE}, {}, tolerance)

    # A point that is just outside its bounds is moved inside, and is measured there.
    sums = ConvexSums(model.minimising(), np.clip(given, lp.col_lower, lp.col_upper), y, z)
    outside = worst_ratio(np.abs(given - sums.x), sums.magnitudes)
    if outside > tolerance:
        sums = ConvexSums(sums.model, given, y, z)
    primal = measures.feasibility(sums, outside, tolerance, negligible)
    errors = {"primal_residual": primal.error}
    fields: dict[str, Any] = {"x": sums.x, "objective": sense * sums.objective + 0.0}

    if has_duals:
        stated = None
        if claim.col_duals is not None:
            stated = sense * sized_vector(claim.col_duals, lp.num_cols, "col_duals")
        proof = measures.duality(sums, primal.worth, stated, tolerance)
        errors |= {"dual_residual": proof.residual, "gap": proof.gap}
        has_bound = proof.residual.strict <= tolerance and np.isfinite(proof.distance)
        fields |= {
            "row_duals": sense * y + 0.0,
            "cone_duals": model.cones.vectors(sense * z + 0.0),
            "col_duals": sense * (sums.reduced_costs if stated is None else stated) + 0.0,
            "bound": sense * (sums.objective - proof.distance) + 0.0 if has_bound else None,
        }
    return concluded(claim, errors, fields, tolerance)
