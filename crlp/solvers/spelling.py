"""HiGHS's options, from the way in which SciPy and the modelling layers write them."""

from typing import Any

import numpy as np

from crlp.solvers.highs import linear
from crlp.solvers.highs.engine import value_of
from crlp.solvers.request import Options, Solver

SCIPY_METHODS = {"highs": {}, "highs-ds": {"solver": "simplex"}, "highs-ipm": {"solver": "ipm"}}
_METHODS = ("choose", "simplex", "ipm", "ipx", "hipo", "pdlp", "hipdlp")
_ON_OR_OFF = ("presolve", "parallel", "run_crossover", "ranging")
_EDGE_WEIGHTS = {"steepest-devex": -1, "dantzig": 0, "devex": 1, "steepest": 2}
_TOLERANCES = ("primal_feasibility_tolerance", "mip_feasibility_tolerance")


def is_method(name: Any) -> bool:
    """HiGHS has an option "solver" too. Under that name, these values are meant for it."""
    return str(name).lower() in _METHODS


def as_number(name: str, value: Any) -> Any:
    """For "threads" or "time_limit", which may come as text. A whole float is an integer."""
    return value_of(name, value) if isinstance(value, str) else _as_integer(value)


def from_layer(solver: Solver, options: Options) -> Options:
    if solver is not linear.SOLVER:
        return options
    return {name: _in_own_type(name, value) for name, value in options.items()}


def from_scipy(name: str, value: Any) -> dict[str, Any]:
    """A ValueError says why HiGHS refuses this option."""
    if name == "simplex_dual_edge_weight_strategy":
        value = _EDGE_WEIGHTS.get(str(value).lower(), value)
    if name in ("disp", "presolve") and value in (True, False):
        value = bool(value)
    names = {
        "disp": ["output_flag"],
        "maxiter": ["simplex_iteration_limit", "ipm_iteration_limit"],
        "node_limit": ["mip_max_nodes"],
    }
    options = {own: _in_own_type(own, value) for own in names.get(name, [name])}
    for own in options.keys() - {"log_file"}:  # which this would create
        value_of(own, options[own])
    return options


def log_to(path: Any, console: bool) -> dict[str, Any]:
    return {"output_flag": True, "log_file": str(path), "log_to_console": console}


def node_limit(nodes: int | None) -> dict[str, Any]:
    return {"mip_max_nodes": nodes}


def feasibility_tolerances(options: Options) -> dict[str, float]:
    return {name: value_of(name, options[name]) for name in _TOLERANCES if name in options}


def _in_own_type(name: str, value: Any) -> Any:
    if name in _ON_OR_OFF and isinstance(value, bool):
        return "on" if value else "off"
    return _as_integer(value)


def _as_integer(value: Any) -> Any:
    is_whole = isinstance(value, float | np.floating) and float(value).is_integer()
    return int(value) if is_whole and abs(value) < 2**31 else value
