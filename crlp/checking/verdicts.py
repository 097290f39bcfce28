"""Gives a solution of any model the status that the measurements support."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from crlp.arrays import sized_vector
from crlp.checking import integers, points, rays
from crlp.checking.polishing import judge_or_polish
from crlp.checking.tolerances import ROUNDING, Confidence, Finding
from crlp.clock import Clock, OutOfTime
from crlp.model import CLAIMS, ConvexProgram, LinearProgram, Model, Solution, linear_part
from crlp.model.convex import as_convex, as_minimisation
from crlp.model.rounding_errors import NOISE

UNPROVED = "unproved: there is no ray to show it"
EXACT_SECONDS = 10.0  # for rational arithmetic that the user did not ask for


def examine(
    model: Model,
    claim: Solution,
    tolerance: float,
    judge: Callable[[Model, Solution, float], Finding] = points.judge,
    seconds: float = np.inf,
) -> Finding:
    """`judge` takes the points of continuous models, and `seconds` limit the work on a ray."""
    with np.errstate(all="ignore"):  # what overflows fails
        if claim.status in ("infeasible", "unbounded"):
            return _judge_ray(model, claim, tolerance, Clock(min(seconds, EXACT_SECONDS)))
        if claim.x is None:
            lacking = replace(claim, status="unknown", message="the solution has no primal values")
            return Finding(lacking if claim.status in CLAIMS else claim, Confidence.WRONG)
        if isinstance(model, LinearProgram) and model.integrality is not None:
            return integers.judge(model, claim, tolerance)
        return judge(model, claim, tolerance)


def crossed_bounds(lp: LinearProgram, tolerance: float) -> str:
    """What makes the model infeasible at first sight. Bounds that cross by rounding are equal."""
    for what, lower, upper, names in (
        ("row", lp.row_lower, lp.row_upper, lp.row_names),
        ("column", lp.col_lower, lp.col_upper, lp.col_names),
    ):
        for k in np.flatnonzero(lower > upper):
            size = max(lower[k], -upper[k])
            if size > NOISE and lower[k] - upper[k] > min(tolerance, ROUNDING * size):
                which = f"{what} {names[k]}" if names else f"a {what}"
                return f"{which} has a lower bound above its upper"
    return ""


def _judge_ray(model: Model, claim: Solution, tolerance: float, clock: Clock) -> Finding:
    lp, found = linear_part(model), dict[str, Any](primal_ray=None, dual_ray=None)
    if reason := crossed_bounds(lp, tolerance):
        verdict = replace(claim, status="infeasible", message=reason, **found)
        return Finding(verdict, Confidence.SHARP)
    if claim.dual_ray is None and claim.primal_ray is None and not claim.cone_duals:
        said = claim.message
        message = said if UNPROVED in said else f"{said}; {UNPROVED}" if said else UNPROVED
        return Finding(replace(claim, message=message), Confidence.WRONG)
    try:
        if claim.status == "infeasible":
            found |= _dual_ray(model, claim, tolerance, clock.tick)
        elif claim.primal_ray is not None:
            ray = sized_vector(claim.primal_ray, lp.num_cols, "primal_ray")
            start = examine(model, Solution("feasible", x=claim.x), tolerance, judge_or_polish)
            if claim.x is None or start.confidence >= Confidence.RIGHT:
                minimisation = as_minimisation(model)
                found["primal_ray"] = rays.improving(minimisation, ray, tolerance, clock.tick)
    except OutOfTime:
        pass
    if found["primal_ray"] is not None or found["dual_ray"] is not None:
        return Finding(replace(claim, **found), Confidence.SHARP)
    reason = f"unproved: the solver says {claim.status}, but its ray fails on the original"
    failed = replace(claim, status="unknown", message=reason, x=None, cone_duals=None, **found)
    return Finding(failed, Confidence.IN_DOUBT)


def _dual_ray(
    model: Model, claim: Solution, tolerance: float, tick: Callable[[], None]
) -> dict[str, Any]:
    """The fields that hold a proved ray, if there is one."""
    duals = model.duals(claim, "dual_ray") if isinstance(model, ConvexProgram) else None
    if duals is not None and duals[1].any():
        if (ray := rays.farkas(model, np.append(*duals), tolerance, tick)) is None:
            return {}
        of_rows, of_cones = np.split(ray, [model.num_rows])
        return {"dual_ray": of_rows, "cone_duals": as_convex(model).cones.vectors(of_cones)}
    if claim.dual_ray is None:
        return {}
    given = sized_vector(claim.dual_ray, model.num_rows, "dual_ray")
    return {"dual_ray": rays.farkas(linear_part(model), given, tolerance, tick)}
