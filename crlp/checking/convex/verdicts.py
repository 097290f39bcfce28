"""Gives a solution of a convex program the status that the measurements support."""

from dataclasses import replace
from typing import Any

import numpy as np

from crlp.arrays import sized_vector
from crlp.checking.convex import points, rays
from crlp.checking.convex.polishing import polished
from crlp.checking.points import judge as judge_linear
from crlp.checking.tolerances import Confidence, Finding
from crlp.checking.verdicts import examine as examine_linear
from crlp.checking.verdicts import failed_ray, has_checked_point
from crlp.model import ConvexProgram, Solution


def examine(model: ConvexProgram, claim: Solution, tolerance: float) -> Finding:
    """Measure `claim` as it stands."""
    with np.errstate(all="ignore"):  # what overflows fails
        if claim.status in ("infeasible", "unbounded"):
            return _judge_ray(model, claim, tolerance)
        if claim.x is None:
            return examine_linear(model.lp, claim, tolerance, judge_linear)
        return points.judge(model, claim, tolerance)


def judge_or_polish(model: ConvexProgram, claim: Solution, tolerance: float) -> Finding:
    """`examine`; but a point in doubt passes if polishing finds one beside it that is right."""
    finding = examine(model, claim, tolerance)
    if finding.confidence != Confidence.IN_DOUBT or finding.solution.x is None:
        return finding
    with np.errstate(all="ignore"):
        for candidate in polished(model, claim, has_checked_point(finding.solution, tolerance)):
            better = points.judge(model, candidate, tolerance)
            if better.confidence >= Confidence.RIGHT and _is_near(
                finding.solution, better.solution, tolerance
            ):
                return better
    return finding


def _is_near(given: Solution, better: Solution, tolerance: float) -> bool:
    """Whether polishing has kept the value to the tolerance, and half as many digits of x."""
    assert given.x is not None and better.x is not None
    assert given.objective is not None and better.objective is not None
    keeps_value = abs(given.objective - better.objective) <= tolerance * abs(better.objective)
    scales = np.maximum(np.abs(better.x), tolerance * np.abs(better.x).max(initial=0.0))
    return keeps_value and bool((np.abs(given.x - better.x) <= np.sqrt(tolerance) * scales).all())


def _judge_ray(model: ConvexProgram, claim: Solution, tolerance: float) -> Finding:
    duals = model.duals(claim, "dual_ray") if claim.status == "infeasible" else None
    has_cone_ray = duals is not None and duals[1].any()
    if not has_cone_ray and (claim.status == "infeasible" or claim.primal_ray is None):
        # Only linear constraints are involved, so the exact judge applies.
        return examine_linear(model.lp, replace(claim, x=None), tolerance, judge_linear)

    found: dict[str, Any] = {"primal_ray": None, "dual_ray": None, "cone_duals": None}
    if duals is not None:
        if ray := rays.farkas(model, rays.DualRay(*duals), tolerance):
            found |= {"dual_ray": ray.rows, "cone_duals": model.cones.vectors(ray.cones)}
    elif claim.x is None or _is_feasible(model, claim, tolerance):
        assert claim.primal_ray is not None
        direction = sized_vector(claim.primal_ray, model.num_cols, "primal_ray")
        found["primal_ray"] = rays.improving(model.minimising(), direction, tolerance)
    if found["primal_ray"] is None and found["dual_ray"] is None:
        return failed_ray(claim)
    return Finding(replace(claim, **found), Confidence.SHARP)


def _is_feasible(model: ConvexProgram, claim: Solution, tolerance: float) -> bool:
    return (
        judge_or_polish(model, Solution("feasible", x=claim.x), tolerance).confidence
        >= Confidence.RIGHT
    )
