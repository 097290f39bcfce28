"""Times the phases of a run, and ends long work at a time limit."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from crlp.concurrency.processes import processor_seconds
from crlp.concurrency.race import checkpoint


class OutOfTime(Exception):
    """The time limit has passed, in the middle of work of our own."""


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
        checkpoint()
        if self._on_phase:
            self._on_phase(name)
        wall, cpu = time.perf_counter(), processor_seconds()
        try:
            yield
        finally:
            self.wall[name] = self.wall.get(name, 0.0) + time.perf_counter() - wall
            self.cpu[name] = self.cpu.get(name, 0.0) + processor_seconds() - cpu

    def remaining(self) -> float:
        """Seconds. Work asks this between its steps, so a worker that has been ended ends here."""
        checkpoint()
        return max(self._deadline - time.perf_counter(), 0.0)

    def tick(self) -> None:
        """Long loops call this, so that they end at the limit."""
        if self.remaining() <= 0:
            raise OutOfTime
