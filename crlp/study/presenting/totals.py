"""The tables of totals over a family of instances."""

import math

import pandas as pd

from crlp.study.measurements import (
    LABELS,
    NEAR_MISS,
    SETTLED,
    protocol,
    sizes,
    sources,
    timing_note,
    total,
)
from crlp.study.presenting.ratios import ratios_of
from crlp.study.presenting.render import Table, figures, interval
from crlp.study.statuses import INTERIOR_POINT


def _sources(rows: pd.DataFrame) -> str:
    counts = sources(rows.drop_duplicates("instance")).value_counts()
    return ", ".join(f"{count} {source}" for source, count in counts.items())


def _total_cells(rows: pd.DataFrame) -> dict[str, str]:
    seconds = total(rows)
    return {
        "seconds": "≥ " * math.isinf(seconds.high) + figures(seconds.value),
        "of which reducing": figures(rows["reduce_seconds"].sum()),
    }


def _with_check(rows: pd.DataFrame) -> float:
    """A measurement that gave no answer counts as it does without the check."""
    is_known = rows["checked_seconds"].notna()
    return rows["checked_seconds"].sum() + total(rows[~is_known]).value


def _against_n(rows: pd.DataFrame, method: str) -> dict[str, str]:
    """`rows` are those of one family and one solver."""
    plain, own = (rows[rows["method"] == each] for each in ("none", method))
    if method == "none" or plain.empty:
        return {}
    a, b, ratios = total(plain), total(own), ratios_of(rows, "none", method)
    cells = {
        "faster than N": f"{ratios.count_above(1).value} of {len(ratios)}",
        "median N over this": figures(ratios.median),
    }
    if a.value and b.value and (math.isfinite(a.high) or math.isfinite(b.high)):
        sign = "≥ " if math.isinf(a.high) else "≤ " if math.isinf(b.high) else ""
        cells["N over this"] = sign + figures((a / b).value)
        cells["interval"] = interval(a / b)
        cells["N over this with the check"] = sign + figures(_with_check(plain) / _with_check(own))
    return cells


def by_family(frame: pd.DataFrame) -> Table:
    ratio_columns = "N over this", "interval", "faster than N", "median N over this"
    table = []
    for _, family in frame.groupby(["group", "family"], sort=False):
        for (solver, method), rows in family.groupby(["solver", "method"], sort=False):
            ratios = _against_n(family[family["solver"] == solver], method)
            line = {
                "family": rows["family"].iloc[0],
                "source": _sources(rows),
                "solver": solver,
                "method": LABELS[method],
                **_total_cells(rows),
                **{column: ratios.get(column, "") for column in ratio_columns},
            }
            if (frame["timing"] == "paper").any() and "-" not in solver:
                sign = "≥ " if math.isinf(total(rows).high) else ""
                line["seconds with the check"] = sign + figures(_with_check(rows))
                line["N over this with the check"] = ratios.get("N over this with the check", "")
            line["marked cells"] = str((~rows["status"].isin(SETTLED)).sum())
            line["disturbed"] = str(rows["disturbed"].sum())
            table.append({**line, "peak MB": figures(rows["peak_mb"].max())})
    return Table("Totals", table, _note(frame))


def _note(frame: pd.DataFrame) -> str:
    notes = [
        timing_note(frame),
        "A time-out counts as its limit and a crash as no time, which makes a total a lower bound.",
        "The time for reducing is that of the measurements that finished.",
    ]
    if (frame["timing"] == "paper").any():
        notes.append(
            "An answer that fails the check is marked. If its residuals or gap exceed "
            f"{NEAR_MISS:g}, its time is only a lower bound too."
        )
    if "highs" in set(frame["solver"]):
        notes.append("Under N, highs is HiGHS's default, the simplex method.")
    if INTERIOR_POINT in set(frame["solver"]):
        notes.append(f"{INTERIOR_POINT} is HiGHS's interior-point method, without crossover.")
    return " ".join(notes)


def further(frame: pd.DataFrame) -> Table:
    table = []
    for _, family in protocol(frame).groupby(["group", "family"], sort=False):
        counts = sizes(family)
        both = counts["variables"] + counts["constraints"]
        for method, rows in family.groupby("method", sort=False):
            smaller = both[method] < both.get("refinement", both["none"])
            table.append(
                {
                    "family": rows["family"].iloc[0],
                    "source": _sources(rows),
                    "method": LABELS[method],
                    **{s: f"{counts[s, method].sum():.0f}" for s in ("variables", "constraints")},
                    "smaller than Cr": str(smaller.sum()),
                    **_total_cells(rows),
                }
            )
    return Table("Plain folding and its variants", table, "Sizes and times are totals.")
