"""The tidy file of measurements, from which every table and figure derives."""

import json
import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from crlp.formats.atomic_write import write_text
from crlp.formats.errors import FormatError
from crlp.formats.text import FilePath
from crlp.study import noise
from crlp.study.presenting.render import figures, guard
from crlp.study.statuses import SETTLED, VERSION, agree

LABELS = {
    "none": "N",
    "orbits": "Sr",
    "bliss": "Sr (bliss)",
    "refinement": "Cr",
    "iterated": "Cr iterated",
    "scaled": "Cr scaled",
    "adaptive": "adaptive",
}

_KEYS = ["group", "family", "instance", "source", "form", "method", "solver", "status"]
_NOTES = ["message", "hardware", "software"]
_COUNTS = ["variables", "constraints", "nonzeros", "reduced_variables", "reduced_constraints"]
_NUMBERS = [
    *("objective", "reference_objective", "primal_residual", "dual_residual", "gap"),
    *(
        f"{phase}{clock}seconds"
        for clock in ("", "cpu_")
        for phase in ("", "reduce_", "solve_", "lift_", "check_")
    ),
    *("peak_mb", "repeats", "time_limit", "exclusive"),
]
_FLAGS = ["disturbed", "fitted"]
_SINCE_VERSION_2 = ["low_seconds", "high_seconds", "read_seconds", "reduced_size"]
_NUMBERS_SINCE_VERSION_3 = ["checked_seconds", "build_seconds", "level"]
_TEXTS_SINCE_VERSION_3 = ["timing", "evidence", "original"]
_TEXTS = _KEYS + _NOTES + _TEXTS_SINCE_VERSION_3
_FIGURES = _COUNTS + _NUMBERS + _SINCE_VERSION_2 + _NUMBERS_SINCE_VERSION_3

RESIDUALS = ("primal_residual", "dual_residual", "gap")
# A solver's own tolerances often leave its answer just outside the check's 1e-6. Up to here it has
# still done its work, so its time counts. The time of a worse answer is only a lower bound.
NEAR_MISS = 1e-4


def collect(cells: Iterable[FilePath], path: FilePath, originals: FilePath | None = None) -> None:
    """Join the files of single measurements, and what `originals` says of Margot's instances."""
    rows = [json.loads(Path(cell).read_bytes()) for cell in cells]
    entries = json.loads(Path(originals).read_bytes()) if originals else {}
    for row in (row for row in rows if row["group"] == "margot"):
        row |= entries.get(row["instance"], {}).get("facts", {})
    columns = ["format_version", *_KEYS, *_FIGURES, *_FLAGS, *_TEXTS_SINCE_VERSION_3, *_NOTES]
    frame = pd.DataFrame(rows).reindex(columns=columns)
    frame = frame.astype(dict.fromkeys([*_COUNTS, "repeats", "reduced_size", "level"], "Int64"))
    frame[_FLAGS] = frame[_FLAGS].eq(True)
    for column in _TEXTS:
        frame[column] = frame[column].astype(object).fillna("").map(guard)
    times = [column for column in columns if column.endswith("seconds")]
    frame[times] = frame[times].astype(float).round(7)
    write_text(path, frame.to_csv(index=False, lineterminator="\n"))


def load(path: FilePath) -> pd.DataFrame:
    frame = pd.read_csv(
        path,
        dtype=dict.fromkeys(_TEXTS, str),
        keep_default_na=False,
        na_values={column: [""] for column in _FIGURES},
    )
    if "format_version" not in frame or not frame["format_version"].isin([1, 2, VERSION]).all():
        raise FormatError(f"{path}: this release reads measurements of version 1 to {VERSION}")
    if "disturbed" not in frame:
        frame = _from_version_1(frame)
    if "timing" not in frame:
        frame = _from_version_2(frame)
    for column in _TEXTS:
        frame[column] = frame[column].str.removeprefix("'")
    return frame


def _from_version_1(frame: pd.DataFrame) -> pd.DataFrame:
    """It kept only the median repeat, so each time gets the interval of a single one."""
    clocks = list(zip(frame["seconds"], frame["cpu_seconds"], strict=True))
    disturbed = [noise.waited(wall, cpu) for wall, cpu in clocks]
    ends = [noise.interval([w], [c], d) for (w, c), d in zip(clocks, disturbed, strict=True)]
    frame = frame.reindex(columns=[*frame, *_SINCE_VERSION_2])
    frame[["low_seconds", "high_seconds"]] = pd.DataFrame(
        ends, columns=["low", "high"], dtype=float
    )
    return frame.assign(disturbed=disturbed, fitted=False)


def _from_version_2(frame: pd.DataFrame) -> pd.DataFrame:
    """It timed the whole call of `solve`, and compared no build with its original."""
    frame = frame.reindex(columns=[*frame, *_NUMBERS_SINCE_VERSION_3])
    checked = frame["seconds"].mask(frame["solver"].str.contains("-"))
    return frame.assign(
        format_version=VERSION, timing="whole", checked_seconds=checked, evidence="", original=""
    )


def check_agreement(frame: pd.DataFrame) -> str:
    """All methods and solvers that finished must agree, with any independent optimum too."""
    faults = []
    settled = frame[frame["status"].isin(SETTLED)]
    for (_, name), rows in settled.groupby(["group", "instance"], sort=False):
        optima = pd.concat([rows["objective"], rows["reference_objective"]]).dropna()
        apart = not agree(optima.tolist())
        unexpected = rows["reference_objective"].notna() & (rows["status"] != "optimal")
        if apart or rows["status"].nunique() > 1 or unexpected.any():
            answers = [f"{r.method}/{r.solver} {r.status} {r.objective}" for r in rows.itertuples()]
            answers += [f"independent {v}" for v in rows["reference_objective"].dropna().unique()]
            faults.append(f"{name} ({', '.join(answers)})")
    if faults:
        raise ValueError(f"the methods disagree on {'; '.join(faults)}")
    return (
        f"All {len(settled)} finished measurements agree; {len(frame) - len(settled)} are marked.\n"
    )


def fails_check(row: Any) -> bool:
    """Whether the solver gave an answer, which the check then refused."""
    return row.status in ("inaccurate", "feasible") and not pd.isna(row.primal_residual)


def has_time(row: Any) -> bool:
    """Whether a measurement's seconds are those of solving its model."""
    is_near_miss = fails_check(row) and all(getattr(row, name) <= NEAR_MISS for name in RESIDUALS)
    return row.status in SETTLED or (is_near_miss and row.timing == "paper")


def residuals_of(row: Any) -> str:
    known = (name for name in RESIDUALS if not pd.isna(getattr(row, name)))
    return ", ".join(f"{name.replace('_', ' ')} {getattr(row, name):.2g}" for name in known)


def span(row: Any) -> noise.Span:
    """A measurement's seconds. A failure has no upper end: a time-out counts as its limit, and any
    other as the time that it took, if that is known."""
    seconds = row.time_limit if row.status == "time_limit" else row.seconds
    if pd.isna(seconds):
        return noise.Span(0.0, 0.0, math.inf)
    low = seconds if pd.isna(row.low_seconds) else min(row.low_seconds, seconds)
    high = max(row.high_seconds, seconds) if has_time(row) else math.inf
    return noise.Span(seconds, low, high)


def total(rows: pd.DataFrame) -> noise.Span:
    spans = [span(row) for row in rows.itertuples()]
    return noise.Span(*(sum(getattr(s, end) for s in spans) for end in ("value", "low", "high")))


def sources(frame: pd.DataFrame) -> pd.Series:
    """Where each row's model comes from, as tables and figures show it."""
    return frame["source"].mask(frame["fitted"], "fitted " + frame["source"])


def sizes(frame: pd.DataFrame) -> pd.DataFrame:
    """One row for each instance, with the columns (variables or constraints, method).

    Sizes do not depend on the solver, so any finished measurement gives them. Orbits do not depend
    on the engine either, so bliss's stand in for pynauty's. If that failed, ("borrowed", "orbits")
    is true.
    """
    keys = ["group", "instance"]
    first = frame.groupby(keys, sort=False).first()
    columns = {("source", ""): sources(first), ("family", ""): first["family"]}
    methods = set(frame["method"]) | {"none"}
    for size in ("variables", "constraints"):
        for method in methods:
            found = frame[frame["method"] == method].groupby(keys)[f"reduced_{size}"].first()
            columns[size, method] = first[size] if method == "none" else found.reindex(first.index)
        if {"orbits", "bliss"} <= methods:
            own, other = columns[size, "orbits"], columns[size, "bliss"]
            columns["borrowed", "orbits"] = own.isna() & other.notna()
            columns[size, "orbits"] = own.fillna(other)
        elif "bliss" in methods:
            columns[size, "orbits"] = columns[size, "bliss"]
    return pd.DataFrame(columns)


def protocol(frame: pd.DataFrame) -> pd.DataFrame:
    """The rows of the first solver, which stand for the paper's."""
    return frame[frame["solver"] == frame["solver"].iloc[0]]


def time_cell(row: Any, column: str = "seconds") -> str:
    """A measurement's seconds for a table, or the mark that stands in their place.

    A star marks a time that was disturbed, and ‡ an answer that fails the check.
    """
    star, cross = "*" if row.disturbed else "", "‡" if fails_check(row) else ""
    if row.status == "time_limit":
        return f"> {row.time_limit:g}{star}"
    if has_time(row):
        return f"{figures(getattr(row, column))}{cross}{star}"
    return row.status.replace("_", " ") + cross


def timing_note(frame: pd.DataFrame) -> str:
    """What the seconds of crlp's measurements cover."""
    if not (frame["timing"] == "paper").any():
        return "Seconds cover the whole of crlp.solve: reducing, solving, checking and any repairs."
    note = "Seconds cover the reduction and one call of the solver, as in the paper."
    if (frame["timing"] == "whole").any():
        note += " Those of adaptive folding cover the whole of crlp.solve."
    return note
