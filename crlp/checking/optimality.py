"""Judges a solution on the original model, with no use of the partition."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from crlp.arrays import Floats, sized_vector
from crlp.kernel import native
from crlp.model import LinearProgram, Solution

TOLERANCE = 1e-6

# A sum of large terms cannot be evaluated more exactly than a small share of their size.
_ROUNDING = 1e-6
# Below this, that allowance is not worth another reading of the matrix.
_NEGLIGIBLE = 1e-7


def check(lp: LinearProgram, solution: Solution, tolerance: float = TOLERANCE) -> Solution:
    """Measure `solution` on `lp`, and return it with the status that the measurements support.

    - `primal_residual`: the largest violation of a bound b, over max(1, |b|).
    - `dual_residual`: the largest entry of `c - A.T @ row_duals - col_duals` over max(1, |c|), or
      the largest dual whose sign points to an infinite bound.
    - `gap`: the primal less the dual objective, over max(1, |primal|), both without the offset.

    For a sum that is off by more than 1e-7, the divisor is at least a millionth of its terms.
    "optimal" stays only if all three are within `tolerance`; it becomes "feasible" if there are no
    duals to judge, and otherwise "inaccurate". A ray that fails makes the status "unknown".

    >>> lp = LinearProgram([1], [[1]], row_lower=2)
    >>> check(lp, Solution("optimal", x=np.array([3.0]), row_duals=np.array([1.0]))).status
    'inaccurate'
    """
    if not tolerance > 0:
        raise ValueError(f"tolerance must be positive, not {tolerance!r}")
    if solution.status in ("infeasible", "unbounded"):
        return _check_rays(lp, solution, tolerance)
    claimed = solution.status in ("optimal", "feasible")
    if solution.x is None:
        missing = replace(solution, status="unknown", message="the solution has no primal values")
        return missing if claimed else solution

    x = sized_vector(solution.x, lp.num_cols, "x")
    duals = solution.row_duals
    y = np.zeros(lp.num_rows) if duals is None else sized_vector(duals, lp.num_rows, "row_duals")
    activity, priced = native.products(lp.A.indptr, lp.A.indices, lp.A.data, x, y)
    value = _dot(lp.c, x)
    judged = {"primal_residual": _primal_residual(lp, x, activity)}
    found: dict[str, Any] = {"x": x, "objective": value + lp.offset, **judged}
    if duals is not None:
        d = implied = lp.c - priced
        if solution.col_duals is not None:
            d = sized_vector(solution.col_duals, lp.num_cols, "col_duals")
        errors = _dual_errors(lp, y, d, implied, value)
        found |= {"row_duals": y, "col_duals": d, **errors}
        judged |= errors if solution.status == "optimal" else {}
    failed = [f"{key.replace('_', ' ')} {e:.1e}" for key, e in judged.items() if not e <= tolerance]
    if claimed and failed:
        message = f"the check on the original model failed: {', '.join(failed)} > {tolerance:g}"
        found |= {"status": "inaccurate", "message": message}
    elif claimed and duals is None:
        message = "there are no dual values, so optimality is not checked"
        found |= {"status": "feasible", "message": message}
    return replace(solution, **found)


def _dot(a: Floats, b: Floats) -> float:
    # BLAS would wake its threads, which takes longer than the product.
    return float(np.einsum("i,i", a, b))


def _worst(values: Floats, targets: Floats, scale: Floats, terms: Callable[[], Floats]) -> float:
    """The largest relative difference, where `terms` gives the magnitude of each value's terms."""
    excess = np.abs(values - targets)
    if not excess.any():
        return 0.0
    relative = excess / np.maximum(1.0, np.abs(scale))
    worst = relative.max()
    if worst > _NEGLIGIBLE:
        worst = np.minimum(relative, excess / np.maximum(1.0, _ROUNDING * terms())).max()
    return np.inf if np.isnan(worst) else float(worst)


def _primal_residual(lp: LinearProgram, x: Floats, activity: Floats) -> float:
    if not np.isfinite(x).all():
        return np.inf
    rows = np.minimum(np.maximum(activity, lp.row_lower), lp.row_upper)
    cols = np.minimum(np.maximum(x, lp.col_lower), lp.col_upper)
    return max(
        _worst(activity, rows, rows, lambda: abs(lp.A) @ abs(x)),
        _worst(x, cols, cols, lambda: abs(x)),
        _crossing(lp.row_lower, lp.row_upper),
        _crossing(lp.col_lower, lp.col_upper),
    )


def _crossing(lower: Floats, upper: Floats) -> float:
    """No value satisfies crossed bounds, not even one that sits on the upper."""
    crossed = lower > upper
    if not crossed.any():
        return 0.0
    return float(((lower - upper)[crossed] / np.maximum(1.0, np.abs(lower[crossed]))).max())


def _dual_value(duals: Floats, lower: Floats, upper: Floats) -> tuple[float, float]:
    """What the multipliers of a minimisation earn from their bounds; the largest that has none."""
    bounds = np.where(duals > 0, lower, upper)
    absent = np.isinf(bounds)
    if not absent.any():
        return _dot(duals, bounds), 0.0
    np.putmask(bounds, absent, 0.0)
    return _dot(duals, bounds), float(np.abs(duals).max(where=absent, initial=0.0))


def _dual_errors(
    lp: LinearProgram, y: Floats, d: Floats, implied: Floats, value: float
) -> dict[str, float]:
    from_rows, stray_row = _dual_value(-y if lp.maximize else y, lp.row_lower, lp.row_upper)
    from_cols, stray_col = _dual_value(-d if lp.maximize else d, lp.col_lower, lp.col_upper)
    mismatch = _worst(d, implied, lp.c, lambda: abs(lp.A).T @ abs(y))
    gap = abs((-value if lp.maximize else value) - from_rows - from_cols) / max(1.0, abs(value))
    return {"dual_residual": max(mismatch, stray_row, stray_col), "gap": gap}


def _check_rays(lp: LinearProgram, solution: Solution, tolerance: float) -> Solution:
    if solution.dual_ray is not None:
        y = sized_vector(solution.dual_ray, lp.num_rows, "dual_ray")
        from_rows, stray_row = _dual_value(y, lp.row_lower, lp.row_upper)
        from_cols, stray_col = _dual_value(-(lp.A.T @ y), lp.col_lower, lp.col_upper)
        gain, stray = from_rows + from_cols, max(stray_row, stray_col)
    elif solution.primal_ray is not None:
        ray = sized_vector(solution.primal_ray, lp.num_cols, "primal_ray")
        gain = _dot(lp.c, ray) * (1 if lp.maximize else -1) / (np.abs(lp.c).max(initial=0) or 1)
        stray = max(
            np.abs(step[np.isfinite(np.where(step > 0, upper, lower))]).max(initial=0.0)
            for step, lower, upper in (
                (lp.A @ ray, lp.row_lower, lp.row_upper),
                (ray, lp.col_lower, lp.col_upper),
            )
        )
    else:
        return solution
    if gain > 0 and stray <= tolerance * gain:
        return solution
    message = f"the solver found the model {solution.status}, but its ray fails on the original"
    return replace(solution, status="unknown", message=message, primal_ray=None, dual_ray=None)
