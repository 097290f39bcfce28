"""Messages and progress. Both go to standard error, which leaves standard output to results."""

import ctypes
import os
import re
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout

BAD_INPUT, INTERRUPTED = 2, 130

_ERASE = "\r\x1b[K"


def printable(text: str) -> str:
    """A name from a file must not send commands to the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda c: repr(c[0])[1:-1], text)


def tell(message: str) -> None:
    print(f"{_ERASE if sys.stderr.isatty() else ''}crlp: {printable(message)}", file=sys.stderr)


@contextmanager
def working(phase: str) -> Iterator[Callable[[str], None]]:
    """Run long work that writes no files; the function it gives names the next phase.

    Meanwhile a terminal shows the phase, a solver's own log goes to standard error, and Ctrl-C
    ends the process at once, since native solvers would not notice it.
    """
    phases, done, start = [phase], threading.Event(), time.monotonic()

    def show() -> None:
        while not done.wait(0.5):
            sys.stderr.write(f"{_ERASE}crlp: {phases[-1]} ... {time.monotonic() - start:.0f} s")
            sys.stderr.flush()
        sys.stderr.write(_ERASE)

    ticker = threading.Thread(target=show if sys.stderr.isatty() else None, daemon=True)
    in_main = threading.current_thread() is threading.main_thread()
    handler = signal.signal(signal.SIGINT, signal.SIG_DFL) if in_main else None
    sys.stdout.flush()
    results = os.dup(1)
    os.dup2(2, 1)
    ticker.start()
    try:
        with redirect_stdout(sys.stderr):
            yield phases.append
    finally:
        done.set()
        ticker.join()
        sys.stdout.flush()
        if sys.platform != "win32":
            ctypes.CDLL(None).fflush(None)  # what a native solver has printed may still be buffered
        os.dup2(results, 1)
        os.close(results)
        if in_main:
            signal.signal(signal.SIGINT, handler)


def print_lines(lines: dict[str, str]) -> None:
    for label, text in lines.items():
        if text:
            print(f"{label:<10} {printable(text)}")
