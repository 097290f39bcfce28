"""Finds models by name among files, and in tar and zip archives."""

import io
import lzma
import re
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Collection, Iterator
from pathlib import PurePosixPath

from crlp.formats.errors import FormatError
from crlp.formats.packing import unpack
from crlp.formats.suffixes import stem

_ARCHIVE = re.compile(r"\.(zip|tar|tgz|tbz2?|txz|tar\.(gz|bz2|xz))$", re.I)
# bzip2 raises OSError, and a zip with an unknown method or a password raises RuntimeError.
_DAMAGE = (
    *(tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, struct.error),
    *(OSError, ValueError, EOFError, RuntimeError, OverflowError),
)


def is_archive(path: str) -> bool:
    return bool(_ARCHIVE.search(path))


def model_name(path: str, wanted: Collection[str]) -> str | None:
    """The wanted instance that a file of this name holds, if any."""
    found = stem(PurePosixPath(path).name).lower()
    return next((name for name in wanted if name.lower() == found), None)


def members(archive: bytes, wanted: Collection[str], max_bytes: int) -> Iterator[tuple[str, bytes]]:
    """Each wanted instance with its content, or FormatError if the archive is damaged.

    Members are read into memory, so no name in an archive is ever used as a path.
    """
    try:
        yield from (_of_zip if archive.startswith(b"PK") else _of_tar)(archive, wanted, max_bytes)
    except _DAMAGE as error:
        raise FormatError(f"the archive cannot be unpacked ({error})") from None


def _of_zip(body: bytes, wanted: Collection[str], max_bytes: int) -> Iterator[tuple[str, bytes]]:
    with zipfile.ZipFile(io.BytesIO(body)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > max_bytes:
            raise FormatError(f"it holds more than the limit of {max_bytes:,} bytes")
        for entry in archive.infolist():
            if not entry.is_dir() and (name := model_name(entry.filename, wanted)):
                with archive.open(entry) as file:
                    yield name, file.read(max_bytes)


def _of_tar(body: bytes, wanted: Collection[str], max_bytes: int) -> Iterator[tuple[str, bytes]]:
    try:
        unpacked = unpack(body, max_bytes)
    except FormatError as error:  # whose advice is for a model on the command line
        raise FormatError(str(error).partition("; raise it")[0]) from None
    with tarfile.open(fileobj=io.BytesIO(unpacked), mode="r:") as tar:
        for member in tar:
            name = model_name(member.name, wanted)
            regular = member.isfile() and member.size <= max_bytes
            if name and regular and (content := tar.extractfile(member)):
                yield name, content.read()
