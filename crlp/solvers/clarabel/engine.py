"""One run of Clarabel, from arrays to arrays. A child process imports this too."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import clarabel
import numpy as np
from numpy.typing import NDArray

from crlp.concurrency.child import threads_granted
from crlp.concurrency.race import is_worker, stopped_by


@dataclass(frozen=True)
class Task:
    data: tuple[Any, Any, Any, Any]  # P, q, G and h
    # By Clarabel's name for a kind of cone, the argument of each; or their number, if it takes none
    cones: Mapping[str, list[float] | int]
    options: Mapping[str, Any]
    seconds: float


@dataclass(frozen=True)
class Report:
    status: str  # Clarabel's
    x: NDArray[np.float64] | None = None
    z: NDArray[np.float64] | None = None
    iterations: int = 0


def perform(task: Task, ask: object) -> Report:
    is_ended = threading.Event()
    cones: list[Any] = []
    for name, arguments in task.cones.items():
        kind = getattr(clarabel, name)
        cones += [kind()] * arguments if isinstance(arguments, int) else map(kind, arguments)
    # A fork loses the threads of Rayon, on which Clarabel would then wait for ever.
    settings = _settings(
        {"max_threads": threads_granted(), "time_limit": task.seconds, **task.options}
    )
    try:
        solver = clarabel.DefaultSolver(*task.data, cones, settings)
        if is_worker():  # elsewhere Clarabel would swallow a KeyboardInterrupt in the callback
            solver.set_termination_callback(lambda info: is_ended.is_set())
        with stopped_by(is_ended.set):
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
