"""Gives a solution the status that the measurements on the original model support."""

from dataclasses import replace

from crlp.arrays import real_array
from crlp.checking.polishing import judge_or_polish
from crlp.checking.tolerances import TOLERANCE
from crlp.checking.verdicts import examine
from crlp.model import ConvexProgram, Model, Solution, linear_part


def check(lp: Model, solution: Solution, tolerance: float = TOLERANCE) -> Solution:
    """Measure an answer from anywhere on a model, and give it the status that it deserves.

    Args:
        lp: a `LinearProgram` or a `ConvexProgram`.
        solution: a `Solution` with the claimed status, and with `x` and duals, or with a ray.
        tolerance: the largest residual and gap that count as optimal. Default 1e-6.

    Returns:
        The Solution with the given values unchanged, and with three errors filled in.
        `primal_residual` is the largest violation of a row, a bound or a cone, relative to its
        terms and also in the model's own units. `dual_residual` is the same of a reduced cost that
        has no bound to press on. `gap` is the sum of each dual times its slack, relative to the
        objective.

        "optimal" stays only if all three are within `tolerance`, for the given values or for ones
        that differ only in their last digits. It becomes "feasible" if there are no duals, and
        otherwise "inaccurate". A ray that fails gives "unknown", and a verdict without its ray says
        that it is unproved.

    Raises:
        TypeError: `solution` is no Solution.
        ValueError: a vector's length does not fit `lp`, or `tolerance` is not positive.

    Notes:
        A solution with `exact` values is judged by those alone, in rational arithmetic. An integer
        variable must be within `tolerance` of an integer, and is made whole. Such a model's
        "optimal" needs a `bound` within a relative 1e-4, which is not itself checked.

    Examples:
        >>> import crlp
        >>> lp = crlp.LinearProgram([1], [[1]], row_lower=2)
        >>> crlp.check(lp, crlp.Solution("optimal", x=[3.0], row_duals=[1.0])).status
        'inaccurate'
    """
    if not isinstance(solution, Solution):
        raise TypeError(
            f"expected a Solution, not {type(solution).__name__}; pass a point as its x"
        )
    checked = check_and_polish(lp, solution, tolerance)
    if checked.x is None or checked.exact is not None or linear_part(lp).integrality is not None:
        return checked
    given = {name: getattr(solution, name) for name in ("x", "row_duals", "col_duals")}
    arrays: dict = {name: real_array(v, name) for name, v in given.items() if v is not None}
    if isinstance(lp, ConvexProgram) and solution.cone_duals is not None:
        arrays["cone_duals"] = lp.cones.vectors(lp.cones.flattened(solution.cone_duals))
    return replace(checked, **arrays)


def check_and_polish(lp: Model, solution: Solution, tolerance: float) -> Solution:
    """`check`, but with the values that were measured in place of the given ones."""
    if not tolerance > 0:
        raise ValueError(f"tolerance must be positive, not {tolerance!r}")
    lp = lp.lp if isinstance(lp, ConvexProgram) and lp.is_linear else lp
    has_proof = solution.exact and solution.status in ("optimal", "infeasible", "unbounded")
    if has_proof and not isinstance(lp, ConvexProgram):
        from crlp.checking.exact import check_exactly
        from crlp.model.rational import RationalProgram

        return check_exactly(lp, RationalProgram.of(lp), solution)
    return examine(lp, replace(solution, exact=None), tolerance, judge_or_polish).solution
