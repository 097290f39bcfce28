"""States a model in CVXPY, has it solved, and reads the answer."""

import copy
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse

from crlp.arrays import Floats
from crlp.model import HUGE_BOUND, LIMITS, ConvexProgram, LinearProgram, Solution
from crlp.runtime import require
from crlp.solvers.cvxpy import conic
from crlp.solvers.cvxpy.dialects import INTERRUPTED, Ended, Place, dialect_of
from crlp.solvers.request import Memory, Unusable

_ABOUT_A_LICENCE = re.compile(r"licen[cs]|community|size.limit|too many rows", re.IGNORECASE)
_LEAST_SECONDS = 0.01  # several solvers take a time limit of zero for none
# Keywords of CVXPY's `solve` that are not the solver's options.
_FOR_COMPILING = ("enforce_dpp", "ignore_dpp", "canon_backend")
KEYWORDS_OF_CVXPY = (*_FOR_COMPILING, "warm_start", "use_quad_obj", "accept_unknown")


@dataclass(frozen=True)
class Question:
    solver: str
    model: ConvexProgram  # which may be a linear or an integer program alone
    options: Mapping[str, Any]
    seconds: float = np.inf  # when it was put; the solver gets those that remain later


@dataclass(frozen=True)
class _Bounds:
    """One kind of bound on rows or columns, as a constraint of CVXPY."""

    places: np.ndarray
    sign: float  # of its dual values, against ours
    constraint: Any


def answer(
    question: Question, ask_remaining: Callable[[None], float], memory: Memory | None = None
) -> Solution:
    cp, name = require("cvxpy"), question.solver
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # on accuracy, which the check judges
            return _solved(question, lambda: ask_remaining(None), memory or Memory())
    except MemoryError:
        raise
    except Exception as error:  # each solver has classes of its own
        if _ABOUT_A_LICENCE.search(str(error)):
            refusal = Unusable(f"{name}: {str(error).strip()}")
            refusal.shape = question.model.lp.A.shape
            raise refusal from None
        if "not MIP-capable" in str(error) or "cannot solve this problem" in str(error):
            has_integers = question.model.lp.integrality is not None
            parts = question.model.cones.summary() or "a quadratic objective"
            parts = "integer variables" if has_integers else parts
            reason = error if question.model.is_linear and not has_integers else f"it has {parts}"
            raise ValueError(f"the solver {name} cannot solve this model: {reason}") from None
        names_an_option = any(option in str(error) for option in question.options)
        if names_an_option or (question.options and not isinstance(error, cp.SolverError)):
            raise ValueError(f"{name} refuses an option: {error}") from None
        status = "error" if ask_remaining(None) > 0 else "time_limit"
        return Solution(status, message=f"{name}: {error}")


def _solved(question: Question, remaining: Callable[[], float], memory: Memory) -> Solution:
    cp, model, dialect = require("cvxpy"), question.model.minimising(), dialect_of(question.solver)
    lp, sense = model.lp, -1.0 if question.model.lp.maximize else 1.0
    integers = False if lp.integrality is None else (np.flatnonzero(lp.integrality),)
    x = cp.Variable(lp.num_cols, integer=integers)
    rows = _bounds(lambda k: lp.A[k] @ x, lp.row_lower, lp.row_upper)
    cols = _bounds(lambda k: x[k], lp.col_lower, lp.col_upper)
    cones = conic.constraints(model.cones, x)
    objective = lp.c @ x
    if model.Q is not None:
        objective += cp.quad_form(x, model.Q / 2, assume_PSD=True)
    constraints = [each.constraint for group in (rows, cols, cones) for each in group]
    problem = cp.Problem(cp.Minimize(objective), constraints)

    options = dict(question.options)
    is_verbose = bool(options.pop("verbose", False))
    options.pop("warm_start", None)
    compiling = {name: options.pop(name) for name in _FOR_COMPILING if name in options}
    data, chain, inverse = problem.get_problem_data(
        question.solver, solver_opts=options, **compiling
    )
    if remaining() <= 0:
        return Solution("time_limit")
    # A solver that CVXPY has kept still has its options, and takes only new values of its nonzeros.
    key = _patterns(data), repr(options), remaining() == np.inf
    cache = memory.recall(question.solver, key) or {}
    limited = _with_time_limit(options, dialect.time_limit, remaining)
    interface = _remembering(chain.solver)
    raw = interface.solve_via_data(data, bool(cache), is_verbose, limited, cache)
    memory.keep(question.solver, key, cache)
    run = Ended(raw, vars(interface).get("prob_"))
    stop = dialect.stop(run)
    if stop == INTERRUPTED:
        raise KeyboardInterrupt
    found = chain.invert(raw, inverse)

    point, duals = (found.primal_vars or {}).get(x.id), _duals(lp, rows, found.dual_vars or {})
    of_cones = conic.duals(model.cones, cones, found.dual_vars or {})
    has_ray = duals is not None and of_cones is not None and bool(duals.any() or of_cones.any())
    status = stop or _status(found.status, has_ray, remaining())
    facts: dict[str, Any] = {"iterations": int(found.attr.get("num_iters") or 0)}
    if status in ("unknown", "error", "infeasible_or_unbounded"):
        facts["message"] = f"{question.solver}: {found.status}"
    if status == "infeasible":
        if has_ray and of_cones is not None and cones:
            facts["cone_duals"] = model.cones.vectors(of_cones)
        return Solution(status, dual_ray=duals if has_ray else None, **facts)
    if lp.integrality is not None:
        bound = dialect.bound(run) if status in ("optimal", *LIMITS) else None
        facts["bound"] = (
            bound + lp.offset if bound is not None and abs(bound) < HUGE_BOUND else None
        )
    elif point is not None and duals is not None and of_cones is not None:
        facts["row_duals"] = sense * duals
        facts["cone_duals"] = model.cones.vectors(sense * of_cones) if cones else None
    return Solution(status, x=None if point is None else np.array(point, float).ravel(), **facts)


def _patterns(data: Mapping[str, Any]) -> list[object]:
    matrices = [each.tocsc() for each in data.values() if sparse.issparse(each)]
    return [(M.shape, M.indptr.tobytes(), M.indices.tobytes()) for M in matrices]


def _remembering(interface: Any) -> Any:
    """A copy of CVXPY's interface that deletes nothing. Xpress's deletes the solved model."""
    kind: Any = type(interface)
    remembering = copy.copy(interface)
    remembering.__class__ = _without_deletion(kind)
    return remembering


@cache
def _without_deletion(kind: type) -> type:
    return type(kind.__name__, (kind,), {"__delattr__": lambda self, name: None})


def _status(of_cvxpy: str, has_ray: bool, remaining: float) -> str:
    """CVXPY's "infeasible_inaccurate" can mean just that no point was found within a limit."""
    if of_cvxpy in ("optimal", "infeasible", "unbounded", "infeasible_or_unbounded"):
        return of_cvxpy
    if remaining <= 0:
        return "time_limit"
    if of_cvxpy == "infeasible_inaccurate" and has_ray:
        return "infeasible"  # and the check judges that ray
    known = {"optimal_inaccurate": "optimal", "user_limit": "iteration_limit"}
    return known.get(of_cvxpy, "error" if of_cvxpy == "solver_error" else "unknown")


def _bounds(values_at: Callable[[Any], Any], lower: Floats, upper: Floats) -> list[_Bounds]:
    is_equal, found = lower == upper, []
    if len(k := np.flatnonzero(is_equal)):
        found.append(_Bounds(k, -1.0, values_at(k) == upper[k]))
    if len(k := np.flatnonzero(np.isfinite(upper) & ~is_equal)):
        found.append(_Bounds(k, -1.0, values_at(k) <= upper[k]))
    if len(k := np.flatnonzero(np.isfinite(lower) & ~is_equal)):
        found.append(_Bounds(k, 1.0, values_at(k) >= lower[k]))
    return found


def _duals(lp: LinearProgram, rows: list[_Bounds], values: Mapping[int, Any]) -> Floats | None:
    y = np.zeros(lp.num_rows)
    for bounds in rows:
        if (dual := values.get(bounds.constraint.id)) is None:
            return None
        y[bounds.places] += bounds.sign * np.asarray(dual, dtype=np.float64).ravel()
    return y


def _with_time_limit(
    options: dict[str, Any], place: Place, remaining: Callable[[], float]
) -> dict[str, Any]:
    if not place or remaining() == np.inf:
        return options
    if len(place) == 1:
        return _Countdown(options, place[0], remaining)
    return {**options, place[0]: _Countdown(options.get(place[0], {}), place[1], remaining)}


class _Countdown(dict[str, Any]):
    """Options with a time limit that is what remains at the moment when they are read.

    CVXPY's interfaces read them after they have built the solver's model, which can take long.
    """

    def __init__(
        self, options: Mapping[str, Any], key: str, remaining: Callable[[], float]
    ) -> None:
        super().__init__(options)
        self._key, self._remaining = key, remaining
        self._refresh()

    def _refresh(self) -> None:
        self[self._key] = max(self._remaining(), _LEAST_SECONDS)

    def __getitem__(self, key: str) -> Any:
        self._refresh()
        return super().__getitem__(key)

    def items(self) -> Any:
        self._refresh()
        return super().items()
