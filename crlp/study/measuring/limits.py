"""Runs work in a process of its own, under limits that native code cannot ignore."""

import multiprocessing
import os
import resource
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import Any

from crlp.concurrency.child import die_with_parent
from crlp.runtime import require


@dataclass(frozen=True)
class Outcome:
    failure: str | None  # "time_limit", "memory_limit", "crashed", "error", or None
    value: Any  # what the work returned, or a message
    peak_bytes: int
    start_bytes: int = 0  # resident before the work began
    busy: float = 1.0  # for a time-out, the share of its time that the process had a processor


@contextmanager
def alarm(seconds: float) -> Iterator[None]:
    """End this process, wherever it is, if the block takes longer. For use inside `isolated`."""
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def _peak_bytes() -> int:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _end_with_parent() -> None:
    """The parent holds the memory limit, so a child must not outlive it, however it ends."""
    parent = multiprocessing.parent_process()
    assert parent
    if die_with_parent():
        if os.getppid() != parent.pid:
            os._exit(1)
        return

    def watch() -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _child(work: Callable[[], Any], pipe: Connection) -> None:
    _end_with_parent()
    os.environ["CRLP_PROCESSES"] = "0"  # a further child would escape the limits and the measures
    for number in (signal.SIGALRM, signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_DFL)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    start = _peak_bytes()
    try:
        failure, value = None, work()
    except Exception as error:
        failure = "memory_limit" if isinstance(error, MemoryError) else "error"
        value = f"{type(error).__name__}: {error}"
    pipe.send(Outcome(failure, value, _peak_bytes(), start))


def isolated(work: Callable[[], Any], memory_limit: float = float("inf")) -> Outcome:
    """Call `work` in a fork, and stop it if its resident memory passes the limit, in bytes.

    A limit on address space would be simpler, but BLAS reserves far more than it touches.
    """
    psutil = require("psutil")
    receiver, sender = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.get_context("fork").Process(target=_child, args=(work, sender))
    began, before = time.perf_counter(), _children_seconds()
    process.start()
    sender.close()
    peak = 0
    try:
        while peak <= memory_limit and not receiver.poll(0.05):
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, psutil.Process(process.pid).memory_info().rss)
        if peak <= memory_limit:
            outcome = receiver.recv()
            if (peak := outcome.peak_bytes) <= memory_limit:
                return outcome
        return Outcome("memory_limit", f"above {memory_limit / 2**20:,.0f} MB", peak)
    except EOFError:
        process.join()
        if process.exitcode == -signal.SIGALRM:
            busy = (_children_seconds() - before) / (time.perf_counter() - began)
            return Outcome("time_limit", "", peak, busy=min(busy, 1.0))
        return Outcome("crashed", f"the process ended with code {process.exitcode}", peak)
    finally:
        process.kill()
        process.join()
        receiver.close()
