"""What a solve has done: its attempts, and the lines that tell of them."""

import logging
import time
from dataclasses import replace

from crlp.model import Attempt, Solution

_LOG = logging.getLogger("crlp")


class Record:
    """With `verbose` it prints what it logs. That of a solve within a solve does not even log."""

    def __init__(self, verbose: bool = False, logs: bool = True) -> None:
        self.verbose, self._logs = verbose, logs
        self.attempts: list[Attempt] = []
        self.why = ""  # the next attempt is made; whoever sees that one is needed says so
        # Of a shrunk model, or of the fold before crossover. Else it is the chosen attempt's.
        self.reduced_shape: tuple[int, int] | None = None

    def tell(self, line: str) -> None:
        if self._logs:
            _LOG.info("%s", line)
        if self.verbose:
            print(f"crlp: {line}", flush=True)

    def tell_sizes(self, given: tuple[int, int], folded: tuple[int, int]) -> None:
        self.tell(f"{given[1]:,} -> {folded[1]:,} columns, {given[0]:,} -> {folded[0]:,} rows")

    def add(
        self, solver: str, shape: tuple[int, int], answer: Solution, reason: str, start: float
    ) -> Solution:
        """Record an attempt that began at `start` and ends now. Its answer comes back marked."""
        seconds = time.perf_counter() - start
        attempt = Attempt(solver, shape, answer.status, seconds, reason if self.attempts else "")
        self.attempts.append(attempt)
        self.tell(f"attempt {len(self.attempts)}, {attempt}")
        return replace(answer, attempts=(attempt,))

    def count(self, *, exact: bool) -> int:
        """The exact solves so far, or the runs of solvers."""
        return sum((attempt.solver == "exact") == exact for attempt in self.attempts)

    def finish(self, answer: Solution) -> Solution:
        """`answer` with all attempts. The chosen one is that which marked it, or else the last."""
        attempts = list(self.attempts)
        place = attempts.index(answer.attempts[0]) if answer.attempts else len(attempts) - 1
        chosen = attempts[place] = replace(attempts[place], status=answer.status, chosen=True)
        self.tell(f"{answer.status}, from attempt {place + 1}")
        shape = self.reduced_shape or chosen.shape
        return replace(answer, solver=chosen.solver, attempts=tuple(attempts), reduced_shape=shape)
