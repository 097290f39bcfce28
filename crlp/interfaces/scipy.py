"""A drop-in for scipy.optimize.linprog."""

import warnings
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from crlp.arrays import Floats, Matrix, canonical_csr, real_array
from crlp.model import LinearProgram, Solution
from crlp.solving.pipeline import solve

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

_ALGORITHMS = {"highs": {}, "highs-ds": {"solver": "simplex"}, "highs-ipm": {"solver": "ipm"}}
_LEGACY = ("interior-point", "revised simplex", "simplex")
_OUTCOMES = {
    "optimal": (0, "Optimization terminated successfully."),
    "time_limit": (1, "Time limit reached."),
    "iteration_limit": (1, "Iteration limit reached."),
    "infeasible": (2, "The problem is infeasible."),
    "unbounded": (3, "The problem is unbounded."),
}
_EDGE_WEIGHTS = {"steepest-devex": -1, "dantzig": 0, "devex": 1, "steepest": 2}


def linprog(
    c: ArrayLike,
    A_ub: Matrix = None,
    b_ub: ArrayLike | None = None,
    A_eq: Matrix = None,
    b_eq: ArrayLike | None = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: Callable[..., Any] | None = None,
    options: Mapping[str, Any] | None = None,
    x0: ArrayLike | None = None,
    integrality: ArrayLike | None = None,
    *,
    iterate: bool = False,
    scaled: bool = False,
    vertex: bool = False,
) -> "OptimizeResult":
    """Minimise `c @ x` where `A_ub @ x <= b_ub` and `A_eq @ x == b_eq`, folding first.

    The arguments and the result are those of `scipy.optimize.linprog`; the last three are those
    of `solve`. Unlike SciPy's, `x` is a vertex only with `vertex=True`. Integer variables are
    refused, and an optimum that fails the check has status 4.

    >>> result = linprog([-3, -3], A_ub=[[1, 1]], b_ub=[4], bounds=(0, 3))
    >>> result.fun, result.x, result.ineqlin.marginals
    (-12.0, array([2., 2.]), array([-3.]))
    """
    from scipy.optimize import OptimizeWarning

    if integrality is not None and np.any(integrality):
        raise ValueError(
            "crlp.linprog does not take integer variables (integrality): folding keeps the optimum "
            "of the relaxation only. Use scipy.optimize.linprog or milp."
        )
    if method.lower() not in (*_ALGORITHMS, *_LEGACY):
        raise ValueError(f"Unknown solver {method!r}")
    if callback is not None:
        raise NotImplementedError("HiGHS solvers do not support the callback interface.")
    if method.lower() in _LEGACY:
        warnings.warn(f"method={method!r} is deprecated; using HiGHS", DeprecationWarning, 2)
    if x0 is not None:
        warnings.warn("x0 is not used by HiGHS", OptimizeWarning, stacklevel=2)
    settings, unknown = _highs_options(options or {})
    if unknown:
        warnings.warn(f"Unrecognized options are ignored: {unknown}", OptimizeWarning, stacklevel=2)

    costs = np.atleast_1d(real_array(c, "c").squeeze())
    if costs.ndim != 1 or not costs.size:
        raise ValueError(f"c must be a vector with some entries, but its shape is {costs.shape}")
    G, h = _constraints(A_ub, b_ub, len(costs), "ub")
    E, b = _constraints(A_eq, b_eq, len(costs), "eq")
    lower, upper = _bounds(bounds, len(costs))
    # A variable at least +inf or at most -inf makes the problem infeasible, as crossed bounds do.
    impossible = (lower == np.inf) | (upper == -np.inf)
    lp = LinearProgram(
        costs,
        sparse.vstack([G, E], format="csr"),
        np.concatenate([np.full(len(h), -np.inf), b]),
        np.concatenate([h, b]),
        np.where(impossible, 1.0, lower),
        np.where(impossible, 0.0, upper),
    )
    solution = solve(
        lp,
        iterate=iterate,
        scaled=scaled,
        vertex=vertex,
        time_limit=settings.pop("time_limit", None),
        options={**_ALGORITHMS.get(method.lower(), {}), **settings},
    )
    return _result(lp, solution, len(h))


def _constraints(
    A: Matrix, b: ArrayLike | None, cols: int, kind: str
) -> tuple[sparse.csr_array, Floats]:
    try:
        matrix = sparse.csr_array((0, cols)) if A is None else canonical_csr(A)
    except ValueError as error:
        raise ValueError(f"A_{kind} is invalid: {error}") from None
    sides = np.atleast_1d(real_array([] if b is None else b, f"b_{kind}").squeeze())
    if matrix.shape[1] != cols:
        raise ValueError(f"A_{kind} has {matrix.shape[1]} columns, but c has {cols} entries")
    if sides.shape != matrix.shape[:1]:
        raise ValueError(f"b_{kind} has shape {sides.shape}; A_{kind} has {matrix.shape[0]} rows")
    if not np.isfinite(sides).all():
        raise ValueError(f"b_{kind}[{np.argmin(np.isfinite(sides))}] must be finite")
    return matrix, sides


def _bounds(bounds: Any, cols: int) -> tuple[Floats, Floats]:
    if hasattr(bounds, "lb"):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    pairs = np.atleast_2d(real_array(() if bounds is None else bounds, "bounds"))
    if not pairs.size:
        pairs = np.array([[0, np.inf]])
    if pairs.shape in ((1, 2), (2, 1)):
        pairs = np.tile(pairs.ravel(), (cols, 1))
    if pairs.shape != (cols, 2):
        raise ValueError(f"bounds must be one pair or {cols} pairs, but its shape is {pairs.shape}")
    lower, upper = np.where(np.isnan(pairs), [-np.inf, np.inf], pairs).T
    return lower, upper


def _highs_options(options: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """SciPy's options under HiGHS's names, and those that have no meaning here."""
    settings: dict[str, Any] = {}
    unknown = []
    for name, value in options.items():
        if value is None or name == "mip_rel_gap":
            continue
        if name == "maxiter":
            settings |= {"simplex_iteration_limit": int(value), "ipm_iteration_limit": int(value)}
        elif name == "disp":
            settings["output_flag"] = bool(value)
        elif name == "presolve":
            settings[name] = "on" if value else "off"
        elif name == "simplex_dual_edge_weight_strategy":
            settings[name] = _EDGE_WEIGHTS.get(value, value)
        elif name == "time_limit" or name.endswith("_tolerance"):
            settings[name] = value
        else:
            unknown.append(name)
    return settings, unknown


def _result(lp: LinearProgram, solution: Solution, inequalities: int) -> "OptimizeResult":
    from scipy.optimize import OptimizeResult

    status, message = _OUTCOMES.get(solution.status, (4, "The solver found no checked answer."))
    parts = dict.fromkeys(("ineqlin", "eqlin", "lower", "upper"), (None, None))
    x, y, d = solution.x, solution.row_duals, solution.col_duals
    if status == 0 and x is not None and y is not None and d is not None:
        slack = lp.row_upper - lp.A @ x
        values: Any = (
            (slack[:inequalities], y[:inequalities]),
            (slack[inequalities:], y[inequalities:]),
            (x - lp.col_lower, np.maximum(d, 0.0)),
            (lp.col_upper - x, np.minimum(d, 0.0)),
        )
        parts = dict(zip(parts, values, strict=True))
    return OptimizeResult(
        x=x if status == 0 else None,
        fun=solution.objective if status == 0 else None,
        slack=parts["ineqlin"][0],
        con=parts["eqlin"][0],
        success=status == 0,
        status=status,
        message=f"{message} {solution.message}".strip(),
        nit=solution.iterations,
        crossover_nit=0,
        **{name: OptimizeResult(residual=r, marginals=m) for name, (r, m) in parts.items()},
    )
