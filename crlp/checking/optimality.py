"""Gives a solution the status that the measurements on the original model support."""

from dataclasses import replace
from typing import Any

import numpy as np

from crlp.arrays import Floats, dot, sized_vector
from crlp.checking import integers, measures, rays
from crlp.checking.sizes import DualSizes, PrimalSizes
from crlp.kernel import native
from crlp.model import CLAIMS, LinearProgram, Solution, minimising

TOLERANCE = 1e-6
UNPROVED = "unproved: there is no ray to show it"


def check(lp: LinearProgram, solution: Solution, tolerance: float = TOLERANCE) -> Solution:
    """Measure `solution` on `lp`, and return it with the status that the measurements support.

    No measure depends on the units of the objective, a row or a column; see docs/check.md.

    - `primal_residual`: the largest violation of a bound, over that bound or the size that the
      bounds around give its row or column.
    - `dual_residual`: the same for the reduced costs `c - A.T @ row_duals`, where they point to an
      infinite bound or differ from `col_duals`.
    - `gap`: each dual times the distance to its bound, summed, over the objective without offset.

    "optimal" stays only if all three are within `tolerance`; it becomes "feasible" if there are no
    duals to judge, and otherwise "inaccurate". A ray that fails makes the status "unknown", and a
    verdict without its ray says that it is unproved.

    A solution with `exact` values is judged by those alone, in rational arithmetic.

    An integer variable must be within `tolerance` of an integer. Such a model's "optimal" stays
    only with a `bound` within a relative 1e-4, and that bound is taken on trust.

    >>> lp = LinearProgram([1], [[1]], row_lower=2)
    >>> check(lp, Solution("optimal", x=np.array([3.0]), row_duals=np.array([1.0]))).status
    'inaccurate'
    """
    if not tolerance > 0:
        raise ValueError(f"tolerance must be positive, not {tolerance!r}")
    if solution.exact is not None:
        if solution.status in ("optimal", "infeasible", "unbounded"):
            from crlp.checking.exact import check_exactly

            return check_exactly(lp, solution)
        solution = replace(solution, exact=None)
    with np.errstate(all="ignore"):  # what overflows fails
        if solution.status in ("infeasible", "unbounded"):
            return _check_ray(lp, solution, tolerance)
        if lp.integrality is None or solution.x is None:
            return _check_point(lp, solution, tolerance)
        point = _check_point(lp, replace(solution, status="optimal", message=""), tolerance)
        return integers.judge(lp, solution, point, tolerance)


def has_checked_point(checked: Solution, tolerance: float) -> bool:
    """Whether a result of `check` holds a feasible point. A limit's status does not tell."""
    residual = checked.primal_residual
    return checked.x is not None and residual is not None and residual <= tolerance


def _check_point(lp: LinearProgram, solution: Solution, tolerance: float) -> Solution:
    claimed = solution.status in CLAIMS
    if solution.x is None:
        missing = replace(solution, status="unknown", message="the solution has no primal values")
        return missing if claimed else solution

    x = sized_vector(solution.x, lp.num_cols, "x")
    model = minimising(lp)

    def signed(duals: Floats) -> Floats:
        return 0.0 - duals if lp.maximize else duals

    y = np.zeros(lp.num_rows)
    if solution.row_duals is not None:
        y = signed(sized_vector(solution.row_duals, lp.num_rows, "row_duals"))
        y = measures.allowed(y, lp.row_lower, lp.row_upper)
    activity, terms, priced = native.products(lp.A.indptr, lp.A.indices, lp.A.data, x, y)
    point = PrimalSizes(model, x, activity)
    judged = {"primal_residual": measures.primal_residual(point, terms, tolerance)}
    found: dict[str, Any] = {"x": x, "objective": dot(lp.c, x) + lp.offset, **judged}
    if solution.row_duals is not None:
        stated = solution.col_duals
        if stated is not None:
            stated = signed(sized_vector(stated, lp.num_cols, "col_duals"))
        y, d, proof = _best_duals(
            point, y, np.subtract(model.c, priced, out=priced), stated, tolerance
        )
        errors = {"dual_residual": proof.residual, "gap": proof.gap}
        valid = proof.residual <= tolerance and np.isfinite(proof.distance)
        bound = found["objective"] + (1 if lp.maximize else -1) * proof.distance if valid else None
        found |= {"row_duals": signed(y), "col_duals": signed(d), **errors}
        found["bound"] = bound
        judged |= errors if solution.status == "optimal" else {}
    failed = [f"{key.replace('_', ' ')} {e:.1e}" for key, e in judged.items() if not e <= tolerance]
    if claimed and failed:
        message = f"the check on the original model failed: {', '.join(failed)} > {tolerance:g}"
        found |= {"status": "inaccurate", "message": message}
    elif claimed and solution.row_duals is None:
        message = "there are no dual values, so optimality is not checked"
        found |= {"status": "feasible", "message": message}
    return replace(solution, **found)


def _best_duals(
    point: PrimalSizes, y: Floats, d: Floats, stated: Floats | None, tolerance: float
) -> tuple[Floats, Floats, measures.Duality]:
    """The given duals; or zeros in their place where they are mere noise."""
    lp, proof = point.lp, measures.duality(point, y, d, stated, tolerance)
    if not max(proof.gap, proof.residual) <= tolerance and np.isfinite(y).all():
        total, gap = measures.gap_without_duals(point)
        if gap <= tolerance:
            return np.zeros(len(y)), lp.c, measures.Duality(0.0, gap, total)
        rows, cols = (sizes > 0 for sizes in DualSizes(lp, y).least)
        if y[~rows].any():  # in a part of the model that has no costs
            stated = None if stated is None else stated * cols
            return _best_duals(point, y * rows, d * cols, stated, tolerance)
    return y, d if stated is None else stated, proof


def crossed_bounds(lp: LinearProgram, tolerance: float) -> str:
    """What makes the model infeasible at first sight, if anything does."""
    for what, lower, upper, names in (
        ("row", lp.row_lower, lp.row_upper, lp.row_names),
        ("column", lp.col_lower, lp.col_upper, lp.col_names),
    ):
        for k in np.flatnonzero(lower > upper):
            if lower[k] - upper[k] > rays.STRICTER * tolerance * max(lower[k], -upper[k]):
                which = f"{what} {names[k]}" if names else f"a {what}"
                return f"{which} has a lower bound above its upper"
    return ""


def _check_ray(lp: LinearProgram, solution: Solution, tolerance: float) -> Solution:
    infeasible = solution.status == "infeasible"
    if reason := crossed_bounds(lp, tolerance):
        return replace(
            solution, status="infeasible", message=reason, primal_ray=None, dual_ray=None
        )
    if solution.dual_ray is None and solution.primal_ray is None:
        note = "" if UNPROVED in solution.message else UNPROVED
        return replace(solution, message="; ".join(filter(None, [solution.message, note])))
    found: dict[str, Any] = {"primal_ray": None, "dual_ray": None}
    if infeasible and solution.dual_ray is not None:
        ray = sized_vector(solution.dual_ray, lp.num_rows, "dual_ray")
        found["dual_ray"] = rays.farkas(lp, ray, tolerance)
    elif not infeasible and solution.primal_ray is not None:
        ray = sized_vector(solution.primal_ray, lp.num_cols, "primal_ray")
        start = Solution("feasible", x=solution.x)
        if solution.x is None or check(lp, start, tolerance).status == "feasible":
            found["primal_ray"] = rays.improving(minimising(lp), ray, tolerance)
    if all(ray is None for ray in found.values()):
        reason = f"the solver found the model {solution.status}, but its ray fails on the original"
        found |= {"status": "unknown", "message": f"unproved: {reason}", "x": None}
    return replace(solution, **found)
