"""Runs workers side by side, each in a thread, and ends them.

    with Race() as race:
        race.start(by_simplex)
        race.start(by_interior_point)
        answer = race.next_finished().result()

However the block is left, each worker is ended. Python code notices that at its next `checkpoint`.
Native code must say, with `stopped_by`, how it is made to return, and must do so within a second.
The block waits only briefly for that, since the winner's answer should not wait for the loser.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any, Generic, Self, TypeVar

_Result = TypeVar("_Result")

# A notebook's interrupt does not wake a thread that waits, so no wait is longer than this.
_LONGEST_WAIT = 0.1
_WAIT_FOR_LOSERS = 0.005


class Ended(BaseException):
    """Unwinds a worker that has been ended. Like KeyboardInterrupt, it is no error to handle."""


class Worker(threading.Thread, Generic[_Result]):
    """It is no daemon, since native code that outlives the interpreter can crash it."""

    def __init__(self, work: Callable[[], _Result], finished: "SimpleQueue[Worker[Any]]") -> None:
        super().__init__(name="crlp worker")
        self.ended = threading.Event()
        self.stops: list[Callable[[], None]] = []
        self.stops_lock = threading.Lock()
        self._work, self._finished = work, finished
        self._error: BaseException | None = None

    def run(self) -> None:
        try:
            checkpoint()
            self._value = self._work()
        except Ended:
            self._error = Ended()  # without the frames, which would keep a solver in memory
        except BaseException as error:
            self._error = error
        finished = self._finished
        del self._work, self._finished
        finished.put(self)

    def end(self) -> None:
        with self.stops_lock:
            self.ended.set()
            for stop in self.stops:
                stop()

    def result(self) -> _Result:
        """What the finished work returned; or its exception is raised here."""
        if self._error is not None:
            raise self._error
        return self._value


class Race:
    """Workers that end together: with the `with` block, or with the worker that it is part of."""

    def __init__(self) -> None:
        self._workers: list[Worker[Any]] = []
        self._finished: SimpleQueue[Worker[Any]] = SimpleQueue()
        self._exits = ExitStack()

    def __enter__(self) -> Self:
        self._exits.enter_context(stopped_by(self.end))
        return self

    def __exit__(self, *_: object) -> None:
        self._exits.close()
        self.end()
        deadline = time.perf_counter() + _WAIT_FOR_LOSERS
        for worker in self._workers:
            if worker.is_alive():
                worker.join(max(deadline - time.perf_counter(), 0.0))

    def start(self, work: Callable[[], _Result]) -> Worker[_Result]:
        worker = Worker(work, self._finished)
        self._workers.append(worker)
        checkpoint()
        worker.start()
        return worker

    def next_finished(self) -> Worker[Any]:
        """Waits for a worker to finish. Each is given once."""
        while True:
            if worker := self.finished_within(_LONGEST_WAIT):
                return worker

    def finished_within(self, seconds: float) -> Worker[Any] | None:
        deadline, worker = time.perf_counter() + seconds, None
        while worker is None and (left := deadline - time.perf_counter()) > 0:
            with suppress(Empty):
                worker = self._finished.get(timeout=min(left, _LONGEST_WAIT))
            checkpoint()
        return worker

    def end(self) -> None:
        for worker in self._workers:
            worker.end()


def running() -> list[Worker[Any]]:
    return [thread for thread in threading.enumerate() if isinstance(thread, Worker)]


def is_worker() -> bool:
    """Whether this thread is one."""
    return isinstance(threading.current_thread(), Worker)


def checkpoint() -> None:
    """Raises Ended if this thread is a worker that has been ended."""
    thread = threading.current_thread()
    if isinstance(thread, Worker) and thread.ended.is_set():
        raise Ended


def pause(seconds: float) -> None:
    """Lets a worker sleep, but not beyond its end."""
    thread = threading.current_thread()
    assert isinstance(thread, Worker)
    thread.ended.wait(seconds)
    checkpoint()


@contextmanager
def stopped_by(stop: Callable[[], None]) -> Iterator[None]:
    """If this thread is a worker, and is ended during the block, another thread calls `stop`."""
    thread = threading.current_thread()
    if not isinstance(thread, Worker):
        yield
        return
    with thread.stops_lock:
        checkpoint()
        thread.stops.append(stop)
    try:
        yield
    finally:
        with thread.stops_lock:
            thread.stops.remove(stop)


def result_within(work: Callable[[], _Result], seconds: float) -> _Result | None:
    """What `work` gives in a worker of its own; None if it had to be ended."""
    with Race() as race:
        race.start(work)
        finished = race.finished_within(seconds)
    return None if finished is None else finished.result()
