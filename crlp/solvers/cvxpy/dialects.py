"""What CVXPY leaves to each solver: the names of its limits, its bound, and why it stopped."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from crlp.checking.integers import USUAL_GAP

INTERRUPTED = "interrupted"  # the solver has taken the user's Ctrl-C for itself
_TIME, _OTHER = "time_limit", "iteration_limit"

# The keyword of an option; or that of a dictionary of options, and the key in there.
Place: TypeAlias = tuple[str, ...]


@dataclass(frozen=True)
class Ended:
    """A run that has ended."""

    raw: Any  # what CVXPY's interface returned
    native: Any  # the solver's own model, where the interface does not return it


@dataclass(frozen=True)
class Dialect:
    time_limit: Place = ()  # without one, the solver runs to its end
    relative_gap: Place = ()
    absolute_gap: Place = ()
    bound: Callable[[Ended], float | None] = lambda run: None  # of a search for integers
    # A status that overrules CVXPY's, which often calls a limit an error or "infeasible".
    stop: Callable[[Ended], str | None] = lambda run: None
    zero_is_no_limit: bool = False

    def split_time_limit(self, options: Mapping[str, Any]) -> tuple[float | None, dict[str, Any]]:
        seconds, rest = _taken_out(options, self.time_limit)
        is_limited = seconds is not None and not (self.zero_is_no_limit and float(seconds) == 0)
        return float(seconds) if is_limited else None, rest

    def gaps(self, options: Mapping[str, Any]) -> tuple[float, float]:
        relative = _taken_out(options, self.relative_gap)[0]
        absolute = _taken_out(options, self.absolute_gap)[0]
        return max(float(relative or 0), USUAL_GAP), float(absolute or 0)

    def with_gaps(
        self, options: Mapping[str, Any], relative: float | None, absolute: float | None
    ) -> dict[str, Any]:
        result = dict(options)
        for place, gap in ((self.relative_gap, relative), (self.absolute_gap, absolute)):
            if gap is None or not place or _taken_out(options, place)[0] is not None:
                continue
            result[place[0]] = (
                gap if len(place) == 1 else {**result.get(place[0], {}), place[1]: gap}
            )
        return result


def _taken_out(options: Mapping[str, Any], place: Place) -> tuple[Any, dict[str, Any]]:
    """The value at `place`, and the other options. Some solvers ignore case, or need no nesting."""
    rest = dict(options)
    if not place:
        return None, rest
    for name in options:
        if name.lower() == place[-1].lower():
            return rest.pop(name), rest
    if len(place) == 2 and isinstance(rest.get(place[0]), Mapping):
        value, rest[place[0]] = _taken_out(rest[place[0]], place[1:])
        return value, rest
    return None, rest


def _stop_of_gurobi(run: Ended) -> str | None:
    model = run.raw["model"]
    if model.Status == 1:  # it never ran, and CVXPY has swallowed the reason
        model.optimize()
    return {9: _TIME, 11: INTERRUPTED, **dict.fromkeys((7, 8, 10, 15, 16, 17), _OTHER)}.get(
        model.Status
    )


def _stop_of_cplex(run: Ended) -> str | None:
    model = run.raw["model"]
    if model.solution.get_status() == 0:  # it never ran, and CVXPY has swallowed the reason
        model.solve()
    name = model.solution.status[model.solution.get_status()]
    if name in ("abort_user", "MIP_abort_feasible", "MIP_abort_infeasible"):
        return INTERRUPTED
    if "_time_limit" in name:
        return _TIME
    return _OTHER if "limit" in name else None


def _stop_of_scip(run: Ended) -> str | None:
    name = run.raw["scip_status"]
    if name.endswith("limit"):  # CVXPY drops the point at some, and fails without one at others
        run.raw["status"] = "user_limit" if "primal" in run.raw else "solver_error"
    known = {"timelimit": _TIME, "gaplimit": "optimal", "userinterrupt": INTERRUPTED}
    return known.get(name, _OTHER if name.endswith("limit") else None)


def _stop_of_xpress(run: Ended) -> str | None:
    reason = int(run.native.attributes.stopstatus)
    return {1: _TIME, 2: INTERRUPTED, **dict.fromkeys((3, 4, 6, 14), _OTHER)}.get(reason)


def _stop_of_copt(run: Ended) -> str | None:
    known = {6: _OTHER, 8: _TIME, 10: INTERRUPTED, 11: _OTHER, 21: "unknown"}
    return known.get(run.raw["model"].status)


def _stop_of_knitro(run: Ended) -> str | None:
    """CVXPY's "infeasible" includes that Knitro made no more progress."""
    return "unknown" if run.raw.get("status") in range(-205, -200) else None


def _stop_of_scipy(run: Ended) -> str | None:
    if "Time limit" in run.raw["message"]:
        return _TIME
    return _OTHER if "limit reached" in run.raw["message"] else None


DIALECTS = {
    "CLARABEL": Dialect(("time_limit",)),
    "OSQP": Dialect(("time_limit",), zero_is_no_limit=True),
    "SCS": Dialect(("time_limit_secs",), zero_is_no_limit=True),
    "GUROBI": Dialect(
        ("TimeLimit",),
        ("MIPGap",),
        ("MIPGapAbs",),
        lambda run: run.raw["model"].ObjBound,
        _stop_of_gurobi,
    ),
    "COPT": Dialect(
        ("TimeLimit",),
        ("RelGap",),
        ("AbsGap",),
        lambda run: run.raw["model"].bestbnd,
        _stop_of_copt,
    ),
    "CPLEX": Dialect(
        ("cplex_params", "timelimit"),
        ("cplex_params", "mip.tolerances.mipgap"),
        ("cplex_params", "mip.tolerances.absmipgap"),
        lambda run: run.raw["model"].solution.MIP.get_best_objective(),
        _stop_of_cplex,
    ),
    "SCIP": Dialect(
        ("scip_params", "limits/time"),
        ("scip_params", "limits/gap"),
        ("scip_params", "limits/absgap"),
        lambda run: run.raw["model"].getDualbound(),
        _stop_of_scip,
    ),
    "XPRESS": Dialect(
        ("timelimit",),
        ("miprelstop",),
        ("mipabsstop",),
        lambda run: run.native.attributes.bestbound,
        _stop_of_xpress,
        zero_is_no_limit=True,
    ),
    "SCIPY": Dialect(
        ("scipy_options", "time_limit"),
        ("scipy_options", "mip_rel_gap"),
        bound=lambda run: run.raw.get("mip_dual_bound"),
        stop=_stop_of_scipy,
    ),
    "MOSEK": Dialect(("mosek_params", "MSK_DPAR_OPTIMIZER_MAX_TIME")),
    "KNITRO": Dialect(stop=_stop_of_knitro),
}


def dialect_of(name: str) -> Dialect:
    return DIALECTS.get(name, Dialect())
