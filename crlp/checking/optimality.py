"""Gives a solution the status that the measurements on the original model support."""

from dataclasses import replace

from crlp.checking import points
from crlp.checking.convex.verdicts import judge_or_polish
from crlp.checking.tolerances import TOLERANCE
from crlp.checking.verdicts import examine
from crlp.model import ConvexProgram, Model, Solution


def check(lp: Model, solution: Solution, tolerance: float = TOLERANCE) -> Solution:
    """Measure `solution` on `lp`, and return it with the status that the measurements support.

    - `primal_residual`: the largest violation of a row, beside the smallest term of that row and
      also in the model's own units.
    - `dual_residual`: the largest reduced cost that points to an infinite bound, beside the
      smallest term of its column.
    - `gap`: each dual times the distance to its bound, summed, beside the objective.

    "optimal" stays only if all three are within `tolerance`, for the given values or for polished
    ones that differ in their last digits and are then returned. It becomes "feasible" if there are
    no duals to judge, and otherwise "inaccurate". A ray that fails makes the status "unknown", and
    a verdict without its ray says that it is unproved. See docs/check.md.

    A solution with `exact` values is judged by those alone, in rational arithmetic.

    An integer variable must be within `tolerance` of an integer, and is made whole. Such a model's
    "optimal" stays only with a `bound` within a relative 1e-4, and that bound is taken on trust.

    For a ConvexProgram the measures are those of docs/convex.md.

    >>> from crlp import LinearProgram
    >>> lp = LinearProgram([1], [[1]], row_lower=2)
    >>> check(lp, Solution("optimal", x=[3.0], row_duals=[1.0])).status
    'inaccurate'
    """
    if not tolerance > 0:
        raise ValueError(f"tolerance must be positive, not {tolerance!r}")
    if isinstance(lp, ConvexProgram):
        if not lp.is_linear:
            return judge_or_polish(lp, replace(solution, exact=None), tolerance).solution
        lp = lp.lp
    if solution.exact is not None:
        if solution.status in ("optimal", "infeasible", "unbounded"):
            from crlp.checking.exact import check_exactly
            from crlp.model.rational import RationalProgram

            return check_exactly(lp, RationalProgram.of(lp), solution)
        solution = replace(solution, exact=None)
    return examine(lp, solution, tolerance, points.judge_or_polish).solution
