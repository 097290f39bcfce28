"""What a point proves about an integer program. The bound is the solver's, and is not checked."""

from dataclasses import replace

import numpy as np

from crlp.arrays import Floats, sized_vector
from crlp.checking import points
from crlp.checking.measures import ratio
from crlp.checking.polishing import judge_or_polish
from crlp.checking.tolerances import Confidence, Finding
from crlp.model import CLAIMS, LinearProgram, Solution

USUAL_GAP = 1e-4  # HiGHS's mip_rel_gap
ON_TRUST = "the point is checked, but the solver reports the bound, and crlp does not check it"


def fractionality(lp: LinearProgram, x: Floats) -> float:
    """The greatest distance of an integer variable from an integer. That has no units to change."""
    values = x[lp.integrality] if lp.integrality is not None else x[:0]
    return float(np.nan_to_num(np.abs(values - np.rint(values)), nan=np.inf).max(initial=0.0))


def relative_gap(objective: float, bound: float) -> float:
    """As HiGHS defines it."""
    return ratio(abs(objective - bound), abs(objective))


def judge(lp: LinearProgram, claim: Solution, tolerance: float) -> Finding:
    """The rows are judged with the integers made whole, since 1e-7 times a big M is no zero."""
    assert claim.x is not None and lp.integrality is not None
    x = sized_vector(claim.x, lp.num_cols, "x")
    whole = np.where(lp.integrality, np.rint(x) + 0.0, x)
    outside = np.maximum(lp.col_lower - whole, whole - lp.col_upper)[lp.integrality]
    integer_error = max(fractionality(lp, x), float(outside.max(initial=0.0)))
    if integer_error > tolerance:
        point = points.judge(lp, Solution("feasible", x=x), tolerance).solution
        confidence, residual = Confidence.WRONG, max(point.primal_residual or 0.0, integer_error)
    else:
        if claim.status == "optimal" and claim.row_duals is not None:
            proved = points.judge(lp, replace(claim, x=whole, message=""), tolerance)
            if proved.confidence >= Confidence.RIGHT and np.all(proved.solution.x == whole):
                return proved  # by the duals of the relaxation
        rest = with_integers_fixed(lp, whole)
        point, confidence = judge_or_polish(rest, Solution("feasible", x=whole), tolerance)
        residual = point.primal_residual or 0.0
    assert point.objective is not None
    gap = None if claim.bound is None else relative_gap(point.objective, claim.bound)
    found = replace(claim, x=point.x, objective=point.objective, primal_residual=residual, gap=gap)
    found = replace(found, row_duals=None, col_duals=None, dual_residual=None)
    is_claim = claim.status in CLAIMS
    return Finding(_with_status(found, confidence, tolerance) if is_claim else found, confidence)


def with_integers_fixed(lp: LinearProgram, x: Floats) -> LinearProgram:
    """The linear program that is left when the integers have their values in `x`."""
    assert lp.integrality is not None
    lower, upper = (np.where(lp.integrality, x, side) for side in (lp.col_lower, lp.col_upper))
    return lp.derive(col_lower=lower, col_upper=upper, integrality=None)


def _with_status(claim: Solution, confidence: Confidence, tolerance: float) -> Solution:
    if confidence < Confidence.RIGHT:
        error = f"primal residual {claim.primal_residual:.1e} > {tolerance:g}"
        message = f"the check on the original model failed: {error}"
        return replace(claim, status="inaccurate", message=message)
    if claim.status == "optimal" and claim.gap is not None and claim.gap <= USUAL_GAP + tolerance:
        return replace(claim, message=ON_TRUST)
    return replace(claim, status="feasible", message="no bound shows that the point is optimal")
