"""What every route is told besides the model."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from crlp.model import LinearProgram
from crlp.solvers.request import Adapter, Answers, Request


class Clock:
    """The wall and processor time of each phase, and what is left of a time limit."""

    def __init__(
        self, limit: float = np.inf, on_phase: Callable[[str], None] | None = None
    ) -> None:
        self.wall: dict[str, float] = {}
        self.cpu: dict[str, float] = {}
        self._deadline = time.perf_counter() + limit
        self._on_phase = on_phase

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        if self._on_phase:
            self._on_phase(name)
        wall, cpu = time.perf_counter(), time.process_time()
        yield
        self.wall[name] = self.wall.get(name, 0.0) + time.perf_counter() - wall
        self.cpu[name] = self.cpu.get(name, 0.0) + time.process_time() - cpu

    def remaining(self) -> float:
        return max(self._deadline - time.perf_counter(), 0.0)


@dataclass(frozen=True)
class Job:
    adapter: Adapter
    options: Mapping[str, Any]
    tolerance: float
    threads: int
    clock: Clock

    def ask(self, lp: LinearProgram, shrink: float = 1.0) -> Answers:
        return self.adapter(Request(lp, self.options, self.clock.remaining, self.threads, shrink))
