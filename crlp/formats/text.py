"""A file as a stream of clean text. Every reader starts here."""

import os
import sys
import threading
import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import IO, TypeAlias, TypeVar

from crlp.formats.encoding import NotUnicodeError, cleaned
from crlp.formats.errors import FormatError, FormatWarning
from crlp.formats.packing import (
    MAX_BYTES,
    PIECE,
    check_size,
    limited,
    packer_of,
    pieces_of,
    unpacked,
)
from crlp.runtime import thread_count

FilePath: TypeAlias = str | os.PathLike[str]
Progress: TypeAlias = Callable[[float], None]  # takes the share of the file that has been read
Opener: TypeAlias = Callable[[], Iterator[bytes]]  # starts the text from its first byte

_Result = TypeVar("_Result")


def display_name(path: FilePath) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def read_text(path: FilePath, max_bytes: int = MAX_BYTES) -> str:
    """The clean text of a file."""
    return scan(path, lambda start: b"".join(start()).decode(), max_bytes)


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
        self._given: list[int] = []  # the bytes of text that each stream has given

    def feed(self, reader: Callable[[Opener], _Result]) -> _Result:
        try:
            try:
                result = reader(self._start)
            except ValueError:
                if self._packed:  # damage to the packing is the better explanation
                    self._finish()
                raise
            self._finish()
            return result
        finally:
            for stream in self._streams:
                stream.close()

    def _finish(self) -> None:
        """A reader may stop early, but the checksum of a packed file stands at its end."""
        if self._streams:
            for _ in self._streams[self._given.index(max(self._given))]:
                pass

    def _start(self) -> Iterator[bytes]:
        self._given.append(0)
        self._streams.append(self._text(len(self._streams)))
        return self._streams[-1]

    def _text(self, number: int) -> Generator[bytes, None, None]:
        text = cleaned(unpacked(self._stored(), self._max_bytes), self._legacy)
        # Starting a thread takes as long as unpacking one piece, or as fetching several.
        if self._size > (PIECE // 8 if self._packed else 8 * PIECE) and thread_count() > 1:
            text = _ahead(text)
        with closing(text):
            for piece in text:
                self._given[number] += len(piece)
                yield piece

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
