"""Runs HiGHS where it can be ended: in a new thread if it will notice, and else in a child process.

It never runs in the caller's thread. That one must be free to take Ctrl-C, and HiGHS ties a number
of workers to each thread, which the caller's own use of highspy, or a fork, would then trip over.

Simplex and IPX notice a stop. Branch and bound does not while it is in a root LP or a sub-MIP, but
those keep to a time limit that was set at the start. So a task first gets a short trial in a
thread. If it is not done by then, it starts afresh in a child. Starting that child ahead of time
would take a processor from the trial or from its rival.
"""

import time
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from crlp.arrays import Floats, dot
from crlp.concurrency import processes
from crlp.concurrency.race import Race, checkpoint, result_within, stopped_by
from crlp.solvers.highs import engine
from crlp.solvers.highs.engine import Listener, LogLine, Progress, Report, Task
from crlp.solvers.highs.options import can_stop, writes_files

# NumPy would start threads for BLAS, which only slow the child's start.
_ENGINE = processes.Program(engine.__name__, {"OPENBLAS_NUM_THREADS": "1"})
# In rows, columns and nonzeros. Beyond these, a step of presolve or a search's first heuristic can
# take a second without looking at the clock.
_LARGEST_STOPPED, _LARGEST_TRIED = 600_000, 50_000
# Crossover holds the GIL and has no time limit, but up to these it takes under a second.
_MOST_ROWS_CROSSED, _LARGEST_CROSSED = 1000, 50_000
_REFUSED_COEFFICIENT = 1e15  # by HiGHS's defaults; we allow it, but its search can then crash
_TRIAL_SECONDS = 0.7  # HiGHS overruns it a little, and must still end within the second
_SECONDS_BEFORE_KILL = 0.3  # past the time limit, at which HiGHS should stop by itself


def run(task: Task, listener: Listener) -> Report:
    if _is_safe_in_a_thread(task) or not processes.are_available():
        return _in_new_thread(task, listener)
    seconds = _TRIAL_SECONDS if _is_worth_a_trial(task) else 0.0
    return _KillableRun(task, listener).report(seconds)


def _is_safe_in_a_thread(task: Task) -> bool:
    model = task.model
    if task.crossover_from is not None:
        return len(model.rows[0]) <= _MOST_ROWS_CROSSED and model.size <= _LARGEST_CROSSED
    is_linear = model.integrality is None and model.hessian is None
    return is_linear and can_stop(task.options) and model.size <= _LARGEST_STOPPED


def _is_worth_a_trial(task: Task) -> bool:
    keeps_to_its_limit = task.crossover_from is None and task.model.size <= _LARGEST_TRIED
    may_crash = np.abs(task.model.data).max(initial=0.0) >= _REFUSED_COEFFICIENT
    return keeps_to_its_limit and not may_crash and not writes_files(task.options)


def _in_new_thread(task: Task, listener: Listener) -> Report:
    with Race() as race:
        race.start(partial(_in_this_thread, task, listener))
        return race.next_finished().result()


def _in_this_thread(task: Task, listener: Listener) -> Report:
    def while_wanted(event: Any) -> Any:
        checkpoint()
        return listener(event)

    try:
        running = engine.Run(task, while_wanted)
        with stopped_by(running.stop):
            report = running.perform()
    finally:
        engine.release_thread()
    checkpoint()
    return report


class _Enough(Exception):
    """The listener wants no more of this search."""


class _KillableRun:
    def __init__(self, task: Task, listener: Listener) -> None:
        self._task, self._listener = task, listener
        self._deadline = time.perf_counter() + task.seconds
        self._trial_deadline = np.inf
        self._trial_log: list[LogLine] = []
        # What is left of a search that is killed:
        self._x: Floats | None = None
        self._bound: float | None = None
        self._nodes = 0

    def report(self, trial_seconds: float) -> Report:
        if self._task.seconds < trial_seconds:
            return _in_new_thread(self._task, self._listener)
        try:
            needs_trial = trial_seconds > 0 and not processes.has_ready(_ENGINE)
            found = self._trial(trial_seconds) if needs_trial else None
            return found or self._in_child()
        except _Enough:
            return self._cut_short("kInterrupt", "Interrupted by user")
        except processes.NotStarted:
            return _in_new_thread(self._rest_of_task(), self._listener)
        except processes.ChildLost as error:
            return self._cut_short("kSolveError", str(error))

    def _trial(self, seconds: float) -> Report | None:
        self._trial_deadline = time.perf_counter() + seconds
        short = replace(self._task, seconds=seconds)
        try:
            report = _in_new_thread(short, self._heard_from_trial)
        except _Enough:
            self._release_log()
            raise
        if report.status == "kTimeLimit" or time.perf_counter() > self._trial_deadline:
            return None
        self._release_log()
        return report

    def _heard_from_trial(self, event: Any) -> Any:
        """Up to its limit a trial does what the full run will do again, so results are the same
        however fast the machine is. Its log is held back, so that the user gets only one."""
        if isinstance(event, LogLine):
            return self._trial_log.append(event)
        return self._heard(event) if time.perf_counter() < self._trial_deadline else None

    def _release_log(self) -> None:
        for line in self._trial_log:
            self._listener(line)

    def _in_child(self) -> Report:
        def call() -> Report:
            with processes.borrowed(_ENGINE) as child:
                return child.call(engine.perform, self._rest_of_task(), self._heard)

        report = result_within(call, self._rest_of_task().seconds + _SECONDS_BEFORE_KILL)
        if report is None:
            return self._cut_short("kTimeLimit", "Time limit reached")
        if report.status == "kTimeLimit" and report.x is None:  # the trial may have got further
            return self._cut_short(report.status, report.words) if self._x is not None else report
        return report

    def _rest_of_task(self) -> Task:
        return replace(self._task, seconds=max(self._deadline - time.perf_counter(), 0.0))

    def _heard(self, event: Any) -> Any:
        if not isinstance(event, Progress):
            return self._listener(event)
        self._nodes = max(self._nodes, event.nodes)
        if event.x is None:
            self._bound = event.bound if self._bound is None else max(self._bound, event.bound)
        elif self._x is None or dot(self._task.model.c, event.x - self._x) < 0:
            self._x = event.x
        if self._listener(event):
            raise _Enough
        return False

    def _cut_short(self, status: str, words: str) -> Report:
        return Report(status, words, x=self._x, bound=self._bound, nodes=self._nodes)
