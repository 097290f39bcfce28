"""Follows the links of an index page to model files. It guesses no addresses."""

import io
import lzma
import re
import struct
import tarfile
import zipfile
import zlib
from collections.abc import Collection, Iterator
from html.parser import HTMLParser
from pathlib import PurePosixPath
from urllib.parse import quote, unquote, urldefrag, urljoin, urlsplit

from crlp.formats.errors import FormatError
from crlp.formats.packing import unpack
from crlp.formats.suffixes import stem
from crlp.instances.fetching import DownloadError, Limits, fetch

_ARCHIVE = re.compile(r"\.(zip|tar|tgz|tbz2?|txz|tar\.(gz|bz2|xz))$", re.I)
_PAGE = re.compile(r"(\.s?html?|/[^./]*)$", re.I)
_MOST_PAGES, _MOST_ARCHIVES = 30, 30


class _Links(HTMLParser):
    def __init__(self, page: bytes, base: str) -> None:
        super().__init__()
        self.base = base
        self.found: list[str] = []
        self.feed(page.decode(errors="replace"))

    def parse_marked_section(self, i: int, report: bool = True) -> int:
        """To a browser <![ endif ]> is a comment. Python's parser may raise at it."""
        return self.parse_bogus_comment(i)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        target = dict(attrs).get("src" if tag in ("frame", "iframe") else "href")
        try:
            url = urldefrag(urljoin(self.base, (target or "").strip())).url
        except ValueError:
            return
        if tag == "base":
            self.base = url
        elif target and tag != "link" and urlsplit(url).scheme in ("http", "https"):
            self.found.append(url)


def model_name(path: str, wanted: Collection[str]) -> str | None:
    """The wanted instance that a file of this name holds, if any."""
    found = stem(PurePosixPath(path).name).lower()
    return next((name for name in wanted if name.lower() == found), None)


def crawl(
    index: str, wanted: set[str], limits: Limits, problems: list[str]
) -> Iterator[tuple[str, str, bytes]]:
    """Yield (instance, address, content) for each candidate that the index page leads to.

    The caller removes a name from `wanted` once it is satisfied. Pages are followed only within the
    index page's folder. An `index` that holds {name} is instead the address of each file. What goes
    wrong is appended to `problems`.
    """
    pages, archives, seen, folder = [index], [], {index}, ""

    def get(url: str) -> Iterator[tuple[bytes, str]]:
        try:
            yield fetch(url, limits)
        except DownloadError as error:
            problems.append(str(error))

    if "{name}" in index:
        for url, each in sorted((index.replace("{name}", quote(n)), n) for n in wanted):
            yield from ((each, url, content) for content, _ in get(url))
        return
    for page in pages:
        for body, address in get(page) if wanted else ():
            folder = folder or urljoin(address, ".")
            for url in _Links(body, address).found:
                if url in seen:
                    continue
                path = unquote(urlsplit(url).path)
                if name := model_name(path, wanted):
                    yield from ((name, url, content) for content, _ in get(url))
                elif _ARCHIVE.search(path):
                    archives.append(url)
                elif url.startswith(folder) and _PAGE.search(path) and len(pages) < _MOST_PAGES:
                    pages.append(url)
                seen.add(url)
    for url in archives[:_MOST_ARCHIVES]:
        for body, _ in get(url) if wanted else ():
            try:
                yield from ((n, url, data) for n, data in _members(body, wanted, limits.max_bytes))
            except _DAMAGE as error:
                problems.append(f"{url}: the archive cannot be unpacked ({error})")


# bzip2 raises OSError, and a zip with an unknown method or a password raises RuntimeError.
_DAMAGE = (
    *(tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, struct.error),
    *(OSError, ValueError, EOFError, RuntimeError, OverflowError),
)


def _members(body: bytes, wanted: set[str], max_bytes: int) -> Iterator[tuple[str, bytes]]:
    """Wanted members are read into memory, so no name in an archive is ever used as a path."""
    if body.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(body)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > max_bytes:
                raise FormatError(f"it holds more than the limit of {max_bytes:,} bytes")
            for entry in archive.infolist():
                if not entry.is_dir() and (name := model_name(entry.filename, wanted)):
                    with archive.open(entry) as file:
                        yield name, file.read(max_bytes)
        return
    with tarfile.open(fileobj=io.BytesIO(unpack(body, max_bytes)), mode="r:") as tar:
        for member in tar:
            name = model_name(member.name, wanted)
            regular = member.isfile() and member.size <= max_bytes
            if name and regular and (content := tar.extractfile(member)):
                yield name, content.read()
