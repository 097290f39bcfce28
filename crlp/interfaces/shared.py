"""What the modelling layers have in common: which options are whose, and how they are solved."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from crlp.checking.optimality import check, has_checked_point
from crlp.checking.tolerances import TOLERANCE
from crlp.model import CLAIMS, LIMITS, LinearProgram, Solution
from crlp.model.stated import WHOLE_DOUBLES
from crlp.reduction.bound_rows import BoundRows
from crlp.solving import solve
from crlp.solving.certificate import unwritten, why_uncertifiable, write_certificate

OURS = (
    *("method", "solver", "iterate", "scaled", "engine", "threads", "vertex", "adaptive"),
    *("time_limit", "options", "tolerance", "exact"),
)
# HiGHS has an option "solver" too. Under that name, these values are meant for it.
_METHODS_OF_HIGHS = ("choose", "simplex", "ipm", "ipx", "hipo", "pdlp", "hipdlp")


@dataclass(frozen=True)
class Outcome:
    lp: LinearProgram
    solution: Solution
    usable: bool  # the solution has a point that passed the check

    @property
    def summary(self) -> str:
        rows, cols = self.solution.reduced_shape or self.lp.A.shape
        return (
            f"crlp folded {self.lp.num_cols:,} -> {cols:,} columns and "
            f"{self.lp.num_rows:,} -> {rows:,} rows: {self.solution.status}"
            + f" ({self.solution.message})"
            * bool(self.solution.message)
        )


def asks_for_proof(settings: Mapping[str, Any]) -> bool:
    return bool(settings.get("exact")) or settings.get("certificate") is not None


def solved(lp: LinearProgram, settings: Mapping[str, Any], verbose: bool = False) -> Outcome:
    """Solve with the keywords of `crlp.solve` among `settings`; all others go to the solver.

    These libraries give a constraint either sign as they please, so `scaled` is the default.
    """
    given = {name: value for name, value in settings.items() if value is not None}
    certificate = given.pop("certificate", None)
    ours = {name: given.pop(name) for name in OURS if name in given}
    if ours.get("solver") in _METHODS_OF_HIGHS:
        given["solver"] = ours.pop("solver")
    loud = {"output_flag": True} if verbose and ours.get("solver", "highs") == "highs" else {}
    ours = {"scaled": True, **ours, "options": {**loud, **given, **ours.get("options", {})}}
    tolerance = ours.get("tolerance", TOLERANCE)
    if asks_for_proof(settings):
        ours["exact"] = True
        _warn_of_rounded_integers(lp)
    solution = None
    # Turning a row into a bound loses the basis, and its division rounds.
    if not (ours.get("vertex") or ours.get("exact")) and (bounds := BoundRows.of(lp)):
        solution = bounds.lift(solve(bounds.lp, **ours))
        if lp.integrality is None and solution.status == "optimal":
            solution = check(lp, solution, tolerance)
    if solution is None or solution.status == "inaccurate":
        solution = solve(lp, **ours)
    if certificate is not None:
        if reason := why_uncertifiable(solution):
            warnings.warn(unwritten(reason, certificate), stacklevel=2)
        else:
            write_certificate(lp, solution, certificate)
    stated = solution.status in (*CLAIMS, *LIMITS)
    return Outcome(lp, solution, stated and has_checked_point(solution, tolerance))


def _warn_of_rounded_integers(lp: LinearProgram) -> None:
    """Most of these libraries hand over doubles, which hold every integer only up to 2⁵³."""
    for part in ("c", "A", "row_lower", "row_upper", "col_lower", "col_upper", "offset"):
        sizes = np.abs(np.atleast_1d(lp.A.data if part == "A" else getattr(lp, part)))
        if part not in lp.stated and (np.isfinite(sizes) & (sizes >= WHOLE_DOUBLES)).any():
            warnings.warn(
                "the modelling layer hands over doubles, so integers from 2**53 on may have been "
                "rounded; crlp.LinearProgram keeps them for an exact answer",
                stacklevel=3,
            )
            return


def gap_options(relative: float | None, absolute: float | None, solver: Any) -> dict[str, Any]:
    """The gaps under HiGHS's names. Other solvers have their own, which the user must give."""
    gaps = {"mip_rel_gap": relative, "mip_abs_gap": absolute}
    return gaps if solver in (None, "highs", *_METHODS_OF_HIGHS) else {}
