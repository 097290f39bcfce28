"""What a point proves about an integer program. A bound is the solver's word and proves nothing."""

from dataclasses import replace

import numpy as np

from crlp.arrays import Floats
from crlp.checking.measures import ratio
from crlp.model import CLAIMS, LinearProgram, Solution

USUAL_GAP = 1e-4  # HiGHS's mip_rel_gap
ON_TRUST = "the point is checked, but the bound is the solver's word"


def fractionality(lp: LinearProgram, x: Floats) -> float:
    """The greatest distance of an integer variable from an integer. That has no units to change."""
    values = x[lp.integrality] if lp.integrality is not None else x[:0]
    return float(np.nan_to_num(np.abs(values - np.rint(values)), nan=np.inf).max(initial=0.0))


def relative_gap(objective: float, bound: float) -> float:
    """As HiGHS defines it."""
    return ratio(abs(objective - bound), abs(objective))


def judge(lp: LinearProgram, claim: Solution, point: Solution, tolerance: float) -> Solution:
    """`claim`, given what the check found for its `point` on the relaxation."""
    assert point.x is not None and point.objective is not None
    residual = max(point.primal_residual or 0.0, fractionality(lp, point.x))
    claimed = claim.status in CLAIMS
    if claim.status == "optimal" == point.status and residual <= tolerance:
        return point  # by the duals of the relaxation, which is a proof
    gap = None if claim.bound is None else relative_gap(point.objective, claim.bound)
    found = replace(
        claim,
        x=point.x,
        objective=point.objective,
        primal_residual=residual,
        gap=gap,
        **dict.fromkeys(("row_duals", "col_duals", "dual_residual")),  # type: ignore[arg-type]
    )
    if not claimed:
        return found
    if not residual <= tolerance:
        message = f"the check on the original model failed: primal residual {residual:.1e}"
        return replace(found, status="inaccurate", message=f"{message} > {tolerance:g}")
    if claim.status == "optimal" and gap is not None and gap <= USUAL_GAP + tolerance:
        return replace(found, message=ON_TRUST)
    return replace(found, status="feasible", message="no bound shows that the point is optimal")
