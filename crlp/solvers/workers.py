"""Threads for solvers, which release the GIL while they run."""

import threading
from collections.abc import Callable
from queue import SimpleQueue
from typing import Generic, TypeVar

_Result = TypeVar("_Result")


class Worker(threading.Thread, Generic[_Result]):
    """Starts `work` at once, and puts itself into `finished`, if given, when that ends.

    It is no daemon, since native code that outlives the interpreter can crash it.
    """

    def __init__(
        self, work: Callable[[], _Result], finished: "SimpleQueue[Worker[_Result]] | None" = None
    ) -> None:
        super().__init__()
        self._work, self._finished = work, finished
        self._error: BaseException | None = None
        self.start()

    def run(self) -> None:
        try:
            self._value = self._work()
        except BaseException as error:
            self._error = error
        del self._work  # and the solver that it holds
        if self._finished:
            self._finished.put(self)

    def result(self) -> _Result:
        self.join()
        if self._error:
            raise self._error
        return self._value


def running() -> list[Worker]:
    return [thread for thread in threading.enumerate() if isinstance(thread, Worker)]


def wait_for_all() -> None:
    """Nobody waits for the loser of a race, but it must not slow what is timed next."""
    for worker in running():
        worker.join()
