"""Follows the links of an index page to model files. It guesses no addresses."""

import re
from collections.abc import Iterator
from html.parser import HTMLParser
from urllib.parse import quote, unquote, urldefrag, urljoin, urlsplit

from crlp.formats.errors import FormatError
from crlp.instances.archives import is_archive, members, model_name
from crlp.instances.fetching import DownloadError, Limits, Silent, fetch

_PAGE = re.compile(r"(\.s?html?|/[^./]*)$", re.I)
_MOST_PAGES, _MOST_ARCHIVES = 30, 30


class Problems:
    """What went wrong in a search: with the file of one instance, or with what any may be in."""

    def __init__(self) -> None:
        self._entries: list[tuple[str | None, str]] = []

    def add(self, text: str, name: str | None = None) -> None:
        self._entries.append((name, text))

    def of(self, name: str) -> list[str]:
        return list(dict.fromkeys(text for about, text in self._entries if about in (name, None)))


class Downloader:
    """Fetches within limits, and notes what fails. A host that was silent is not asked again."""

    def __init__(self, limits: Limits, problems: Problems) -> None:
        self.limits, self.problems = limits, problems
        self._silent: dict[str, str] = {}

    def get(self, url: str, name: str | None = None) -> Iterator[tuple[bytes, str]]:
        """Yields the body and the address after redirects, once or not at all."""
        host = urlsplit(url).netloc
        if host in self._silent:
            self.problems.add(self._silent[host], name)
            return
        try:
            yield fetch(url, self.limits)
        except Silent as error:
            self._silent[host] = f"{host}{str(error).removeprefix(url)}"
            self.problems.add(self._silent[host], name)
        except DownloadError as error:
            self.problems.add(str(error), name)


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


def crawl(index: str, wanted: set[str], downloader: Downloader) -> Iterator[tuple[str, str, bytes]]:
    """Yield (instance, address, content) for each candidate that the index page leads to.

    The caller removes a name from `wanted` once it is satisfied. Pages are followed only within the
    index page's folder. An `index` that holds {name} is instead the address of each file.
    """
    if "{name}" in index:
        for url, each in sorted((index.replace("{name}", quote(n)), n) for n in wanted):
            yield from ((each, url, content) for content, _ in downloader.get(url, each))
        return
    pages, archives, seen, folder = [index], [], {index}, ""
    unlinked = set(wanted)
    for page in pages:
        for body, address in downloader.get(page) if wanted else ():
            folder = folder or urljoin(address, ".")
            for url in _Links(body, address).found:
                if url in seen:
                    continue
                path = unquote(urlsplit(url).path)
                if name := model_name(path, wanted):
                    unlinked.discard(name)
                    yield from ((name, url, content) for content, _ in downloader.get(url, name))
                elif is_archive(path):
                    archives.append(url)
                elif url.startswith(folder) and _PAGE.search(path) and len(pages) < _MOST_PAGES:
                    pages.append(url)
                seen.add(url)
    for url in archives[:_MOST_ARCHIVES]:
        for body, _ in downloader.get(url) if wanted else ():
            try:
                for name, content in members(body, wanted, downloader.limits.max_bytes):
                    unlinked.discard(name)
                    yield name, url, content
            except FormatError as error:
                downloader.problems.add(f"{url}: {error}")
    for name in unlinked if folder else ():
        downloader.problems.add(f"{index} leads to no such file", name)
