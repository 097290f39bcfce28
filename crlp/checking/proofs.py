"""Proofs about a linear program, in rational arithmetic. There is no tolerance here.

The model is: minimise c·x + offset, where A x is within the rows' bounds and x within the columns'.
Each function gives the reason why its claim is not proved, or an empty string if it is.
"""

from fractions import Fraction

from crlp.model.rational import Bounds, RationalProgram
from crlp.model.rationals import Rationals


def fault_of_point(model: RationalProgram, x: Rationals) -> str:
    """Claim: x is feasible."""
    for what, bounds, values in (("column", model.cols, x), ("row", model.rows, model.A @ x)):
        outside = bounds.below(values) | bounds.above(values)
        if outside.any():
            return f"{what} {outside.argmax()} is outside its bounds"
    return ""


def fault_of_optimum(model: RationalProgram, x: Rationals, y: Rationals) -> str:
    """Claim: x is optimal. It is if it is feasible and reaches the bound that y gives."""
    if fault := fault_of_point(model, x):
        return fault
    bound = _lower_bound(model, model.c, y)
    if bound is None:
        return "a dual or a reduced cost points to an infinite bound"
    return "" if model.c.dot(x) == bound else "the point does not reach the bound of the duals"


def fault_of_infeasibility(model: RationalProgram, y: Rationals) -> str:
    """Claim: no point is feasible. None is if y shows 0·x > 0 for all of them (Farkas)."""
    if model.rows.crossed().any() or model.cols.crossed().any():
        return ""
    bound = _lower_bound(model, Rationals.zeros(len(model.c)), y)
    return "" if bound is not None and bound > 0 else "the dual ray gives no contradiction"


def fault_of_unboundedness(model: RationalProgram, x: Rationals, ray: Rationals) -> str:
    """Claim: x + t ray is feasible for all t ≥ 0, and its objective falls."""
    if fault := fault_of_point(model, x):
        return fault
    for what, bounds, steps in (("column", model.cols, ray), ("row", model.rows, model.A @ ray)):
        signs = steps.signs()
        stopped = ((signs < 0) & bounds.has_lower) | ((signs > 0) & bounds.has_upper)
        if stopped.any():
            return f"the ray meets a bound of {what} {stopped.argmax()}"
    return "" if model.c.dot(ray) < 0 else "the ray does not improve the objective"


def _lower_bound(model: RationalProgram, costs: Rationals, y: Rationals) -> Fraction | None:
    """A number that costs·x is at least, for every feasible x; None if y gives none.

    With d = costs − Aᵗy, we have costs·x = y·(A x) + d·x, and the bounds limit both terms.
    """
    of_rows = _least_product(y, model.rows)
    of_cols = _least_product(costs - model.A.T @ y, model.cols)
    return None if of_rows is None or of_cols is None else of_rows + of_cols


def _least_product(factors: Rationals, bounds: Bounds) -> Fraction | None:
    """The least value of factors·v for v within the bounds; None if there is no least."""
    signs = factors.signs()
    positive, negative = signs > 0, signs < 0
    if (positive & ~bounds.has_lower).any() or (negative & ~bounds.has_upper).any():
        return None
    at_lower = factors[positive].dot(bounds.lower[positive])
    at_upper = factors[negative].dot(bounds.upper[negative])
    return at_lower + at_upper
