"""A drop-in for scipy.optimize.milp."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from crlp.arrays import Floats, real_array
from crlp.interfaces.scipy import conventions
from crlp.model import LinearProgram

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

_OPTIONS = ("disp", "presolve", "time_limit", "node_limit", "mip_rel_gap")


def milp(
    c: ArrayLike,
    *,
    integrality: ArrayLike | None = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
    iterate: bool = False,
    scaled: bool = False,
    repair: bool = True,
) -> OptimizeResult:
    """Minimise `c @ x` within bounds and constraints, with some variables integer.

    This takes the place of `scipy.optimize.milp`. It uses the model's symmetry where that helps,
    solves with HiGHS, and checks the point. HiGHS reports the bound, and crlp does not check it.

    Args:
        c: the costs.
        integrality: 1 for an integer variable and 0 for any other. By default all are continuous.
        bounds: a `scipy.optimize.Bounds`, or a pair (lower, upper). By default no variable is
            negative.
        constraints: a `scipy.optimize.LinearConstraint`, a tuple (A, lower, upper), or a sequence
            of those. By default there are none.
        options: a dictionary of SciPy's options "disp", "presolve", "time_limit", "node_limit" and
            "mip_rel_gap", or of HiGHS's. Default None.
        iterate: fold the folded model again, until nothing changes. Default False.
        scaled: also merge rows that differ by a factor, and variables that are negated or
            complemented (x becomes lower + upper - x). Default False.
        repair: polish an answer that fails the check, or try other settings, other solvers and
            rational arithmetic. Default True. If False, the solver runs once, and its answer is
            only checked.

    Returns:
        SciPy's `OptimizeResult`, with `x`, `fun`, `success`, `message`, `mip_dual_bound`,
        `mip_gap`, `mip_node_count`, and crlp's `attempts`. Its `status` is 0 for an optimum, 1 at a
        limit, 2 if infeasible, 3 if unbounded, and 4 if no point passes the check.

    Raises:
        ValueError: a shape or a number is invalid, or a variable is semi-continuous.

    Examples:
        >>> import crlp
        >>> result = crlp.milp([-1, -1], integrality=1, constraints=([[2, 2]], 0, 7))
        >>> result.fun, result.mip_dual_bound
        (-3.0, -3.0)
    """
    from scipy.optimize import OptimizeResult

    # Callers match the words of SciPy's errors, so those of the arguments are the same here.
    if sparse.issparse(c):
        raise ValueError("`c` must be a dense array.")
    costs = np.atleast_1d(real_array(c, "c"))
    if costs.ndim != 1 or not costs.size or not np.isfinite(costs).all():
        kind = "a one-dimensional array of finite numbers with at least one element"
        raise ValueError(f"`c` must be {kind}.")
    integers = conventions.integers(integrality, len(costs))
    columns = _bounds(bounds, len(costs))
    A, *rows = _constraints(constraints, len(costs))
    if unknown := set(options or {}) - set(_OPTIONS):
        note = f"Unrecognized options detected: {unknown}. These will be passed to HiGHS verbatim."
        warnings.warn(note, RuntimeWarning, stacklevel=2)
    limits = *conventions.possible(*rows), *conventions.possible(*columns)
    lp = LinearProgram(costs, A, *limits, integrality=integers)
    solution = conventions.solved(lp, options or {}, iterate=iterate, scaled=scaled, repair=repair)
    found = conventions.has_point(lp, solution)
    search = conventions.search_facts(solution)
    return OptimizeResult(
        x=solution.x if found else None,
        fun=solution.objective if found else None,
        **conventions.outcome(solution),
        **(search if found and integers.any() else dict.fromkeys(search)),
    )


def _convertible(name: str, kind: str) -> ValueError:
    return ValueError(f"{name} must be convertible into an instance of `scipy.optimize.{kind}`.")


def _bounds(bounds: Any, cols: int) -> tuple[Floats, Floats]:
    from scipy.optimize import Bounds

    try:
        if not isinstance(bounds, Bounds):
            bounds = Bounds(0, np.inf) if bounds is None else Bounds(*bounds)
    except TypeError as error:
        raise _convertible("`bounds`", "Bounds") from error
    try:
        lower, upper = (
            np.broadcast_to(real_array(b, "bounds"), cols) for b in (bounds.lb, bounds.ub)
        )
    except ValueError as error:
        reason = "must contain reals and be broadcastable to `c.shape`"
        raise ValueError(f"`bounds.lb` and `bounds.ub` {reason}.") from error
    return lower, upper


def _constraints(given: Any, cols: int) -> tuple[Any, Floats, Floats]:
    """One constraint, the tuple (A, lb, ub), or a sequence of either."""
    from scipy.optimize import LinearConstraint

    def converted(entry: Any) -> Any:
        return entry if isinstance(entry, LinearConstraint) else LinearConstraint(*entry)

    def one_or_many() -> list[Any]:
        if isinstance(given, LinearConstraint) or (given and len(given) == 3):
            try:
                return [converted(given)]
            except (TypeError, ValueError):
                pass  # three constraints, then
        return [*map(converted, given or ())]

    try:
        parts = one_or_many()
        blocks = [sparse.csr_array(part.A) for part in parts]
        A = sparse.vstack(blocks, format="csr") if blocks else sparse.csr_array((0, cols))
    except (TypeError, ValueError) as error:
        name = "`constraints` (or each element within `constraints`)"
        raise _convertible(name, "LinearConstraint") from error
    lower, upper = (
        np.hstack([[], *(getattr(part, end) for part in parts)]) for end in ("lb", "ub")
    )
    if A.shape != (len(lower), cols):
        raise ValueError("The shape of `A` must be (len(b_l), len(c)).")
    return A, lower, upper
