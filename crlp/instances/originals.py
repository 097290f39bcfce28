"""Other people's model files: from a user's folder, from the cache, or from their site."""

import hashlib
import json
import os
import warnings
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

from crlp.formats import FormatError, FormatWarning, read
from crlp.formats.atomic_write import replacing, write_text
from crlp.instances.download import crawl, model_name
from crlp.instances.fetching import Limits

CHECKSUMS_VERSION = 1


@dataclass(frozen=True)
class Original:
    path: str
    source: str  # "supplied" or "downloaded"
    sha256: str


def is_offline() -> bool:
    return os.environ.get("CRLP_OFFLINE", "").lower() not in ("", "0", "false", "no")


def obtain(
    names: Collection[str],
    index: str,
    cache: Path,
    folder: Path | None = None,
    demand: bool = False,
    limits: Limits | None = None,
) -> tuple[dict[str, Original], str]:
    """The originals that can be had and read, and one message about those that cannot.

    With `demand`, a missing original raises FileNotFoundError instead.
    """
    problems: list[str] = []
    found = _supplied(names, folder, problems) if folder else {}
    wanted = set(names) - set(found)
    if wanted and is_offline():
        problems.append("CRLP_OFFLINE is set")
    elif wanted:
        found |= _downloaded(wanted, index, cache, limits or Limits(), problems)
    missing = [name for name in names if name not in found]
    if not missing:
        return found, ""
    why = "; ".join(problems or [f"{index} does not lead to them"])
    which = "any of Margot's instances" if not found else ", ".join(missing)
    if demand:
        raise FileNotFoundError(f"originals are demanded, but there is none of {which}: {why}")
    return found, (
        f"There is no original of {which}, so these {len(missing)} are rebuilt from their "
        f"definitions or replaced by stand-ins: {why}"
    )


def collection(
    names: Collection[str], address: str, cache: Path, limits: Limits
) -> tuple[dict[str, Original], str]:
    """Those models of a public collection that can be had, and one message about the others."""
    problems = ["CRLP_OFFLINE is set"] * is_offline()
    found = {} if problems else _downloaded(set(names), address, cache, limits, problems)
    missing, why = [name for name in names if name not in found], "; ".join(problems)
    if not found:
        raise FileNotFoundError(
            f"no model could be fetched ({why}); name a folder with models=[...]"
        )
    return found, f"These models could not be fetched: {', '.join(missing)}: {why}" * bool(missing)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _try_reading(path: Path, max_bytes: int) -> None:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FormatWarning)  # each measurement's log repeats them
        read(path, max_bytes=max_bytes)


def _supplied(names: Collection[str], folder: Path, problems: list[str]) -> dict[str, Original]:
    if not folder.is_dir():
        raise NotADirectoryError(f"the folder of originals, {folder}, does not exist")
    found = {}
    for path in sorted(folder.rglob("*")):
        if path.is_file() and (name := model_name(path.name, names)) and name not in found:
            try:
                _try_reading(path, Limits.max_bytes)
                found[name] = Original(str(path), "supplied", _digest(path.read_bytes()))
            except (FormatError, OSError) as error:
                problems.append(str(error))
    return found


def _downloaded(
    wanted: set[str], index: str, cache: Path, limits: Limits, problems: list[str]
) -> dict[str, Original]:
    """The first download of a file records its checksum, and every later use must match it."""
    cache.mkdir(parents=True, exist_ok=True)
    record_path = cache / "checksums.json"
    records = _records(record_path)
    found = {}

    def accept(name: str) -> None:
        found[name] = Original(str(cache / name), "downloaded", records[name]["sha256"])
        wanted.remove(name)

    for name in wanted & set(records):
        path = cache / name
        if path.is_file() and _digest(path.read_bytes()) == records[name]["sha256"]:
            accept(name)
    for name, url, content in crawl(index, wanted, limits, problems):
        try:
            with replacing(cache / name) as draft:
                draft.write_bytes(content)
                _try_reading(draft, limits.max_bytes)
                if name in records and records[name]["sha256"] != _digest(content):
                    raise FormatError(f"its checksum differs from the one in {record_path}")
        except FormatError as error:
            problems.append(f"{url}: {str(error).removeprefix(f'{draft}: ')}")
            continue
        records[name] = {"url": url, "sha256": _digest(content)}
        write_text(
            record_path, json.dumps({"version": CHECKSUMS_VERSION, "files": records}, indent=1)
        )
        accept(name)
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
