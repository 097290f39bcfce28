"""What the user's options for HiGHS ask for."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import highspy

from crlp.solvers.highs import engine

_FILES = (
    *("solution_file", "write_solution_to_file", "write_basis_file", "mip_improving_solution_file"),
    *("write_model_file", "write_model_to_file"),
    *("write_presolved_model_file", "write_presolved_model_to_file"),
)
# These speak of the model that the user's solve is given, and would mislead on another.
_INPUTS = ("read_solution_file", "read_basis_file")
_LOGS = ("output_flag", "log_file")


def split_time_limit(options: Mapping[str, Any]) -> tuple[float | None, dict[str, Any]]:
    rest = dict(options)
    if "time_limit" not in rest:
        return None, rest
    return engine.value_of("time_limit", rest.pop("time_limit")), rest


def gaps(options: Mapping[str, Any]) -> tuple[float, float]:
    given = {name: options[name] for name in ("mip_rel_gap", "mip_abs_gap") if name in options}
    highs = engine.start(given)
    return highs.getOptionValue("mip_rel_gap")[1], highs.getOptionValue("mip_abs_gap")[1]


def with_gaps(
    options: Mapping[str, Any], relative: float | None, absolute: float | None
) -> dict[str, Any]:
    asked = {"mip_rel_gap": relative, "mip_abs_gap": absolute}
    return {**{name: gap for name, gap in asked.items() if gap is not None}, **options}


def quiet(options: Mapping[str, Any]) -> dict[str, Any]:
    """For a run that only helps: it keeps no log, and reads and writes no files."""
    return {k: v for k, v in options.items() if k not in (*_FILES, *_INPUTS, *_LOGS)}


def rescaled(options: Mapping[str, Any], factor: float) -> dict[str, Any]:
    """Those that are values of the objective are multiplied by `factor`."""
    factors = {"objective_bound": factor, "objective_target": factor, "mip_abs_gap": abs(factor)}
    return {
        name: value * factors[name] if name in factors and isinstance(value, int | float) else value
        for name, value in options.items()
    }


def limits_iterations(options: Mapping[str, Any]) -> bool:
    return any("iteration_limit" in name for name in options)


def writes_files(options: Mapping[str, Any]) -> bool:
    return any(engine.value_of(name, options[name]) for name in _FILES if name in options)


def allow_races(options: Mapping[str, Any]) -> bool:
    """A file must come from the run that gives the answer, so then there is only one run."""
    return str(options.get("threads")) != "1" and not writes_files(options)


def can_stop(options: Mapping[str, Any]) -> bool:
    """Whether the method for a linear program takes steps that are short enough to be stopped."""
    method = str(options.get("solver", "choose")).lower()
    return method in ("choose", "simplex", "ipx") or (method == "ipm" and not has_hipo())


@cache
def has_hipo() -> bool:
    """Whether HiGHS has its factorising interior-point method, which highspy[extras] brings."""
    return engine.start().setOptionValue("solver", "hipo") == highspy.HighsStatus.kOk
