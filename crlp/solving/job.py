"""What every route is told besides the model."""

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from crlp.model import LinearProgram
from crlp.reduction import Reduction, reduce
from crlp.reduction.fold import Source
from crlp.reduction.methods import source_for
from crlp.solvers.request import Answers, Request, Solver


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
        if self._on_phase:
            self._on_phase(name)
        wall, cpu = time.perf_counter(), time.process_time()
        try:
            yield
        finally:
            self.wall[name] = self.wall.get(name, 0.0) + time.perf_counter() - wall
            self.cpu[name] = self.cpu.get(name, 0.0) + time.process_time() - cpu

    def remaining(self) -> float:
        return max(self._deadline - time.perf_counter(), 0.0)

    def tick(self) -> None:
        """Long loops call this, so that they end at the limit."""
        if self.remaining() <= 0:
            raise OutOfTime


@dataclass(frozen=True)
class Folding:
    """The arguments of `reduce`."""

    method: str = "refinement"
    iterate: bool = False
    scaled: bool = False
    engine: str = "nauty"


@dataclass(frozen=True)
class Job:
    solver: Solver
    options: Mapping[str, Any]  # the solver's own
    tolerance: float
    threads: int
    clock: Clock
    folding: Folding = Folding()
    modes: frozenset[str] = frozenset()  # those of solve's switches that are on, such as "vertex"

    @property
    def source(self) -> Source | None:
        """What finds partitions; None if nothing is to be folded."""
        return source_for(self.folding.method, self.folding.engine, self.threads)

    def reduce(self, lp: LinearProgram) -> Reduction:
        with self.clock.phase("reduce"):
            return reduce(lp, **vars(self.folding), threads=self.threads)

    def ask(self, lp: LinearProgram, shrink: float = 1.0) -> Answers:
        request = Request(lp, self.options, self.clock.remaining, self.threads, shrink)
        return self.solver.answers(request)
