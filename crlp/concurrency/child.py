"""The program of a child process, and the messages between it and its parent.

The child says that it is ready, and then calls one function after another for its parent. During a
call it may ask the parent questions. This file imports nothing of crlp, so that it starts quickly.
"""

import ctypes
import importlib.machinery
import importlib.util
import os
import pickle
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

QUESTION, RETURNED, RAISED = "question", "returned", "raised"

THREADS = "CRLP_THREADS"  # a variable of the environment

_GREETING = b"crlp is ready\n"
_LENGTH_BYTES = 8
_SET_PARENT_DEATH_SIGNAL = 1


def send(pipe: IO[bytes], message: object) -> None:
    """The pipes have no buffers, whose locks a fork could inherit in the middle of their use."""
    content = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    rest = memoryview(len(content).to_bytes(_LENGTH_BYTES) + content)
    while rest:
        rest = rest[pipe.write(rest) :]


def receive(pipe: IO[bytes]) -> bytearray:
    """The pickle of the next message."""
    return _read(pipe, int.from_bytes(_read(pipe, _LENGTH_BYTES)))


def await_greeting(pipe: IO[bytes]) -> None:
    """Skips whatever a site's customisation has printed before it."""
    while not (line := pipe.readline()).endswith(_GREETING):
        if not line:
            raise EOFError


def _read(pipe: Any, size: int) -> bytearray:
    content = bytearray(size)
    rest = memoryview(content)
    while rest:
        count = pipe.readinto(rest)
        if not count:
            raise EOFError
        rest = rest[count:]
    return content


def die_with_parent() -> bool:
    """Have the system kill this process when the thread that started it ends. Only Linux can.

    Unlike a thread that watches, this also works while native code holds the GIL.
    """
    if sys.platform != "linux":
        return False
    return ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, int(signal.SIGKILL)) == 0


def threads_granted() -> int:
    """How many threads a solver may start: in a child as its parent says, and elsewhere one."""
    is_child = getattr(sys.modules["__main__"], "__file__", None) == __file__
    return int(os.environ[THREADS]) if is_child else 1


def do_nothing(argument: object, ask: object) -> None:
    """A call that shows whether the child is still there."""


class _Finder:
    """Finds each module that the parent has imported in the folder where the parent found it."""

    def __init__(self, folders: dict[str, str]) -> None:
        self._folders = folders

    def find_spec(self, name: str, path: object = None, target: object = None) -> Any:
        if name not in self._folders:
            return None
        return importlib.machinery.PathFinder.find_spec(name, [self._folders[name]])


def _listen(pipe: IO[bytes], inbox: "SimpleQueue[bytearray]") -> None:
    """The pipe closes when the parent dies, and this process then follows."""
    with suppress(EOFError, OSError):
        while True:
            inbox.put(receive(pipe))
    os._exit(0)


def _import_alone(module: str) -> None:
    """Import a module of this copy of crlp without crlp/__init__.py, which would load SciPy."""
    spec = importlib.util.spec_from_file_location("crlp", Path(__file__).parents[1] / "__init__.py")
    assert spec is not None
    sys.modules["crlp"] = importlib.util.module_from_spec(spec)
    importlib.import_module(module)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    die_with_parent()
    # The messages move to descriptors of their own, so that nothing printed gets among them. And on
    # Windows, a library cannot be loaded while a thread reads descriptor 0 (NumPy's issue 24290).
    requests, answers = os.fdopen(os.dup(0), "rb", 0), os.fdopen(os.dup(1), "wb", 0)
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    module, sys.path[:], folders = pickle.loads(receive(requests))
    sys.meta_path.insert(0, _Finder(folders))
    _import_alone(module)
    inbox: SimpleQueue[bytearray] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()

    def ask(question: object) -> Any:
        send(answers, (QUESTION, question, 0.0))
        return pickle.loads(inbox.get())

    def call(request: bytearray) -> tuple[str, object]:
        try:
            function, argument, folder = pickle.loads(request)
            if folder is not None:
                os.chdir(folder)
            return RETURNED, function(argument, ask)
        except Exception as error:
            return RAISED, error

    answers.write(_GREETING)
    while True:
        request, start = inbox.get(), time.process_time()
        send(answers, (*call(request), time.process_time() - start))


if __name__ == "__main__":
    _serve()
