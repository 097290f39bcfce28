"""One run of SCS, from arrays to arrays. A child process imports this too."""

import math
import signal
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import scs

INTERRUPTED = -5
_LEAST_SECONDS = 1e-3  # it takes a limit of zero for none


@dataclass(frozen=True)
class Task:
    data: Mapping[str, Any]
    cones: Mapping[str, Any]
    settings: Mapping[str, Any]
    start: Mapping[str, Any]  # x, y and s, or nothing
    seconds: float


class Refusal(Exception):
    """SCS did not set up, for an option or for a matrix that it cannot factorise."""


def perform(task: Task, ask: object) -> dict[str, Any]:
    limit = max(task.seconds, _LEAST_SECONDS) if task.seconds < math.inf else 0
    try:
        solver = scs.SCS(task.data, task.cones, time_limit_secs=limit, **task.settings)
    except (TypeError, ValueError) as error:
        raise Refusal(str(error)) from None
    found = solver.solve(warm_start=bool(task.start), **task.start)
    if found["info"]["status_val"] == INTERRUPTED:
        signal.raise_signal(signal.SIGINT)  # for the handler from which SCS has taken it
    return found


def was_stopped(found: Mapping[str, Any]) -> bool:
    """By its time limit, or by a signal that the process has survived."""
    return "time_limit" in found["info"]["status"] or found["info"]["status_val"] == INTERRUPTED
