"""What the modelling layers have in common: which options are whose, and how they are solved."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from crlp.arrays import Floats
from crlp.checking.optimality import check
from crlp.checking.tolerances import TOLERANCE
from crlp.checking.verdicts import has_checked_point
from crlp.interfaces.leniency import solve_leniently
from crlp.model import CLAIMS, LIMITS, ConvexProgram, LinearProgram, Model, Solution, linear_part
from crlp.model.stated import WHOLE_DOUBLES
from crlp.reduction.bound_rows import BoundRows
from crlp.solvers.highs.engine import value_of
from crlp.solvers.table import SOLVERS, default_for, solver_for
from crlp.solving.certificate import unwritten, why_uncertifiable, write_certificate

OURS = (
    *("method", "solver", "iterate", "scaled", "engine", "threads", "vertex", "adaptive"),
    *("time_limit", "options", "tolerance", "exact"),
)
# HiGHS has an option "solver" too. Under that name, these values are meant for it.
_METHODS_OF_HIGHS = ("choose", "simplex", "ipm", "ipx", "hipo", "pdlp", "hipdlp")
_ON_OR_OFF = ("presolve", "parallel", "run_crossover", "ranging")


@dataclass(frozen=True)
class Outcome:
    lp: LinearProgram
    solution: Solution
    usable: bool  # the solution has a point that passed the check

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


def asks_for_proof(settings: Mapping[str, Any]) -> bool:
    return bool(settings.get("exact")) or settings.get("certificate") is not None


def solved(
    model: Model,
    settings: Mapping[str, Any],
    verbose: bool = False,
    gaps: tuple[float | None, float | None] = (None, None),
) -> Outcome:
    """Solve with the keywords of `crlp.solve` among `settings`; all others go to the solver.

    `gaps` are the relative and the absolute one, from libraries that have their own names for them.
    """
    lp, certificate = linear_part(model), settings.get("certificate")
    keywords = _keywords(model, settings, verbose, gaps)
    tolerance = keywords.get("tolerance", TOLERANCE)
    if asks_for_proof(settings):
        keywords["exact"] = True
        _warn_of_rounded_integers(lp)
    solution = None
    # Turning a row into a bound loses the basis, and its division rounds.
    if not (keywords.get("vertex") or keywords.get("exact")) and (bounds := BoundRows.of(lp)):
        if isinstance(model, ConvexProgram):
            solution = bounds.lift(
                solve_leniently(model.with_lp(bounds.lp), **keywords), model.cones
            )
        else:
            solution = bounds.lift(solve_leniently(bounds.lp, **keywords))
        if lp.integrality is None and solution.status == "optimal":
            solution = check(model, solution, tolerance)
    if solution is None or solution.status == "inaccurate":
        solution = solve_leniently(model, **keywords)
    if certificate is not None:
        if reason := why_uncertifiable(solution):
            warnings.warn(unwritten(reason, certificate), stacklevel=2)
        else:
            write_certificate(lp, solution, certificate)
    stated = solution.status in (*CLAIMS, *LIMITS)
    return Outcome(lp, solution, stated and has_checked_point(solution, tolerance))


def _keywords(
    model: Model,
    settings: Mapping[str, Any],
    verbose: bool,
    gaps: tuple[float | None, float | None],
) -> dict[str, Any]:
    """For `crlp.solve`. These libraries give rows either sign, so `scaled` is the default."""
    given = {name: value for name, value in settings.items() if value is not None}
    given.pop("certificate", None)
    ours = {name: given.pop(name) for name in OURS if name in given}
    if str(ours.get("solver")).lower() in _METHODS_OF_HIGHS:
        given["solver"] = ours.pop("solver").lower()
    for name in ("threads", "time_limit"):
        if isinstance(ours.get(name), str):
            ours[name] = value_of(name, ours[name])
    if "threads" in ours:
        ours["threads"] = as_integer(ours["threads"]) or None  # to HiGHS, zero means "choose"

    solver = solver_for(ours["solver"]) if "solver" in ours else default_for(model)
    options = {**given, **ours.get("options", {})}
    if solver is SOLVERS["highs"]:
        options = {name: _for_highs(name, value) for name, value in options.items()}
        options = {"output_flag": True, **options} if verbose else options
    elif verbose and isinstance(model, ConvexProgram) and "solver" not in ours:
        options = {"verbose": True, **options}
    return {"scaled": True, **ours, "options": solver.with_gaps(options, *gaps)}


def _for_highs(name: str, value: Any) -> Any:
    if name in _ON_OR_OFF and isinstance(value, bool):
        return "on" if value else "off"
    return as_integer(value)


def as_integer(value: Any) -> Any:
    """A whole float such as 1e4 becomes the integer that HiGHS wants. All else stays."""
    is_whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return int(value) if is_whole and abs(value) < 2**31 else value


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
