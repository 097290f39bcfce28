"""All measurements of one instance, from one interpreter. Each is kept in a file of its own."""

import json
import os
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from crlp.formats.atomic_write import write_text
from crlp.study.measuring.measure import measure
from crlp.study.measuring.subjects import Subject, subject_of
from crlp.study.statuses import SETTLED, agree

# A rival for the fastest baseline is stopped at this multiple of the best time so far.
_RIVAL_FACTOR, _RIVAL_LEAST = 1.5, 0.05


def measure_cells(job: dict[str, Any], paths: Sequence[str]) -> None:
    """Fill each file METHOD.SOLVER.json, unless it holds a measurement of this very job."""

    @cache
    def subject() -> Subject:
        return subject_of(job)

    rows: list[dict[str, Any]] = []
    for path in map(Path, paths):
        method, solver = path.stem.split(".")
        own = {**job, "method": method, "solver": solver}
        if not (row := _stored(path, own)):
            row = measure({**own, "time_limit": _time_limit(own, rows)}, subject())
            if job["group"] == "practice":
                row = _against_checked(row, rows)
            write_text(path, json.dumps({**row, "job": own}, indent=1))
        rows.append(row)


def _stored(path: Path, job: dict[str, Any]) -> dict[str, Any] | None:
    try:
        row = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    return row if row.get("job") == job and not os.environ.get("CRLP_REMEASURE") else None


def _is_baseline(row: dict[str, Any]) -> bool:
    return "-" in row["solver"]


def _time_limit(job: dict[str, Any], earlier: list[dict[str, Any]]) -> float:
    """Only the fastest baseline counts, so one that is clearly slower need not finish."""
    if not (job["cut_baselines"] and _is_baseline(job)) or job["solver"] == "highs-default":
        return job["time_limit"]
    times = [r["high_seconds"] for r in earlier if _is_baseline(r) and r["status"] in SETTLED]
    enough = float(f"{_RIVAL_FACTOR * min(times, default=job['time_limit']) + _RIVAL_LEAST:.2g}")
    return min(job["time_limit"], enough)


def _against_checked(row: dict[str, Any], earlier: list[dict[str, Any]]) -> dict[str, Any]:
    """Baselines are not checked. Among hundreds of hard models one will be off, which is a mark
    against that cell and no reason to fail the run."""
    for other in earlier if _is_baseline(row) and row["status"] in SETTLED else ():
        if _is_baseline(other) or other["status"] not in SETTLED:
            continue
        optima = [found["objective"] for found in (row, other) if found["objective"] is not None]
        if other["status"] != row["status"] or not agree(optima):
            message = f"it found {row['status']} {row['objective']}, unlike the checked answer"
            return {**row, "status": "inaccurate", "message": message}
    return row
