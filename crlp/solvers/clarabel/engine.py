"""One run of Clarabel, from arrays to arrays. A child process imports this too."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import clarabel
import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Task:
    data: tuple[Any, Any, Any, Any]  # P, q, G and h
    cones: list[tuple[str, list[int]]]  # Clarabel's name for a kind of cone, and their orders
    options: Mapping[str, Any]


@dataclass(frozen=True)
class Report:
    status: str  # Clarabel's
    x: NDArray[np.float64] | None = None
    z: NDArray[np.float64] | None = None
    iterations: int = 0


def perform(task: Task, should_stop: Callable[[None], bool] | None) -> Report:
    """`should_stop` is asked after each iteration."""
    cones: list[Any] = []
    for name, orders in task.cones:
        cones += map(getattr(clarabel, name), orders)
    settings = _settings(task.options)
    try:
        solver = clarabel.DefaultSolver(*task.data, cones, settings)
        if should_stop is not None:
            solver.set_termination_callback(lambda info: should_stop(None))
        found = solver.solve()
    except BaseException as error:
        if "settings" in str(error).lower():
            raise ValueError(f"Clarabel refuses an option: {error}") from None
        if type(error).__name__ != "PanicException":  # as when an eigenvalue does not converge
            raise
        return Report(str(error))
    return Report(str(found.status), np.array(found.x), np.array(found.z), found.iterations)


def _settings(options: Mapping[str, Any]) -> Any:
    settings = clarabel.DefaultSettings()
    for name, value in options.items():
        try:
            setattr(settings, name, value)
        except AttributeError:
            raise ValueError(f"Clarabel refuses an option: it has no {name!r}") from None
        except (TypeError, OverflowError):
            raise ValueError(
                f"Clarabel refuses the value {value!r} for its option {name!r}"
            ) from None
    return settings
