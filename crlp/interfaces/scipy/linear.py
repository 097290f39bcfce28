"""A drop-in for scipy.optimize.linprog."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from crlp.arrays import Floats, Matrix, canonical_csr, real_array
from crlp.interfaces.scipy import conventions
from crlp.model import LinearProgram, Solution
from crlp.solvers import spelling

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

_LEGACY = ("interior-point", "revised simplex", "simplex")
_OPTIONS = (
    *("maxiter", "disp", "presolve", "time_limit", "simplex_dual_edge_weight_strategy"),
    *("dual_feasibility_tolerance", "primal_feasibility_tolerance", "ipm_optimality_tolerance"),
    *("mip_rel_gap", "mip_max_nodes"),
)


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
    repair: bool = True,
) -> OptimizeResult:
    """Minimise `c @ x` where `A_ub @ x <= b_ub` and `A_eq @ x == b_eq`, folding first.

    This takes the place of `scipy.optimize.linprog`. It merges the variables and constraints that
    no solver could tell apart into *classes*, solves with HiGHS, and checks the answer.

    Args:
        c: the costs.
        A_ub: the matrix of the inequalities, dense or sparse. By default there are none.
        b_ub: their right-hand sides. Default None.
        A_eq: the matrix of the equalities. By default there are none.
        b_eq: their right-hand sides. Default None.
        bounds: a pair (lower, upper) for each variable, or one for all; None means no bound.
            Default (0, None).
        method: "highs", the default, "highs-ds" for dual simplex, or "highs-ipm" for the
            interior-point method. SciPy's deprecated methods run HiGHS, with a warning.
        callback: must be the default, None.
        options: a dictionary of SciPy's options, such as "time_limit", "maxiter" and "disp", or of
            HiGHS's. Default None.
        x0: is ignored, with a warning. Default None.
        integrality: 1 for an integer variable and 0 for any other. By default all are continuous.
        iterate: fold the folded model again, until nothing changes. Default False.
        scaled: also merge rows that differ by a factor, and variables that are negated or
            complemented (x becomes lower + upper - x). Default False.
        vertex: return a basic solution, as simplex would. This runs crossover on the whole model,
            which can take far longer than the folded solve. Default False: `x` is then constant on
            each class, which is usually no vertex.
        repair: polish an answer that fails the check, or try other settings, other solvers and
            rational arithmetic. Default True. If False, the solver runs once, and its answer is
            only checked.

    Returns:
        SciPy's `OptimizeResult`, with `x`, `fun`, `success`, `message`, the marginals, and crlp's
        `attempts`. Its `status` is 0 for an optimum, 1 at a limit, 2 if infeasible, 3 if unbounded,
        and 4 if no answer passes the check.

    Raises:
        ValueError: a shape or a number is invalid, or a variable is semi-continuous.
        NotImplementedError: there is a callback.

    Examples:
        >>> import crlp
        >>> result = crlp.linprog([-3, -3], A_ub=[[1, 1]], b_ub=[4], bounds=(0, 3))
        >>> result.fun, result.x, result.ineqlin.marginals
        (-12.0, array([2., 2.]), array([-3.]))
    """
    from scipy.optimize import OptimizeWarning

    if method.lower() not in (*spelling.SCIPY_METHODS, *_LEGACY):
        raise ValueError(f"Unknown solver {method!r}")
    if callback is not None:
        raise NotImplementedError("HiGHS solvers do not support the callback interface.")
    if method.lower() in _LEGACY:
        warnings.warn(f"method={method!r} is deprecated; using HiGHS", DeprecationWarning, 2)
    if method.lower() != "highs" and np.any(integrality):
        note = "Only `method='highs'` supports integer constraints. Ignoring `integrality`."
        warnings.warn(note, OptimizeWarning, stacklevel=2)
        integrality = None
    if x0 is not None:
        warnings.warn("x0 is not used by HiGHS", OptimizeWarning, stacklevel=2)
    if unknown := {name: value for name, value in (options or {}).items() if name not in _OPTIONS}:
        note = f"Unrecognized options detected: {unknown}. These will be passed to HiGHS verbatim."
        warnings.warn(note, OptimizeWarning, stacklevel=2)

    costs = np.atleast_1d(real_array(c, "c").squeeze())
    if costs.ndim != 1 or not costs.size:
        raise ValueError(f"c must be a vector with some entries, but its shape is {costs.shape}")
    G, h = _constraints(A_ub, b_ub, len(costs), "ub")
    E, b = _constraints(A_eq, b_eq, len(costs), "eq")
    lp = LinearProgram(
        costs,
        sparse.vstack([G, E], format="csr"),
        *conventions.possible(np.append(np.full(len(h), -np.inf), b), np.append(h, b)),
        *conventions.possible(*_bounds(bounds, len(costs))),
        integrality=conventions.integers(integrality, len(costs)),
    )
    options = {**spelling.SCIPY_METHODS.get(method.lower(), {}), **(options or {})}
    solution = conventions.solved(
        lp, options, iterate=iterate, scaled=scaled, vertex=vertex, repair=repair
    )
    return _result(lp, solution, np.append(h, b), len(h))


def _constraints(
    A: Matrix, b: ArrayLike | None, cols: int, kind: str
) -> tuple[sparse.csr_array, Floats]:
    try:
        matrix = sparse.csr_array((0, cols)) if A is None else canonical_csr(A)
    except ValueError as error:
        raise type(error)(f"A_{kind} is invalid: {error}") from None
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


def _result(
    lp: LinearProgram, solution: Solution, sides: Floats, inequalities: int
) -> OptimizeResult:
    from scipy.optimize import OptimizeResult

    found = conventions.has_point(lp, solution)
    search = conventions.search_facts(solution)
    if lp.integrality is None:
        search |= {"mip_dual_bound": 0.0, "mip_gap": 0.0}
    parts = dict.fromkeys(("ineqlin", "eqlin", "lower", "upper"), (None, None))
    x = solution.x if found else None
    if x is not None:
        # An integer program has no duals, for which SciPy gives zeros.
        y = np.zeros(lp.num_rows) if solution.row_duals is None else solution.row_duals
        d = np.zeros(lp.num_cols) if solution.col_duals is None else solution.col_duals
        slack = sides - lp.A @ x
        values: Any = (
            (slack[:inequalities], y[:inequalities]),
            (slack[inequalities:], y[inequalities:]),
            (x - lp.col_lower, np.maximum(d, 0.0)),
            (lp.col_upper - x, np.minimum(d, 0.0)),
        )
        parts = dict(zip(parts, values, strict=True))
    return OptimizeResult(
        x=x,
        fun=solution.objective if found else None,
        slack=parts["ineqlin"][0],
        con=parts["eqlin"][0],
        **conventions.outcome(solution),
        **(search if found else {}),
        nit=solution.iterations,
        crossover_nit=0,
        **{name: OptimizeResult(residual=r, marginals=m) for name, (r, m) in parts.items()},
    )
