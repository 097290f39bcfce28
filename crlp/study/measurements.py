"""The tidy file of measurements, from which every table and figure derives."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from crlp.formats.errors import FormatError
from crlp.formats.text import FilePath
from crlp.formats.whole import write_text
from crlp.study.measuring.measure import VERSION
from crlp.study.presenting.render import figures, guard

SETTLED = ("optimal", "infeasible", "unbounded")
LABELS = {
    "none": "N",
    "orbits": "Sr",
    "bliss": "Sr (bliss)",
    "refinement": "Cr",
    "iterated": "Cr iterated",
    "scaled": "Cr scaled",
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
_AGREEMENT = 1e-5  # each optimum is checked to 1e-6


def collect(cells: Iterable[FilePath], path: FilePath) -> None:
    """Join the files of single measurements."""
    rows = [json.loads(Path(cell).read_bytes()) for cell in cells]
    columns = ["format_version", *_KEYS, *_COUNTS, *_NUMBERS, *_NOTES]
    frame = pd.DataFrame(rows).reindex(columns=columns)
    frame = frame.astype(dict.fromkeys([*_COUNTS, "repeats"], "Int64"))
    for column in _KEYS + _NOTES:
        frame[column] = frame[column].fillna("").map(guard)
    times = [column for column in columns if column.endswith("seconds")]
    frame[times] = frame[times].astype(float).round(7)
    write_text(path, frame.to_csv(index=False, lineterminator="\n"))


def load(path: FilePath) -> pd.DataFrame:
    frame = pd.read_csv(
        path,
        dtype=dict.fromkeys(_KEYS + _NOTES, str),
        keep_default_na=False,
        na_values={column: [""] for column in _COUNTS + _NUMBERS},
    )
    if "format_version" not in frame or (frame["format_version"] != VERSION).any():
        raise FormatError(f"{path}: this release reads measurements of version {VERSION} only")
    for column in _KEYS + _NOTES:
        frame[column] = frame[column].str.removeprefix("'")
    return frame


def check_agreement(frame: pd.DataFrame) -> str:
    """All methods and solvers that finished must agree, with any independent optimum too."""
    faults = []
    settled = frame[frame["status"].isin(SETTLED)]
    for (_, name), rows in settled.groupby(["group", "instance"], sort=False):
        optima = pd.concat([rows["objective"], rows["reference_objective"]]).dropna()
        apart = optima.max() - optima.min() > _AGREEMENT * max(1.0, optima.abs().max())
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


def total(rows: pd.DataFrame) -> tuple[float, bool]:
    """The total seconds, and whether that is only a lower bound.

    A time-out counts as its limit. Any other failure counts as the time it took, if that is known.
    """
    seconds = rows["seconds"].where(rows["status"] != "time_limit", rows["time_limit"])
    return float(seconds.sum()), not rows["status"].isin(SETTLED).all()


def sizes(frame: pd.DataFrame) -> pd.DataFrame:
    """One row for each instance, with the columns (variables or constraints, method).

    Sizes do not depend on the solver, so any finished measurement gives them. Orbits do not depend
    on the engine either: where pynauty failed they are bliss's, and ("borrowed", "orbits") is true.
    """
    keys = ["group", "instance"]
    first = frame.groupby(keys, sort=False).first()
    columns = {("source", ""): first["source"], ("family", ""): first["family"]}
    methods = set(frame["method"]) | {"none"}
    for size in ("variables", "constraints"):
        for method in methods:
            found = frame[frame["method"] == method].groupby(keys)[f"reduced_{size}"].first()
            columns[size, method] = first[size] if method == "none" else found.reindex(first.index)
        if {"orbits", "bliss"} <= methods:
            own, other = columns[size, "orbits"], columns[size, "bliss"]
            columns["borrowed", "orbits"] = own.isna() & other.notna()
            columns[size, "orbits"] = own.fillna(other)
    return pd.DataFrame(columns)


def protocol(frame: pd.DataFrame) -> pd.DataFrame:
    """The rows of the first solver, which stand for the paper's."""
    return frame[frame["solver"] == frame["solver"].iloc[0]]


def time_cell(row: Any) -> str:
    """A measurement's seconds for a table, or the mark that stands in their place."""
    if row.status == "time_limit":
        return f"> {row.time_limit:g}"
    return figures(row.seconds) if row.status in SETTLED else row.status.replace("_", " ")
