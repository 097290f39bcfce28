"""Other people's model files: from a user's folder, from the cache, or from the web."""

import hashlib
import json
import os
import warnings
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from crlp.formats import FormatError, FormatWarning, read
from crlp.formats.atomic_write import replacing, write_text
from crlp.instances.archives import is_archive, members, model_name
from crlp.instances.download import Downloader, Problems, crawl
from crlp.instances.fetching import Limits
from crlp.instances.public_copies import PUBLIC_COPIES

CHECKSUMS_VERSION = 1


@dataclass(frozen=True)
class Original:
    path: str
    source: str  # "supplied" or "downloaded"
    sha256: str


@dataclass(frozen=True)
class Search:
    """The files that can be had and read, and for each other instance the reasons why not."""

    found: dict[str, Original]
    missing: dict[str, list[str]]

    def summary(self) -> str:
        """The missing instances, and each reason once."""
        which = ", ".join(self.missing) if self.found else "any instance"
        reasons = dict.fromkeys(reason for some in self.missing.values() for reason in some)
        return f"{which}: {'; '.join(reasons)}"

    def note(self) -> str:
        """One message on Margot's missing files."""
        if not self.missing:
            return ""
        return f"Missing instances are rebuilt. There is no original of {self.summary()}"


def is_offline() -> bool:
    return os.environ.get("CRLP_OFFLINE", "").lower() not in ("", "0", "false", "no")


def search(
    names: Collection[str],
    index: str,
    cache: Path,
    folder: Path | None = None,
    demand: bool = False,
    limits: Limits | None = None,
    copies: str | None = None,
) -> Search:
    """Looks in `folder`, which may be an archive, in the cache, on the site, and for public copies.

    `copies` is the address below which GitHub serves files. With `demand`, a missing original
    raises FileNotFoundError.
    """
    problems, limits = Problems(), limits or Limits()
    found = _supplied(names, folder, cache, limits.max_bytes, problems) if folder else {}
    wanted = set(names) - set(found)
    if wanted and is_offline():
        problems.add("CRLP_OFFLINE is set")
    elif wanted:
        found |= _downloaded(wanted, index, copies, cache, Downloader(limits, problems))
    result = Search(found, {name: problems.of(name) for name in names if name not in found})
    if demand and result.missing:
        raise FileNotFoundError(f"originals are demanded, but there is none of {result.summary()}")
    return result


def obtain(
    names: Collection[str],
    index: str,
    cache: Path,
    folder: Path | None = None,
    demand: bool = False,
    limits: Limits | None = None,
) -> tuple[dict[str, Original], str]:
    """`search` without public copies, and with one message about what is missing."""
    result = search(names, index, cache, folder, demand, limits)
    return result.found, result.note()


def collection(
    names: Collection[str], address: str, cache: Path, limits: Limits
) -> tuple[dict[str, Original], str]:
    """Those models of a public collection that can be had, and one message about the others."""
    result = search(names, address, cache, limits=limits)
    if not result.found:
        raise FileNotFoundError(
            f"there is no file of {result.summary()}; name a folder with models=[...]"
        )
    note = f"These models could not be fetched: {result.summary()}" if result.missing else ""
    return result.found, note


def files_at(folder: Path) -> list[Path]:
    """The files below a folder, or the file that stands in its place."""
    if not folder.exists():
        raise NotADirectoryError(f"margot.folder: there is no folder or archive {folder}")
    return [path for path in [folder, *sorted(folder.rglob("*"))] if path.is_file()]


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _try_reading(path: Path, max_bytes: int) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FormatWarning)  # each measurement's log repeats them
        read(path, max_bytes=max_bytes)


def _keep(content: bytes, path: Path, max_bytes: int) -> None:
    """Write a model file, unless it cannot be read."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as draft:
        draft.write_bytes(content)
        try:
            _try_reading(draft, max_bytes)
        except FormatError as error:
            raise FormatError(str(error).removeprefix(f"{draft}: ")) from None


def _supplied(
    names: Collection[str], folder: Path, cache: Path, max_bytes: int, problems: Problems
) -> dict[str, Original]:
    """Plain files go before the members of archives, which are unpacked into the cache."""
    files, wanted, found = files_at(folder), set(names), {}
    for path in files:
        if name := model_name(path.name, wanted):
            try:
                _try_reading(path, max_bytes)
                found[name] = Original(str(path), "supplied", _digest(path.read_bytes()))
                wanted.remove(name)
            except (FormatError, OSError) as error:
                problems.add(str(error), name)
    for archive in (path for path in files if wanted and is_archive(path.name)):
        for name, content in _members_of(archive, wanted, max_bytes, problems):
            path = cache / "unpacked" / _digest(content)
            try:
                _keep(content, path, max_bytes)
                found[name] = Original(str(path), "supplied", path.name)
                wanted.remove(name)
            except FormatError as error:
                problems.add(f"{archive}: {name}: {error}", name)
    for name in wanted:
        if not problems.of(name):
            problems.add(f"{folder} holds no such file", name)
    return found


def _members_of(
    archive: Path, wanted: set[str], max_bytes: int, problems: Problems
) -> Iterator[tuple[str, bytes]]:
    try:
        if archive.stat().st_size > max_bytes:
            raise FormatError(f"it is larger than the limit of {max_bytes:,} bytes")
        yield from members(archive.read_bytes(), wanted, max_bytes)
    except (FormatError, OSError) as error:
        problems.add(f"{archive}: {error}")


def _downloaded(
    wanted: set[str], index: str, copies: str | None, cache: Path, downloader: Downloader
) -> dict[str, Original]:
    """The first download of a file records its checksum, and every later use must match it."""
    record_path = cache / "checksums.json"
    records, found = _records(record_path), {}

    def accept(name: str) -> None:
        found[name] = Original(str(cache / name), "downloaded", records[name]["sha256"])
        wanted.remove(name)

    def store(name: str, url: str, content: bytes, expected: str | None, whose: str) -> None:
        try:
            if expected not in (None, _digest(content)):
                raise FormatError(f"its checksum differs from the one {whose}")
            _keep(content, cache / name, downloader.limits.max_bytes)
        except FormatError as error:
            downloader.problems.add(f"{url}: {error}", name)
            return
        records[name] = {"url": url, "sha256": _digest(content)}
        write_text(
            record_path, json.dumps({"version": CHECKSUMS_VERSION, "files": records}, indent=1)
        )
        accept(name)

    for name in wanted & set(records):
        path = cache / name
        if path.is_file() and _digest(path.read_bytes()) == records[name]["sha256"]:
            accept(name)
    for name, url, content in crawl(index, wanted, downloader):
        store(name, url, content, records.get(name, {}).get("sha256"), f"in {record_path}")
    for name in sorted(wanted & set(PUBLIC_COPIES)) if copies else ():
        copy = PUBLIC_COPIES[name]
        url = f"{str(copies).rstrip('/')}/{copy.path}"
        for content, _ in downloader.get(url, name):
            store(name, url, content, copy.sha256, "that crlp ships")
    return found


def _records(path: Path) -> dict[str, dict[str, str]]:
    if not path.exists():
        return {}
    try:
        content = json.loads(path.read_bytes())
        if content["version"] != CHECKSUMS_VERSION:
            raise ValueError(f"its version is {content['version']}")
        return dict(content["files"])
    except (KeyError, TypeError, ValueError) as error:
        raise FormatError(f"{path} cannot be read ({error}); delete it to start anew") from None
