"""The first step of a run: it finds other people's files, and compares Margot's with our builds."""

import warnings
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from crlp.formats import FormatWarning, read
from crlp.instances import build
from crlp.instances.evidence import ISOMORPHIC, difference, evidence_for
from crlp.instances.fetching import Limits
from crlp.instances.originals import collection, search
from crlp.study.measuring.limits import alarm, isolated

_SECONDS_TO_COMPARE = 60  # isomorphism can take exponential time


def find_files(job: dict[str, Any]) -> tuple[dict[str, dict[str, Any]], str]:
    """The content of originals.json, and one message about the files that are missing.

    An instance that has a file has the fields of its `Original`. Each of Margot's has `facts`,
    which become columns of its measurements.
    """
    limits = Limits(job["timeout"], job["retries"], int(job["max_mb"] * 2**20), job["silence"])
    cache = Path(job["cache"]).expanduser()
    if "address" in job:
        found, note = collection(job["names"], job["address"], cache, limits)
        return {name: asdict(file) for name, file in found.items()}, note
    folder = Path(job["folder"]).expanduser() if job["folder"] else None
    result = search(job["names"], job["index"], cache, folder, job["demand"], limits, job["copies"])
    entries: dict[str, dict[str, Any]] = {}
    for name, file in result.found.items():
        entries[name] = {**asdict(file), "facts": _compared(name, file.path)}
    for name, reasons in result.missing.items():
        original = f"missing: {'; '.join(reasons)}"
        entries[name] = {"facts": {"evidence": evidence_for(name), "original": original}}
    return entries, result.note()


def _compared(name: str, path: str) -> dict[str, str]:
    outcome = isolated(partial(_difference, name, path))
    if outcome.failure:
        why = outcome.value or outcome.failure.replace("_", " ")
        return {"evidence": evidence_for(name), "original": f"could not be compared: {why}"}
    if outcome.value:
        original = f"differs from our build in its {outcome.value}"
        return {"evidence": "differs from the original", "original": original}
    return {"evidence": ISOMORPHIC, "original": "isomorphic to our build"}


def _difference(name: str, path: str) -> str | None:
    with alarm(_SECONDS_TO_COMPARE), warnings.catch_warnings():
        warnings.simplefilter("ignore", FormatWarning)
        return difference(read(path), build(name))
