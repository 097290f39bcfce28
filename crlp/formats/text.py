"""A file as a stream of clean text. Every reader starts here."""

import os
import sys
import threading
import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import IO, TypeAlias, TypeVar

from crlp.formats.encoding import NotUnicodeError, cleaned
from crlp.formats.errors import FormatError, FormatWarning, naming
from crlp.formats.packing import (
    MAX_BYTES,
    PIECE,
    check_size,
    limited,
    packer_of,
    pieces_of,
    unpacked,
)
from crlp.runtime import GRANTED_BYTES, memory_bytes, thread_count

FilePath: TypeAlias = str | os.PathLike[str]
Progress: TypeAlias = Callable[[float], None]  # takes the share of the file that has been read
Opener: TypeAlias = Callable[[], Iterator[bytes]]  # starts the text from its first byte

_Result = TypeVar("_Result")

_COPIES, _BYTES_FOR_LINE = 6, 200  # the least that a reader in Python was measured to need


def display_name(path: FilePath) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def read_text(path: FilePath, max_bytes: int = MAX_BYTES) -> str:
    """The clean text of a file."""
    return scan(path, whole_text, max_bytes)


def whole_text(start: Opener) -> str:
    return b"".join(while_it_fits(start())).decode()


def while_it_fits(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Refuses a text as soon as there would be no room to hold it and to cut it into lines."""
    size = lines = 0
    room = cache(memory_bytes)
    for piece in pieces:
        size, lines = size + len(piece), lines + piece.count(b"\n")
        needed = _COPIES * size + _BYTES_FOR_LINE * lines
        if needed > GRANTED_BYTES and needed > room():
            raise FormatError(
                f"the file is too large for {room() / 2**30:,.1f} GiB of memory, since this "
                f"format is held whole: it has over {lines:,} lines and {size:,} bytes"
            )
        yield piece


def scan(
    path: FilePath,
    reader: Callable[[Opener], _Result],
    max_bytes: int = MAX_BYTES,
    progress: Progress | None = None,
) -> _Result:
    """Run `reader` on a file, or on standard input for "-". Its ValueError names the file."""
    name = display_name(path)
    try:
        with ExitStack() as stack:
            file = _seekable(path, max_bytes, stack)
            try:
                return _Streams(file, max_bytes, progress, legacy=False).feed(reader)
            except NotUnicodeError:
                result = _Streams(file, max_bytes, progress, legacy=True).feed(reader)
    except ValueError as error:
        raise FormatError(f"{name}: {error}") from None
    note = "the file is not UTF-8, so it was read as Windows-1252; check names with accents"
    warnings.warn(f"{name}: {note}", FormatWarning, stacklevel=3)
    return result


def _seekable(path: FilePath, max_bytes: int, stack: ExitStack) -> IO[bytes]:
    """A reader may have to start again, so what comes from a pipe is kept."""
    file = sys.stdin.buffer if path == "-" else stack.enter_context(Path(path).open("rb"))  # noqa: SIM115
    if path != "-" and file.seekable() and (size := os.fstat(file.fileno()).st_size):
        check_size(size, max_bytes)
        return file
    import tempfile

    spool = stack.enter_context(tempfile.SpooledTemporaryFile(2**23))  # noqa: SIM115
    for piece in limited(pieces_of(file), max_bytes):
        with naming(f"a copy of {display_name(path)} in {tempfile.gettempdir()}"):
            spool.write(piece)
    return spool


class _Streams:
    """Any number of passes over one file, each at its own place."""

    def __init__(
        self, file: IO[bytes], max_bytes: int, progress: Progress | None, legacy: bool
    ) -> None:
        self._file, self._max_bytes, self._progress = file, max_bytes, progress
        self._legacy = legacy
        self._lock = threading.Lock()
        self._size = file.seek(0, os.SEEK_END)
        file.seek(0)
        self._packed = packer_of(file.read(16)) is not None
        self._streams: list[Generator[bytes, None, None]] = []

    def feed(self, reader: Callable[[Opener], _Result]) -> _Result:
        """A reader that succeeds has read to the end, where a packed file has its checksum."""
        try:
            return reader(self._start)
        except ValueError:
            if self._packed:  # damage to the packing is the better explanation
                for _ in unpacked(self._stored(), self._max_bytes):
                    pass
            raise
        finally:
            for stream in self._streams:
                stream.close()

    def _start(self) -> Iterator[bytes]:
        text = cleaned(unpacked(self._stored(), self._max_bytes), self._legacy)
        # Starting a thread takes as long as unpacking one piece, or as fetching several.
        if self._size > (PIECE // 8 if self._packed else 8 * PIECE) and thread_count() > 1:
            text = _ahead(text)
        self._streams.append(text)
        return text

    def _stored(self) -> Iterator[bytes]:
        for offset in range(0, self._size, PIECE):
            with self._lock:
                self._file.seek(offset)
                piece = self._file.read(PIECE)
            if self._progress:
                self._progress(offset / self._size)
            yield piece


def _ahead(pieces: Iterator[bytes]) -> Generator[bytes, None, None]:
    """Let another thread fetch, unpack and clean the next pieces while this one is read."""
    from collections import deque
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as pool:
        coming = deque(pool.submit(next, pieces, None) for _ in range(4))
        while (piece := coming.popleft().result()) is not None:
            coming.append(pool.submit(next, pieces, None))
            yield piece
