"""Runs any solver where it can be ended: in this process if it is brief, else in a child.

An adapter only says, in a `Call`, how its solver stops. A *step* is a stretch in which the solver
looks neither at the clock nor at a request to stop, such as a factorisation.

- If a step may be long, the solver runs in a child, which is killed.
- If its steps are brief and it stops on request, it runs here.
- If they are brief but only a time limit stops it, it gets a short trial here, and then starts
  afresh in a child.

Starting the child during the trial would take a processor from the trial or from its rival.
"""

import math
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import partial
from typing import Any, Generic, TypeVar

from crlp.concurrency import processes
from crlp.concurrency.child import THREADS
from crlp.concurrency.processes import Ask, Program
from crlp.concurrency.race import checkpoint, result_within

_Result = TypeVar("_Result")

BRIEF_SECONDS = 0.5  # by an estimate for the worst case
_TRIAL_SECONDS = 0.7  # a solver overruns it a little, and must still end within the second
_SECONDS_BEFORE_KILL = 0.3  # past the time limit, at which the solver should stop by itself
_THREAD_COUNTS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS")


class Stops(Enum):
    """What ends a solver between two steps. Its time limit always does."""

    IN_PYTHON = auto()  # its loop is Python's, so it takes Ctrl-C like any other code
    ON_REQUEST = auto()  # from another thread; see `race.stopped_by`
    AT_LIMIT = auto()  # nothing else
    ON_SIGINT = auto()  # which it takes from the whole process, so only the main thread may run it


@dataclass(frozen=True)
class Call(Generic[_Result]):
    """`perform(task, ask)` makes one run. A child must be able to import it."""

    perform: Callable[[Any, Ask], _Result]
    task: Any  # a dataclass, whose field `seconds` is the time limit
    stops: Stops
    step_seconds: float  # of the longest step, in the worst case
    whole_seconds: float = math.inf  # of the run, in the worst case
    threads: int = 1  # for the linear algebra of a child
    prints: bool = False  # to the console, and not through `ask`
    writes_files: bool = False
    met_limit: Callable[[_Result], bool] = lambda result: False  # for a solver that gets a trial


def _no_answer(question: object) -> None:
    return None


def run(
    call: Call[_Result], answer: Ask = _no_answer, answer_on_trial: Ask = _no_answer
) -> _Result | None:
    """The result, or None if the solver had to be ended at the limit. This may raise ChildLost.

    What the solver asks is given to one of the two functions, in a thread of its own.
    """
    if _may_stay(call):
        return _here(call, answer, math.inf)
    deadline = time.perf_counter() + call.task.seconds
    if processes.are_available():
        found = _on_trial(call, answer_on_trial) if _is_worth_a_trial(call) else None
        try:
            return found or _in_child(call, answer, deadline)
        except processes.NotStarted:
            call = _until(call, deadline)
    return _here(call, answer, call.task.seconds + _SECONDS_BEFORE_KILL + BRIEF_SECONDS)


def _has_brief_steps(call: Call[Any]) -> bool:
    is_in_main_thread = threading.current_thread() is threading.main_thread()
    if call.stops is Stops.ON_SIGINT and not is_in_main_thread:
        return False
    return call.step_seconds <= BRIEF_SECONDS


def _may_stay(call: Call[Any]) -> bool:
    stops_in_time = call.stops in (Stops.IN_PYTHON, Stops.ON_REQUEST)
    return _has_brief_steps(call) and (stops_in_time or call.task.seconds < _TRIAL_SECONDS)


def _is_worth_a_trial(call: Call[Any]) -> bool:
    leaves_traces = call.prints or call.writes_files
    return _has_brief_steps(call) and not leaves_traces and not processes.has_ready(_program(call))


def _here(call: Call[_Result], answer: Ask, patience: float) -> _Result | None:
    """Native code gets a thread of its own, since the caller's must be free to take Ctrl-C."""

    def while_wanted(question: object) -> Any:
        checkpoint()
        return answer(question)

    work = partial(call.perform, call.task, while_wanted)
    if call.stops in (Stops.IN_PYTHON, Stops.ON_SIGINT) or call.whole_seconds <= BRIEF_SECONDS:
        return work()
    return result_within(work, patience)


def _on_trial(call: Call[_Result], answer: Ask) -> _Result | None:
    """Up to its end a trial does what the full run will do again, and nothing later is heard. So
    the result is the same however fast the machine is."""
    end = time.perf_counter() + _TRIAL_SECONDS

    def in_time(question: object) -> Any:
        return answer(question) if time.perf_counter() < end else None

    found = _here(_until(call, end), in_time, math.inf)
    is_finished = found is not None and not call.met_limit(found) and time.perf_counter() < end
    return found if is_finished else None


def _in_child(call: Call[_Result], answer: Ask, deadline: float) -> _Result | None:
    def work() -> _Result:
        with processes.borrowed(_program(call)) as child:
            return child.call(call.perform, _until(call, deadline).task, answer)

    return result_within(work, deadline - time.perf_counter() + _SECONDS_BEFORE_KILL)


def _program(call: Call[Any]) -> Program:
    unset = [name for name in _THREAD_COUNTS if name not in os.environ]
    environment = dict.fromkeys([THREADS, *unset], str(call.threads))
    return Program(call.perform.__module__, environment, call.prints)


def _until(call: Call[_Result], deadline: float) -> Call[_Result]:
    seconds = max(deadline - time.perf_counter(), 0.0)
    return replace(call, task=replace(call.task, seconds=seconds))
