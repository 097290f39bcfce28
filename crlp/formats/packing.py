"""Compression and the limit on size. Content passes through in pieces, and is never held whole."""

import importlib
import io
import re
import zlib
from collections.abc import Generator, Iterable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO

from crlp.formats.errors import FormatError

MAX_BYTES = 2**30
PIECE = 2**18  # small enough to stay in the cache from one stage to the next

_MAGIC = {rb"\x1f\x8b": "gzip", rb"BZh[1-9](1AY|\x17rE)": "bz2", rb"\xfd7zXZ\x00": "lzma"}
_SUFFIXES = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}


def packer_of(head: bytes) -> str | None:
    """The module that unpacks content which starts so."""
    return next((module for magic, module in _MAGIC.items() if re.match(magic, head)), None)


def pieces_of(stream: IO[bytes]) -> Iterator[bytes]:
    return iter(partial(stream.read, PIECE), b"")


def limited(pieces: Iterable[bytes], max_bytes: int) -> Iterator[bytes]:
    total = 0
    for piece in pieces:
        check_size(total := total + len(piece), max_bytes)
        yield piece


def check_size(size: int, max_bytes: int) -> None:
    if size > max_bytes:
        raise FormatError(
            f"the file's unpacked size is above the limit of {max_bytes:,} bytes; "
            "raise it with --max-size, or max_bytes= in Python"
        )


def unpacked(pieces: Iterator[bytes], max_bytes: int) -> Generator[bytes, None, None]:
    """Undo gzip, bzip2 or xz, recognised by content. A file packed twice is a common slip."""
    for _ in range(3):
        first = next(pieces, b"")
        pieces = chain([first], pieces)
        if not (module := packer_of(first)):
            yield from pieces
            return
        pieces = limited(_inflated(module, pieces), max_bytes)
    raise FormatError("the file is compressed more than twice over")


def unpack(data: bytes, max_bytes: int = MAX_BYTES) -> bytes:
    return b"".join(unpacked(iter([data]), max_bytes))


class _Joined:
    """Pieces, as the file that a decompressor reads."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._current = pieces, io.BytesIO()

    def read(self, size: int) -> bytes:
        part = self._current.read(size)
        if len(part) < size:
            self._current = io.BytesIO(next(self._pieces, b""))
            part += self._current.read(size - len(part))
        return part


def _inflated(module: str, pieces: Iterator[bytes]) -> Iterator[bytes]:
    library = importlib.import_module(module)
    try:
        with library.open(_Joined(pieces)) as stream:
            yield from pieces_of(stream)
    except (EOFError, OSError, zlib.error, getattr(library, "LZMAError", OSError)) as error:
        raise FormatError(f"the compressed file is cut off or damaged ({error})") from None


def create(path: Path) -> IO[bytes]:
    """Open `path` for writing, compressed if its suffix asks for that."""
    module = _SUFFIXES.get(path.suffix.lower())
    if module == "gzip":
        # Level 9, the module's default, takes several times as long to save a few per cent.
        return importlib.import_module(module).open(path, "wb", compresslevel=6)
    return importlib.import_module(module).open(path, "wb") if module else path.open("wb")
