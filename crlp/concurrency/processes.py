"""Calls a function in a child process, which can be killed where a thread could not be stopped.

A child is a new interpreter. A fork could deadlock among the caller's threads, and multiprocessing
would need a main guard and is refused inside a pool. A child that has finished waits a moment for
another call, so that a loop of solves starts only one.
"""

import atexit
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

from crlp.concurrency import child as protocol
from crlp.concurrency import imports
from crlp.concurrency.race import checkpoint, stopped_by

_Argument = TypeVar("_Argument")
_Result = TypeVar("_Result")
Ask: TypeAlias = Callable[[Any], Any]

_IDLE_SECONDS = 0.5
# A terminal sends Ctrl-C to a whole group, and some solvers listen for it whatever we tell them.
if sys.platform == "win32":
    _OWN_GROUP: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    _OWN_GROUP: dict[str, Any] = {"process_group": 0}


@dataclass(frozen=True)
class Program:
    """What a child is started with."""

    module: str  # which it imports before it is ready
    environment: Mapping[str, str] = field(default_factory=dict)  # added to the parent's
    prints: bool = False  # then what it prints goes to `sys.stdout`, and it serves one call only


class ChildLost(Exception):
    """The child has died."""


class NotStarted(ChildLost):
    """The child never got ready."""


class Child:
    """Its methods that wait are for a worker, whose end kills the child."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.idle_until: float | None = None
        self.is_ready = False
        self._process: subprocess.Popen[bytes] | None = None
        self._is_dismissed = self._is_lost = False
        self._is_spawned, self._has_reported = threading.Event(), threading.Event()
        self._keeper = threading.Thread(target=self._keep, name="crlp child", daemon=True)
        self._relay = threading.Thread(target=self._pass_on_output, name="crlp log", daemon=True)

    def start(self) -> None:
        try:
            self._keeper.start()
        except RuntimeError:  # the system has no thread left
            with _family.changed:
                _family.children.remove(self)
            raise NotStarted("its process could not start") from None
        self._is_spawned.wait()

    def is_still_there(self) -> bool:
        """Someone may have killed it while it was idle."""
        try:
            self.call(protocol.do_nothing, None, lambda question: None)
        except ChildLost:
            return False
        return True

    def wait_until_ready(self) -> None:
        with stopped_by(self._kill):
            self._has_reported.wait()
        checkpoint()
        if not self.is_ready:
            raise NotStarted("its process could not start")

    def call(
        self, function: Callable[[_Argument, Ask], _Result], argument: _Argument, answer: Ask
    ) -> _Result:
        """`function(argument, ask)` runs there, and what it asks is given to `answer` here."""
        _block_sigpipe()
        try:
            with stopped_by(self._kill):
                kind, value = self._exchange((function, argument, _working_folder()))
                while kind == protocol.QUESTION:
                    kind, value = self._exchange(answer(value))
        except BaseException:
            self._kill()  # since it is in the middle of a call
            raise
        if kind == protocol.RAISED:
            raise value
        return value

    def _exchange(self, message: object) -> tuple[str, Any]:
        process = self._process
        assert process and process.stdin and process.stdout
        try:
            protocol.send(process.stdin, message)
            kind, value, seconds = pickle.loads(protocol.receive(process.stdout))
        except (EOFError, OSError):
            self._kill()
            checkpoint()
            raise ChildLost(f"its process ended with code {process.wait()}") from None
        _family.processor_seconds += seconds
        return kind, value

    def _kill(self) -> None:
        self._is_lost = True
        if self._process is not None:
            self._process.kill()

    def release(self) -> None:
        if self._is_lost or not self.is_ready or self.program.prints:
            self.dismiss()
            return
        with _family.changed:
            self.idle_until = time.monotonic() + _IDLE_SECONDS
            _family.changed.notify_all()

    def dismiss(self) -> None:
        self._kill()
        with _family.changed:
            self._is_dismissed = True
            _family.changed.notify_all()
        self._keeper.join()

    def _keep(self) -> None:
        """The life of the process. On Linux it dies with this thread, so no other may start it."""
        try:
            self._boot()
        except (OSError, EOFError, RuntimeError):
            self._is_lost = True
        finally:
            self._is_spawned.set()
            self._has_reported.set()
        with _family.changed:
            while not self._is_dismissed and (left := self._idle_seconds_left()) != 0:
                _family.changed.wait(left)
            self.idle_until = None
        if self._process is not None:
            with self._process:  # which closes the pipes and waits
                self._kill()
                if self._relay.is_alive():
                    self._relay.join()
        with _family.changed:
            _family.children.remove(self)

    def _boot(self) -> None:
        program = self.program
        process = self._process = subprocess.Popen(
            [sys.executable, "-u", *imports.flags(), protocol.__file__],
            env={**imports.environment(), **program.environment, "PYTHONIOENCODING": "utf-8"},
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE if program.prints else subprocess.DEVNULL,
            **_OWN_GROUP,
        )
        self._is_spawned.set()
        assert process.stdin and process.stdout
        if program.prints:
            self._relay.start()
        _block_sigpipe()
        protocol.send(process.stdin, (program.module, imports.search_path(), imports.folders()))
        protocol.await_greeting(process.stdout)
        self.is_ready = True

    def _pass_on_output(self) -> None:
        assert self._process and self._process.stderr
        for line in self._process.stderr:
            with suppress(OSError, ValueError):  # the child must not block, whatever has closed
                print(line.decode(errors="replace"), end="", flush=True)

    def _idle_seconds_left(self) -> float | None:
        return None if self.idle_until is None else max(self.idle_until - time.monotonic(), 0.0)

    def disown(self) -> None:
        """In a fork: the child is the parent's, and must see its pipe close when that one dies."""
        if (process := self._process) is not None:
            assert process.stdin and process.stdout
            process.stdin.close()
            process.stdout.close()
            process.returncode = 0


class _Family:
    """The children of this process."""

    def __init__(self) -> None:
        self.children: list[Child] = []
        self.changed = threading.Condition()
        self.processor_seconds = 0.0

    def idle(self, program: Program) -> list[Child]:
        return [c for c in self.children if c.program == program and c.idle_until is not None]


_family = _Family()


def _block_sigpipe() -> None:
    """For the rest of this thread's life. Writing to a dead child could else kill the process."""
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGPIPE})


def are_available() -> bool:
    """An application that embeds Python has no interpreter to start."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    return is_python and os.environ.get("CRLP_PROCESSES") != "0"


def has_ready(program: Program) -> bool:
    """Whether `borrowed` would give a child at once."""
    with _family.changed:
        return bool(_family.idle(program))


@contextmanager
def borrowed(program: Program) -> Iterator[Child]:
    """A child that is ready. This is for a worker, which can be ended."""
    while child := _taken_from_idle(program):
        with _released_after(child):
            if child.is_still_there():
                yield child
                return
    child = Child(program)
    with _family.changed:
        _family.children.append(child)
    child.start()
    with _released_after(child):
        child.wait_until_ready()
        yield child


def _taken_from_idle(program: Program) -> Child | None:
    with _family.changed:
        for child in _family.idle(program):
            child.idle_until = None
            return child
    return None


@contextmanager
def _released_after(child: Child) -> Iterator[None]:
    try:
        yield
    finally:
        child.release()


def processor_seconds() -> float:
    """Of this process, and of the calls that its children have finished."""
    return time.process_time() + _family.processor_seconds


def dismiss_idle() -> None:
    with _family.changed:
        idle = [child for child in _family.children if child.idle_until is not None]
        for child in idle:
            child.idle_until = None
    for child in idle:
        child.dismiss()


def _working_folder() -> str | None:
    try:
        return str(Path.cwd())
    except OSError:  # it has been removed
        return None


def _forget_family() -> None:
    global _family
    for child in _family.children:
        child.disown()
    _family = _Family()


atexit.register(dismiss_idle)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_family)
