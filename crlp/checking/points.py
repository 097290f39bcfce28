"""Judges a point, and the duals that come with it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from crlp.arrays import Floats, dot, sized_vector
from crlp.checking import measures
from crlp.checking.measures import Duality, Error
from crlp.checking.sums import Extended, Sums
from crlp.checking.tolerances import ROUNDING, Confidence, Finding
from crlp.kernel import native
from crlp.model import CLAIMS, LinearProgram, Solution, minimising


def judge(lp: LinearProgram, claim: Solution, tolerance: float) -> Finding:
    """Measure `claim`, which has a point, as it stands."""
    x, y, stated = _vectors(lp, claim)
    return _measured(lp, claim, Extended(x), None if y is None else Extended(y), stated, tolerance)


def judge_polished(lp: LinearProgram, claim: Solution, tolerance: float) -> Finding:
    """Measure what polishing makes of `claim`, however far that is from it."""
    for finding in _polished(lp, claim, tolerance):
        if finding.confidence >= Confidence.RIGHT:
            break
    return finding


def judge_or_polish(lp: LinearProgram, claim: Solution, tolerance: float) -> Finding:
    """`judge`; but a claim in doubt passes if polishing finds one near it that is right."""
    finding = judge(lp, claim, tolerance)
    if finding.confidence == Confidence.IN_DOUBT:
        for better in _polished(lp, claim, tolerance):
            is_right = better.confidence >= Confidence.RIGHT
            if is_right and _is_near(lp, finding.solution, better.solution, tolerance):
                return better
    return finding


def _polished(lp: LinearProgram, claim: Solution, tolerance: float) -> Iterator[Finding]:
    """At least one finding, each with more work than the last."""
    from crlp.checking.polishing import polished

    x, y, _ = _vectors(lp, claim)
    if not (np.isfinite(x).all() and (y is None or np.isfinite(y).all())):
        yield judge(lp, claim, tolerance)
        return
    for better in polished(minimising(lp), x, y if claim.status == "optimal" else None):
        duals = better.y or (None if y is None else Extended(y))
        yield _measured(lp, claim, better.x, duals, None, tolerance)


def _is_near(lp: LinearProgram, given: Solution, better: Solution, tolerance: float) -> bool:
    """Whether polishing has kept the value to the tolerance, and half as many digits of x."""
    assert given.x is not None and better.x is not None
    sizes = Sums(lp, Extended(better.x), Extended(np.zeros(lp.num_rows))).sizes.cols
    sizes = np.where(sizes > 0, sizes, np.abs(given.x).max(initial=0.0))
    scales = np.maximum(np.abs(better.x), sizes)
    if (np.abs(better.x - given.x) > np.sqrt(tolerance) * scales).any():
        return False
    value, terms = abs(dot(lp.c, better.x)), dot(np.abs(lp.c), scales)
    is_zero = value <= min(ROUNDING * terms, tolerance)
    return abs(dot(lp.c, better.x - given.x)) <= tolerance * (terms if is_zero else value)


def _vectors(lp: LinearProgram, claim: Solution) -> tuple[Floats, Floats | None, Floats | None]:
    """The point, the row duals and the reduced costs, as those of the minimisation."""
    assert claim.x is not None
    x, y, stated = sized_vector(claim.x, lp.num_cols, "x"), None, None
    if claim.row_duals is not None:
        y = _signed(lp, sized_vector(claim.row_duals, lp.num_rows, "row_duals"))
        y = native.allowed(lp.row_lower, lp.row_upper, y)
        if claim.col_duals is not None:
            stated = _signed(lp, sized_vector(claim.col_duals, lp.num_cols, "col_duals"))
    return x, y, stated


def _signed(lp: LinearProgram, duals: Floats) -> Floats:
    return 0.0 - duals if lp.maximize else duals


def _measured(
    lp: LinearProgram,
    claim: Solution,
    x: Extended,
    y: Extended | None,
    stated: Floats | None,
    tolerance: float,
) -> Finding:
    model, sense = minimising(lp), -1.0 if lp.maximize else 1.0
    duals = y or Extended(np.zeros(lp.num_rows))
    sums = Sums(model, x, duals)
    outside = measures.column_error(sums)
    if 0 < outside <= tolerance:  # then move it inside, and see what that does to the rows
        x = Extended(np.clip(x.head, lp.col_lower, lp.col_upper))
        sums = Sums(model, x, duals)
        outside = measures.column_error(sums)  # which is not zero if bounds cross
    rows = measures.row_error(sums, tolerance)
    # The doubles that are returned lack the tail, so they can be no nearer than their last digit.
    least = max(outside, 0.0 if x.tail is None else float(np.finfo(np.float64).eps))
    primal = Error(max(rows.lenient, least), max(rows.strict, least), rows.is_rounding)
    errors = {"primal_residual": primal}
    fields: dict[str, Any] = {"x": x.head, "objective": sense * sums.objective + 0.0}

    if y is not None:
        priced, stated, proof = _best_duals(sums, x, primal, stated, tolerance)
        errors |= {"dual_residual": proof.residual, "gap": proof.gap}
        has_bound = proof.residual.confidence(tolerance) >= Confidence.RIGHT and np.isfinite(
            proof.distance
        )
        fields |= {
            "row_duals": _signed(lp, priced.y),
            "col_duals": _signed(lp, priced.reduced_costs if stated is None else stated),
            "bound": sense * (sums.objective - proof.distance) + 0.0 if has_bound else None,
        }
    return concluded(claim, errors, fields, tolerance)


def concluded(
    claim: Solution, errors: dict[str, Error], fields: dict[str, Any], tolerance: float
) -> Finding:
    """`claim` with the measured `fields` and `errors`, and with the status that those support."""
    fields = fields | {name: error.reported(tolerance) for name, error in errors.items()}
    judged = list(errors) if claim.status == "optimal" else ["primal_residual"]
    confidence = min(errors[name].confidence(tolerance) for name in judged)
    if claim.status in CLAIMS and confidence < Confidence.RIGHT:
        failed = [
            f"{name.replace('_', ' ')} {fields[name]:.1e}"
            for name in judged
            if not fields[name] <= tolerance
        ]
        outcome = "failed" if confidence == Confidence.WRONG else "leaves doubt"
        message = f"the check on the original model {outcome}: {', '.join(failed)} > {tolerance:g}"
        fields |= {"status": "inaccurate", "message": message}
    elif claim.status in CLAIMS and "gap" not in errors:
        message = "there are no dual values, so optimality is not checked"
        fields |= {"status": "feasible", "message": message}
    return Finding(replace(claim, **fields), confidence)


def _best_duals(
    sums: Sums, x: Extended, primal: Error, stated: Floats | None, tolerance: float
) -> tuple[Sums, Floats | None, Duality]:
    """The given duals; or zeros in their place where they are mere noise."""

    def confidence(proof: Duality) -> Confidence:
        return min(proof.residual.confidence(tolerance), proof.gap.confidence(tolerance))

    proof = measures.duality(sums, primal, stated, tolerance)
    if confidence(proof) >= Confidence.RIGHT or not (np.isfinite(sums.y).all() and sums.y.any()):
        return sums, stated, proof
    # The columns' bounds alone may prove the optimum, and a part without costs needs no duals.
    lp = sums.lp
    candidates = []
    if np.isfinite(np.where(lp.c > 0, lp.col_lower, lp.col_upper)[lp.c != 0]).all():
        candidates.append(np.zeros(lp.num_rows))
    if sums.y[sums.dual_sizes.rows == 0].any():
        candidates.append(sums.y * (sums.dual_sizes.rows > 0))
    for y in candidates:
        other = Sums(lp, x, Extended(y))
        if (
            confidence(better := measures.duality(other, primal, None, tolerance))
            >= Confidence.RIGHT
        ):
            return other, None, better
    return sums, stated, proof
