"""Gives a solution of a linear or integer program the status that the measurements support."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from crlp.arrays import sized_vector
from crlp.checking import integers, points, rays
from crlp.checking.tolerances import ROUNDING, Confidence, Finding
from crlp.clock import Clock, OutOfTime
from crlp.model import CLAIMS, LinearProgram, Solution, minimising

UNPROVED = "unproved: there is no ray to show it"
EXACT_SECONDS = 10.0  # for rational arithmetic that the user did not ask for


def examine(
    lp: LinearProgram,
    solution: Solution,
    tolerance: float,
    judge: Callable[[LinearProgram, Solution, float], Finding],
    seconds: float = np.inf,
) -> Finding:
    """`check`, with a choice of what judges a point of a linear program, and with a time limit."""
    with np.errstate(all="ignore"):  # what overflows fails
        if solution.status in ("infeasible", "unbounded"):
            return _judge_ray(lp, solution, tolerance, Clock(min(seconds, EXACT_SECONDS)))
        if solution.x is None:
            if solution.status in CLAIMS:
                solution = replace(
                    solution, status="unknown", message="the solution has no primal values"
                )
            return Finding(solution, Confidence.WRONG)
        return (judge if lp.integrality is None else integers.judge)(lp, solution, tolerance)


def has_checked_point(checked: Solution, tolerance: float) -> bool:
    """Whether a result of `check` holds a feasible point. A limit's status does not tell."""
    residual = checked.primal_residual
    return checked.x is not None and residual is not None and residual <= tolerance


def crossed_bounds(lp: LinearProgram, tolerance: float) -> str:
    """What makes the model infeasible at first sight. Bounds that cross by rounding are equal."""
    for what, lower, upper, names in (
        ("row", lp.row_lower, lp.row_upper, lp.row_names),
        ("column", lp.col_lower, lp.col_upper, lp.col_names),
    ):
        for k in np.flatnonzero(lower > upper):
            if lower[k] - upper[k] > min(tolerance, ROUNDING * max(lower[k], -upper[k])):
                which = f"{what} {names[k]}" if names else f"a {what}"
                return f"{which} has a lower bound above its upper"
    return ""


def _judge_ray(lp: LinearProgram, claim: Solution, tolerance: float, clock: Clock) -> Finding:
    found: dict[str, Any] = {"primal_ray": None, "dual_ray": None}
    if reason := crossed_bounds(lp, tolerance):
        return Finding(
            replace(claim, status="infeasible", message=reason, **found), Confidence.SHARP
        )
    if claim.dual_ray is None and claim.primal_ray is None:
        note = "" if UNPROVED in claim.message else UNPROVED
        message = "; ".join(filter(None, [claim.message, note]))
        return Finding(replace(claim, message=message), Confidence.WRONG)
    try:
        if claim.status == "infeasible" and claim.dual_ray is not None:
            ray = sized_vector(claim.dual_ray, lp.num_rows, "dual_ray")
            found["dual_ray"] = rays.farkas(lp, ray, tolerance, clock.tick)
        elif claim.status == "unbounded" and claim.primal_ray is not None:
            ray = sized_vector(claim.primal_ray, lp.num_cols, "primal_ray")
            start = Solution("feasible", x=claim.x)
            if claim.x is None or _is_feasible(lp, start, tolerance):
                found["primal_ray"] = rays.improving(minimising(lp), ray, tolerance, clock.tick)
    except OutOfTime:
        pass
    if any(ray is not None for ray in found.values()):
        return Finding(replace(claim, **found), Confidence.SHARP)
    return failed_ray(claim)


def _is_feasible(lp: LinearProgram, claim: Solution, tolerance: float) -> bool:
    return examine(lp, claim, tolerance, points.judge_or_polish).solution.status == "feasible"


def failed_ray(claim: Solution) -> Finding:
    reason = f"the solver found the model {claim.status}, but its ray fails on the original"
    nothing: dict[str, Any] = dict.fromkeys(("x", "primal_ray", "dual_ray", "cone_duals"))
    failed = replace(claim, status="unknown", message=f"unproved: {reason}", **nothing)
    return Finding(failed, Confidence.IN_DOUBT)
