"""What the modelling layers have in common: which options are whose, and how they are solved."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from crlp.checking.optimality import TOLERANCE, check, has_checked_point
from crlp.model import CLAIMS, LIMITS, LinearProgram, Solution
from crlp.reduction.bound_rows import BoundRows
from crlp.solving import solve

OURS = (
    *("method", "solver", "iterate", "scaled", "engine", "threads", "vertex", "adaptive"),
    *("time_limit", "options", "tolerance"),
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


def solved(lp: LinearProgram, settings: Mapping[str, Any], verbose: bool = False) -> Outcome:
    """Solve with the keywords of `crlp.solve` among `settings`; all others go to the solver.

    These libraries give a constraint either sign as they please, so `scaled` is the default.
    """
    given = {name: value for name, value in settings.items() if value is not None}
    ours = {name: given.pop(name) for name in OURS if name in given}
    if ours.get("solver") in _METHODS_OF_HIGHS:
        given["solver"] = ours.pop("solver")
    loud = {"output_flag": True} if verbose and ours.get("solver", "highs") == "highs" else {}
    ours = {"scaled": True, **ours, "options": {**loud, **given, **ours.get("options", {})}}
    tolerance = ours.get("tolerance", TOLERANCE)
    solution = None
    if not ours.get("vertex") and (bounds := BoundRows.of(lp)):
        solution = bounds.lift(solve(bounds.lp, **ours))
        if lp.integrality is None and solution.status == "optimal":
            solution = check(lp, solution, tolerance)
    if solution is None or solution.status == "inaccurate":
        solution = solve(lp, **ours)
    stated = solution.status in (*CLAIMS, *LIMITS)
    return Outcome(lp, solution, stated and has_checked_point(solution, tolerance))


def gap_options(relative: float | None, absolute: float | None, solver: Any) -> dict[str, Any]:
    """The gaps under HiGHS's names. Other solvers have their own, which the user must give."""
    gaps = {"mip_rel_gap": relative, "mip_abs_gap": absolute}
    return gaps if solver in (None, "highs", *_METHODS_OF_HIGHS) else {}
