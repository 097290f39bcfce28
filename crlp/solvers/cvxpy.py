"""The adapter for every solver that CVXPY knows."""

import importlib.util
import warnings
from functools import cache, partial
from typing import Any

import numpy as np

from crlp.arrays import Floats
from crlp.model import LinearProgram, Solution, minimising
from crlp.runtime import require
from crlp.solvers.request import Ability, Answers, Request, Solver

# CVXPY has no common name for a time limit. Any other solver runs to its end.
_TIME_LIMITS = {
    **dict.fromkeys(("CLARABEL", "OSQP", "HIGHS"), ("time_limit",)),
    **dict.fromkeys(("GUROBI", "COPT"), ("TimeLimit",)),
    "SCS": ("time_limit_secs",),
    "SCIP": ("scip_params", "limits/time"),
    "CPLEX": ("cplex_params", "timelimit"),
    "XPRESS": ("timelimit",),
    "MOSEK": ("mosek_params", "MSK_DPAR_OPTIMIZER_MAX_TIME"),
    "SCIPY": ("scipy_options", "time_limit"),
}


@cache
def installed() -> list[str]:
    return require("cvxpy").installed_solvers() if importlib.util.find_spec("cvxpy") else []


def solver(name: str) -> Solver:
    """Whether this one takes integer variables is left for CVXPY to say."""
    return Solver(name, partial(answers, name), frozenset({Ability.INTEGERS}))


def answers(name: str, request: Request) -> Answers:
    cp, lp = require("cvxpy"), minimising(request.lp)
    if request.remaining() <= 0:
        yield Solution("time_limit")
        return
    marked = False if lp.integrality is None else (np.flatnonzero(lp.integrality),)
    x = cp.Variable(lp.num_cols, integer=marked)
    # CVXPY misplaces SCIP's duals after a row without entries, so those are settled here.
    empty = np.diff(lp.A.indptr) == 0
    if (ray := empty * (1.0 * (lp.row_lower > 0) - (lp.row_upper < 0))).any():
        yield Solution("infeasible", dual_ray=ray)
    sides = np.where(empty, -np.inf, lp.row_lower), np.where(empty, np.inf, lp.row_upper)
    rows = _constraints(lp.A, x, *sides)
    cols = _constraints(None, x, lp.col_lower, lp.col_upper)
    problem = cp.Problem(cp.Minimize(lp.c @ x), [constraint for *_, constraint in rows + cols])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # on accuracy, which the check judges
            problem.solve(solver=name, **_with_time_limit(name, request))
    except cp.SolverError as error:
        if "not MIP-capable" in str(error) or "cannot solve this problem" in str(error):
            raise ValueError(f"the solver {name} cannot solve this model: {error}") from None
        status = "error" if request.remaining() > 0 else "time_limit"
        yield Solution(status, message=f"{name}: {error}")
        return
    except (TypeError, KeyError, AttributeError) as error:
        if not request.options:
            raise
        raise ValueError(f"{name} refuses an option: {error}") from None
    yield _solution(request, name, problem, x.value, _duals(lp, rows))


def _constraints(A: Any, x: Any, lower: Floats, upper: Floats) -> list[tuple[Any, float, Any]]:
    """For each kind of bound: its places, the sign of CVXPY's dual, and the constraint."""
    equal = lower == upper
    kinds = (
        (equal, -1.0, lambda left, k: left == upper[k]),
        (np.isfinite(upper) & ~equal, -1.0, lambda left, k: left <= upper[k]),
        (np.isfinite(lower) & ~equal, 1.0, lambda left, k: left >= lower[k]),
    )
    return [
        (k, sign, relation(x[k] if A is None else A[k] @ x, k))
        for chosen, sign, relation in kinds
        if len(k := np.flatnonzero(chosen))
    ]


def _duals(lp: LinearProgram, rows: list[tuple[Any, float, Any]]) -> Floats | None:
    y = np.zeros(lp.num_rows)
    for places, sign, constraint in rows:
        if constraint.dual_value is None:
            return None
        y[places] += sign * np.asarray(constraint.dual_value, dtype=np.float64)
    return y


def _with_time_limit(name: str, request: Request) -> dict[str, Any]:
    options = dict(request.options)
    if name in _TIME_LIMITS and (seconds := request.remaining()) < np.inf:
        outer, *inner = _TIME_LIMITS[name]
        options[outer] = (
            {inner[0]: seconds, **options.get(outer, {})} if inner else options.get(outer, seconds)
        )
    return options


def _solution(request: Request, name: str, problem: Any, x: Any, y: Floats | None) -> Solution:
    status, lp = problem.status.removesuffix("_inaccurate"), request.lp
    steps = problem.solver_stats.num_iters if problem.solver_stats else 0
    facts: dict[str, Any] = {"iterations": int(steps or 0), "message": ""}
    if status == "infeasible":
        return Solution(status, dual_ray=y if y is not None and y.any() else None, **facts)
    stopped = status == "user_limit" or (problem.status != "optimal" and request.remaining() <= 0)
    if stopped:
        status = "iteration_limit" if request.remaining() > 0 else "time_limit"
    elif status not in ("optimal", "unbounded", "infeasible_or_unbounded"):
        status, facts["message"] = "unknown", f"{name}: {problem.status}"
    if x is None:
        return Solution(status, **facts)
    if lp.integrality is not None:
        # CVXPY tells no bound, so the solver's "optimal" is all that there is to go by.
        bound = float(lp.c @ x) + lp.offset if problem.status == "optimal" else None
        return Solution(status, None, x, bound=bound, **facts)
    return Solution(status, None, x, -y if lp.maximize and y is not None else y, **facts)
