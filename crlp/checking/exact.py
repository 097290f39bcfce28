"""Gives a solution with exact values the status that they prove, and rounds them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from crlp.arrays import freeze
from crlp.checking import proofs
from crlp.model import ExactSolution, LinearProgram, Solution
from crlp.model.long_fractions import fraction
from crlp.model.proof import NEEDED, Proof
from crlp.model.rational import RationalProgram
from crlp.model.rationals import Rationals, nearest_double

_VECTORS = ("x", "row_duals", "col_duals", "primal_ray", "dual_ray")
_MEASURES = ("objective", "bound", "primal_residual", "dual_residual", "gap")


def check_exactly(lp: LinearProgram, model: RationalProgram, solution: Solution) -> Solution:
    """`check`, for a verdict that comes with exact values. `model` is what `lp` means."""
    claimed = solution.exact
    assert claimed is not None
    for name in NEEDED[solution.status]:
        if getattr(claimed, name) is None:
            return _refused(solution, f"exact.{name} is missing")
    proved = judged(lp, model, Proof.of(lp, solution), solution)
    if proved.exact is not None and proved.status == "optimal":
        for name in ("objective", "col_duals"):
            stated = getattr(claimed, name)
            if stated is not None and not np.array_equal(stated, getattr(proved.exact, name)):
                return _refused(solution, f"exact.{name} is not what the point and the duals give")
    return proved


def judged(
    lp: LinearProgram,
    model: RationalProgram,
    proof: Proof,
    rest: Solution,
    tick: Callable[[], None] = lambda: None,
) -> Solution:
    """The solution that `proof` gives if it holds on `model`, which is what `lp` means.

    Fields that do not follow from the proof, such as the iterations, are those of `rest`.
    """
    if fault := _fault(lp, model, proof):
        return _refused(replace(rest, status=proof.status), fault)
    vectors = {name: getattr(proof, name) for name in NEEDED[proof.status]}
    fields: dict[str, Any] = dict.fromkeys((*_VECTORS, *_MEASURES))
    objective = None
    if proof.status == "optimal":
        x, y = vectors["x"], vectors["row_duals"]
        value, d = model.c.dot(x) + model.offset, model.c - model.A.T @ y
        if lp.maximize:
            value, y, d = -value, -y, -d
        vectors |= {"row_duals": y, "col_duals": d}
        objective = fraction(value.numerator, value.denominator)
        rounded = nearest_double(value.numerator, value.denominator)
        fields |= dict(zip(_MEASURES, (rounded, rounded, 0.0, 0.0, 0.0), strict=True))
    fields |= {name: vector.rounded() for name, vector in vectors.items()}
    fractions = {name: vector.fractions(tick) for name, vector in vectors.items()}
    freeze(*fractions.values())
    exact = ExactSolution(objective, **fractions)
    return replace(rest, status=proof.status, exact=exact, **fields)


def _fault(lp: LinearProgram, model: RationalProgram, proof: Proof) -> str:
    if proof.status == "infeasible":
        assert proof.dual_ray is not None
        return proofs.fault_of_infeasibility(model, proof.dual_ray)
    assert proof.x is not None
    if lp.integrality is not None and not _is_whole(proof.x[lp.integrality]):
        return "an integer variable has a fractional value"
    if proof.status == "unbounded":
        assert proof.primal_ray is not None
        return proofs.fault_of_unboundedness(model, proof.x, proof.primal_ray)
    assert proof.row_duals is not None
    return proofs.fault_of_optimum(model, proof.x, proof.row_duals)


def _is_whole(values: Rationals) -> bool:
    return values.lowest_terms().denominator == 1


def _refused(solution: Solution, fault: str) -> Solution:
    status = "inaccurate" if solution.status == "optimal" else "unknown"
    message = f"the exact check on the original model failed: {fault}"
    unmeasured: dict[str, Any] = dict.fromkeys((*_MEASURES[1:], "primal_ray", "dual_ray", "exact"))
    return replace(solution, status=status, message=message, **unmeasured)
