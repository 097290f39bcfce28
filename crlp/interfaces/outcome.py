"""Solves a modelling layer's model, and holds the outcome as the layers need it."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from crlp.arrays import Floats
from crlp.checking.tolerances import TOLERANCE
from crlp.interfaces.settings import Gaps, keywords_for
from crlp.model import CLAIMS, LIMITS, LinearProgram, Model, Solution, linear_part
from crlp.model.linear import unstated_doubles
from crlp.model.stated import WHOLE_DOUBLES
from crlp.solvers.request import Memory
from crlp.solving import solve
from crlp.solving.certificate import unwritten, why_uncertifiable, write_certificate
from crlp.solving.forgiving import FromLibrary
from crlp.solving.judging import has_checked_point
from crlp.solving.leniency import is_near_miss


@dataclass(frozen=True)
class Outcome:
    lp: LinearProgram
    solution: Solution
    usable: bool  # the solution has a point that passed the check, or is a near miss

    @property
    def status(self) -> str:
        """Each library has one way to hand back a point that is not quite an optimum."""
        is_near = self.usable and self.solution.status == "inaccurate"
        return "feasible" if is_near else self.solution.status

    def duals(self, name: str) -> Floats | None:
        """`row_duals` or `col_duals`. For an integer program they are zeros, as from HiGHS."""
        if not self.usable:
            return None
        if self.lp.integrality is None:
            return getattr(self.solution, name)
        return np.zeros(self.lp.num_rows if name == "row_duals" else self.lp.num_cols)

    @property
    def summary(self) -> str:
        rows, cols = self.solution.reduced_shape or self.lp.A.shape
        remark = f" ({self.solution.message})" if self.solution.message else ""
        return (
            f"crlp folded {self.lp.num_cols:,} -> {cols:,} columns and "
            f"{self.lp.num_rows:,} -> {rows:,} rows: {self.solution.status}{remark}"
        )


def solved(
    model: Model,
    settings: Mapping[str, Any],
    verbose: bool = False,
    gaps: Gaps = (None, None),
    memory: Memory | None = None,
) -> Outcome:
    """Solve with the keywords of `crlp.solve` among `settings`; all others go to the solver."""
    lp, certificate = linear_part(model), settings.get("certificate")
    keywords = {"verbose": verbose, **keywords_for(model, settings, gaps)}
    if keywords["exact"] and model is lp:
        model = lp.derive(rounding_note=lp.rounding_note or _sign_of_rounding(lp))
    given = FromLibrary(model, has_bounds_as_rows=True, memory=memory or Memory())
    solution = solve(given, **keywords)
    if certificate is not None:
        if reason := why_uncertifiable(solution):
            warnings.warn(unwritten(reason, certificate), stacklevel=2)
        else:
            write_certificate(lp, solution, certificate)
    tolerance = keywords.get("tolerance", TOLERANCE)
    stated = solution.status in (*CLAIMS, *LIMITS)
    is_checked = stated and has_checked_point(solution, tolerance)
    return Outcome(lp, solution, is_checked or is_near_miss(model, solution))


def _sign_of_rounding(lp: LinearProgram) -> str:
    """These libraries compute in doubles, so `x + 0.1 <= 0.3` has the side 0.19999999999999998."""
    from crlp.model.meaning import is_short

    for number in unstated_doubles(lp).tolist():
        if abs(number) >= WHOLE_DOUBLES:
            return (
                "the library hands over doubles, and integers from 2**53 on may have been rounded"
            )
        if not is_short(number):
            return f"{number!r} may come from arithmetic in doubles"
    return ""
