"""Ways to measure that the benchmarks share."""

import ctypes
import os
import statistics
import time
from collections.abc import Callable
from typing import Any
from unittest import mock

from crlp.concurrency import processes, race
from crlp.study.measuring.limits import isolated
from crlp.study.presenting.render import figures


def clear_the_machine() -> None:
    """The next run is neither slowed by a loser that is ending, nor helped by an idle child."""
    for worker in race.running():
        worker.join()
    processes.dismiss_idle()


def medians(*tasks: Callable[[], object], repeats: int, seconds: float = 20) -> list[float]:
    """The median wall time of each. No further round starts after `seconds`.

    They are interleaved, so that a drifting machine slows them alike.
    """
    times: list[list[float]] = [[] for _ in tasks]
    while len(times[0]) < repeats and sum(map(sum, times)) < seconds:
        for task, taken in zip(tasks, times, strict=True):
            start = time.perf_counter()
            task()
            taken.append(time.perf_counter() - start)
            clear_the_machine()
    return [statistics.median(taken) for taken in times]


def compared(task: str, against: str, ours: float, theirs: float) -> dict[str, str]:
    """A table's row for two times."""
    seconds = {"crlp seconds": figures(ours), "its seconds": figures(theirs)}
    return {"task": task, "against": against, **seconds, "ratio": figures(ours / theirs)}


def on_one_thread(task: Callable[..., object], *arguments: object) -> None:
    with mock.patch.dict(os.environ, CRLP_THREADS="1"):
        task(*arguments)


def in_fresh_fork(task: Callable[[], Any]) -> tuple[Any, int]:
    """What `task` returns, and by how many bytes it raises the peak resident size."""
    # Free heap that is still resident would hide part of the rise.
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)
    outcome = isolated(task)
    if outcome.failure:
        raise RuntimeError(f"the benchmark failed: {outcome.failure} {outcome.value}")
    return outcome.value, outcome.peak_bytes - outcome.start_bytes
