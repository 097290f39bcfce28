"""Enters crlp in CVXPY's tables, so that `solver="CRLP"` and `method="CRLP"` work."""

import copy
from functools import partial
from typing import Any

import cvxpy as cp
from cvxpy.reductions.solvers import defines

from crlp.reduction.methods import METHODS


def register(default: Any) -> None:
    """`default` is crlp's solver with no settings.

    CVXPY has no public way to add a solver's name. Its list of default solvers is left alone. It
    also takes the keyword `method` for itself, so crlp's methods must be methods of CVXPY too.
    """
    defines.SOLVER_MAP_CONIC[default.name()] = default
    cp.Problem.register_solve(default.name(), partial(_solve, default, {}))
    for method in METHODS:
        cp.Problem.register_solve(method, partial(_solve, default, {"method": method}))


def _solve(
    default: Any,
    settings: dict[str, Any],
    problem: Any,
    solver: Any = None,
    *arguments: Any,
    **keywords: Any,
) -> Any:
    """`solver` is crlp itself, or the one behind it."""
    is_ours = isinstance(solver, type(default))
    ours = copy.copy(solver if is_ours else default)
    if not is_ours and solver is not None and str(solver).upper() != default.name():
        settings = {**settings, "solver": solver}
    ours.settings = {**ours.settings, **settings}
    return problem.solve(ours, *arguments, **keywords)
