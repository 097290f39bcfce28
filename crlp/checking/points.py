"""Judges a point, and the duals that come with it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crlp.arrays import Floats, sized_vector
from crlp.checking.measures import Error, Measures
from crlp.checking.sums import Extended, Sums
from crlp.checking.tolerances import Confidence, Finding
from crlp.kernel import native
from crlp.model import CLAIMS, ConvexProgram, Model, Solution, linear_part
from crlp.model.convex import as_minimisation

# The eigenvalues of a large block are expensive. So its distance is first taken to be at least this
# share of the tolerance, which one factorisation can prove.
_LARGE_BLOCK, _NEGLIGIBLE = 100, 1e-4


@dataclass(frozen=True)
class Answer:
    """To a model as a minimisation. The duals are those of the linear rows, and then the cones'."""

    x: Extended
    y: Extended | None = None
    reduced_costs: Floats | None = None

    @staticmethod
    def of(model: Model, claim: Solution) -> "Answer":
        assert claim.x is not None
        lp, y, stated = linear_part(model), None, None
        x, sense = sized_vector(claim.x, lp.num_cols, "x"), -1.0 if lp.maximize else 1.0
        if isinstance(model, ConvexProgram):
            y = None if (duals := model.duals(claim, "row_duals")) is None else np.append(*duals)
        elif claim.row_duals is not None:
            y = sized_vector(claim.row_duals, lp.num_rows, "row_duals")
        if y is not None and claim.col_duals is not None:
            stated = sense * sized_vector(claim.col_duals, lp.num_cols, "col_duals")
        return Answer(Extended(x), None if y is None else Extended(sense * y), stated)

    def fields(self, model: Model) -> dict[str, Any]:
        """As those of a Solution of `model`."""
        sense, d = -1.0 if linear_part(model).maximize else 1.0, self.reduced_costs
        fields: dict[str, Any] = {"x": self.x.head}
        if self.y is not None:
            fields["row_duals"], z = np.split(sense * self.y.head + 0.0, [model.num_rows])
            fields["col_duals"] = None if d is None else sense * d + 0.0
            if isinstance(model, ConvexProgram):
                fields["cone_duals"] = model.cones.vectors(z)
        return fields


def judge(model: Model, claim: Solution, tolerance: float, answer: Answer | None = None) -> Finding:
    """Measure `claim`, which has a point, or `answer` in place of its values.

    What is measured and returned has x within its bounds, and duals with the right signs.
    """
    answer = answer or Answer.of(model, claim)
    if isinstance(model, ConvexProgram) and (model.cones.block_orders >= _LARGE_BLOCK).any():
        quick = _judge(model, claim, answer, tolerance, _NEGLIGIBLE * tolerance)
        if quick.confidence >= Confidence.RIGHT:
            return quick
    return _judge(model, claim, answer, tolerance, 0.0)


def _judge(
    model: Model, claim: Solution, answer: Answer, tolerance: float, negligible: float
) -> Finding:
    lp, given, y, stated = linear_part(model), answer.x, answer.y, answer.reduced_costs
    if not np.isfinite(given.head).all():
        return _concluded(claim, {"primal_residual": Error(np.inf, np.inf)}, {}, tolerance)
    inside = np.minimum(np.maximum(given.head, lp.col_lower), lp.col_upper)
    outside = np.maximum(np.abs(given.head - inside), lp.col_lower - inside)
    if y is not None and not lp.c.any() and getattr(model, "Q", None) is None:
        y, stated = Extended(np.zeros(len(y.head))), None  # without costs, zeros are the proof
    elif y is not None:
        y = replace(y, head=allowed_duals(model, y.head, negligible))

    sums = Sums(as_minimisation(model), replace(given, head=inside), y)
    measures, sense = Measures(sums, outside, tolerance, negligible), -1.0 if lp.maximize else 1.0
    errors = {"primal_residual": measures.primal}
    x = inside if measures.primal.reported <= tolerance else given.head
    fields = Answer(Extended(x), y, sums.reduced_costs if stated is None else stated).fields(model)
    fields["objective"] = sense * sums.objective + 0.0
    if y is not None:
        errors["dual_residual"], errors["gap"], distance = measures.duality(stated)
        has_bound = errors["dual_residual"].reported <= tolerance and np.isfinite(distance)
        fields["bound"] = sense * (sums.objective - distance) + 0.0 if has_bound else None
    return _concluded(claim, errors, fields, tolerance)


def allowed_duals(model: Model, duals: Floats, negligible: float = 0.0) -> Floats:
    """A row's dual needs a side to press on, and a cone's must lie in the dual cone."""
    lp = linear_part(model)
    y, z = native.allowed(lp.row_lower, lp.row_upper, duals[: lp.num_rows]), duals[lp.num_rows :]
    if isinstance(model, ConvexProgram) and np.isfinite(z).all():
        z = model.cones.into_dual_cones(z, negligible)
    return np.append(y, z) if len(z) else y


def _concluded(
    claim: Solution, errors: dict[str, Error], fields: dict[str, Any], tolerance: float
) -> Finding:
    """`claim` with the measured `fields` and `errors`, and with the status that those support."""
    fields = fields | {name: float(error.reported) for name, error in errors.items()}
    judged = list(errors) if claim.status == "optimal" else ["primal_residual"]
    confidence = min(errors[name].confidence(tolerance) for name in judged)
    if claim.status in CLAIMS and confidence < Confidence.RIGHT:
        names = [name for name in judged if not fields[name] <= tolerance]
        failed = ", ".join(f"{name.replace('_', ' ')} {fields[name]:.1e}" for name in names)
        outcome = "failed" if confidence == Confidence.WRONG else "leaves doubt"
        message = f"the check on the original model {outcome}: {failed} > {tolerance:g}"
        fields |= {"status": "inaccurate", "message": message}
    elif claim.status in CLAIMS and "gap" not in errors:
        message = "there are no dual values, so optimality is not checked"
        fields |= {"status": "feasible", "message": message}
    return Finding(replace(claim, **fields), confidence)
