"""SciPy's way with options, statuses and impossible bounds."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from crlp.arrays import Floats, real_array
from crlp.checking.tolerances import TOLERANCE
from crlp.model import HUGE_BOUND, LIMITS, LinearProgram, Solution
from crlp.solvers import spelling
from crlp.solving import solve
from crlp.solving.forgiving import FromLibrary
from crlp.solving.judging import has_checked_point
from crlp.solving.leniency import is_near_miss

# SciPy's status and words, and the number and words of the matching status of HiGHS.
_OUTCOMES = {
    "optimal": (0, "Optimization terminated successfully.", "7: Optimal"),
    "time_limit": (1, "Time limit reached.", "13: Time limit reached"),
    "iteration_limit": (1, "Iteration limit reached.", "14: Iteration limit reached"),
    "infeasible": (2, "The problem is infeasible.", "8: Infeasible"),
    "unbounded": (3, "The problem is unbounded.", "10: Unbounded"),
    "infeasible_or_unbounded": (4, "The problem is unbounded or infeasible.", "9: Undecided"),
}


def outcome(solution: Solution) -> dict[str, Any]:
    """The fields `status`, `success` and `message` of a result, and crlp's own `attempts`."""
    failed = (4, "The solver found no checked answer.", "15: Unknown")
    status, words, of_highs = _OUTCOMES.get(solution.status, failed)
    message = f"{words} (HiGHS Status {of_highs}) {solution.message}".strip()
    return {
        "status": status,
        "success": status == 0,
        "message": message,
        "attempts": solution.attempts,
    }


def integers(integrality: ArrayLike | None, cols: int) -> Floats:
    if sparse.issparse(integrality):
        raise ValueError("`integrality` must be a dense array.")
    try:
        marks = np.broadcast_to(real_array(0 if integrality is None else integrality, "it"), cols)
        if np.isin(marks, range(4)).all():
            return marks
    except ValueError:
        pass
    raise ValueError("`integrality` must contain integers 0-3 and be broadcastable to `c.shape`.")


def has_point(lp: LinearProgram, solution: Solution) -> bool:
    """Whether there is an optimum, a near miss, or a checked point where a search stopped."""
    stopped = solution.status in LIMITS and lp.integrality is not None
    has_incumbent = stopped and has_checked_point(solution, TOLERANCE)
    return solution.status == "optimal" or has_incumbent or is_near_miss(lp, solution)


def search_facts(solution: Solution) -> dict[str, Any]:
    return {
        "mip_node_count": solution.nodes,
        "mip_dual_bound": -np.inf if solution.bound is None else float(solution.bound),
        "mip_gap": np.inf if solution.gap is None else float(solution.gap),
    }


def solved(lp: LinearProgram, options: Mapping[str, Any], **keywords: Any) -> Solution:
    """An option that the solver refuses is left out, with a warning."""
    from scipy.optimize import OptimizeWarning

    own: dict[str, Any] = {}
    for name, value in options.items():
        try:
            own |= {} if value is None else spelling.from_scipy(name, value)
        except ValueError as error:
            warnings.warn(f"The option {name} is ignored: {error}", OptimizeWarning, stacklevel=3)
    return solve(FromLibrary(lp), options=own, verbose=options.get("disp") is True, **keywords)


def possible(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """A value at least +inf or at most -inf makes the problem infeasible, as crossed bounds do."""
    impossible = (lower >= HUGE_BOUND) | (upper <= -HUGE_BOUND)
    return np.where(impossible, 1.0, lower), np.where(impossible, 0.0, upper)
