"""The tables of a run."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from crlp.study.measurements import LABELS, SETTLED, protocol, sizes, sources, time_cell, total
from crlp.study.presenting import practice, published, speed_ups
from crlp.study.presenting.render import Table, figures, interval


def _table(title: str, rows: list[dict[str, str]], note: str = "") -> Table:
    """A table of times and sizes, with a note that explains its marks."""
    marks = "Times include the reduction. A time-out shows its limit, another failure its status."
    if any("†" in cell for row in rows for cell in row.values()):
        marks += " † pynauty did not finish, so this is the number of orbits that bliss found."
    if any(cell.endswith("*") for row in rows for cell in row.values()):
        marks += " * The machine disturbed this time."
    return Table(title, rows, f"{note} {marks}".strip())


def _count(row: pd.Series, size: str, method: str) -> str:
    value = row.get((size, method))
    if pd.isna(value):
        return "unknown"
    return f"{int(value)}" + ("†" if row.get(("borrowed", method), False) else "")


def _wide(frame: pd.DataFrame, group: str, paper_only: bool = False) -> list[dict[str, str]]:
    """A row for each instance: times, then variables, then constraints, as in the paper."""
    frame = frame[frame["group"] == group]
    counts = sizes(frame).loc[group]
    timed = protocol(frame) if paper_only else frame
    if paper_only and {"orbits", "bliss"} <= set(frame["method"]):
        timed = timed[timed["method"] != "bliss"]
    methods = [m for m in LABELS if m in {"none", *timed["method"]}]
    methods = [m for m in methods if m != "bliss" or "orbits" not in methods]
    several = timed["solver"].nunique() > 1
    table = []
    for name, rows in timed.groupby("instance", sort=False):
        row = {"instance": name}
        for cell in rows.itertuples():
            solver = f" {cell.solver}" if several else ""
            row[f"seconds {LABELS[cell.method]}{solver}"] = time_cell(cell)
        for size in ("variables", "constraints"):
            row |= {f"{size} {LABELS[m]}": _count(counts.loc[name], size, m) for m in methods}
        table.append({**row, "source": sources(rows).iloc[0]})
    return table


def _answers(frame: pd.DataFrame, group: str, check: str = "") -> list[dict[str, str]]:
    """Each instance's optimum, from its most exact measurement, and the independent one."""
    answers = []
    for _, rows in frame[frame["group"] == group].groupby("instance", sort=False):
        best = rows[rows["status"].isin(SETTLED)].sort_values("gap").head(1)
        optimum = "unknown"
        for cell in best.itertuples():
            optimum = f"{cell.objective:.8g}" if cell.status == "optimal" else cell.status
        reference = rows["reference_objective"].iloc[0]
        checked = {check: "" if pd.isna(reference) else f"{reference:.8g}"} if check else {}
        answers.append({"optimum": optimum, **checked})
    return answers


def _joined(*parts: list[dict[str, str]]) -> list[dict[str, str]]:
    return [{k: v for part in row for k, v in part.items()} for row in zip(*parts, strict=True)]


def appendix(frame: pd.DataFrame) -> Table:
    setting = f"{frame['form'].iloc[0]} form, {frame['solver'].iloc[0]}"
    return _table(f"Margot's benchmarks ({setting})", _wide(frame, "margot", True))


def _group(title: str, group: str, check: str, frame: pd.DataFrame) -> Table:
    return _table(title, _joined(_wide(frame, group), _answers(frame, group, check)))


def markov_logic(frame: pd.DataFrame) -> Table:
    rows = _joined(_wide(frame, "smokers", True), _answers(frame, "smokers", "brute force"))
    for row in rows:
        for what, source in (
            ("size", published.SMOKERS_SIZES),
            ("seconds", published.SMOKERS_SECONDS),
        ):
            row[f"published {what} N/Sr/Cr"] = " / ".join(map(str, source.get(row["instance"], ())))
    note = "The paper does not give its encoding, so its sizes and ours are not comparable."
    return _table("Friends and smokers", rows, note)


def size_verdicts(frame: pd.DataFrame) -> dict[str, str]:
    """For each of Margot's instances, how our six sizes compare with the published ones."""
    paper, verdicts = published.appendix(), {}
    for name, row in sizes(frame[frame["group"] == "margot"]).droplevel(0).iterrows():
        pairs = [
            (row.get((size, method)), paper.loc[name, f"{size}_{suffix}"])
            for size in ("variables", "constraints")
            for method, suffix in published.SUFFIXES.items()
        ]
        known = [ours == theirs for ours, theirs in pairs if not pd.isna(ours)]
        verdict = "differ" if not all(known) else "match" if len(known) == 6 else "incomplete"
        comparable = "stand-in" not in row["source", ""] and frame["form"].iloc[0] == "inequality"
        verdicts[name] = verdict if comparable else "not comparable"
    return verdicts


def comparison(frame: pd.DataFrame) -> Table:
    paper, verdicts, rows = published.appendix(), size_verdicts(frame), []
    for ours in _wide(frame, "margot", True):
        name = ours["instance"]
        row = {"instance": name, "source": ours["source"], "sizes": verdicts[name]}
        for what in ("variables", "constraints", "seconds"):
            own = (ours.get(f"{what} {LABELS[method]}", "none") for method in published.SUFFIXES)
            theirs = (f"{paper.loc[name, f'{what}_{s}']:g}" for s in published.SUFFIXES.values())
            row |= {f"{what} ours": " / ".join(own), f"{what} published": " / ".join(theirs)}
        rows.append(row)
    note = "Each cell is N / Sr / Cr. The published times are from a 3 GHz Core 2 Duo."
    return _table("Beside the published values", _joined(rows, _answers(frame, "margot")), note)


def _sources(rows: pd.DataFrame) -> str:
    counts = sources(rows.drop_duplicates("instance")).value_counts()
    return ", ".join(f"{count} {source}" for source, count in counts.items())


def _total_cells(rows: pd.DataFrame) -> dict[str, str]:
    seconds = total(rows)
    return {
        "seconds": "≥ " * math.isinf(seconds.high) + figures(seconds.value),
        "of which reducing": figures(rows["reduce_seconds"].sum()),
    }


def totals(frame: pd.DataFrame) -> Table:
    table = []
    for _, family in frame.groupby(["group", "family"], sort=False):
        for (solver, method), rows in family.groupby(["solver", "method"], sort=False):
            own, plain = total(rows), total(family.query("solver == @solver and method == 'none'"))
            bound = "≥ " * math.isinf(plain.high) + "≤ " * math.isinf(own.high)
            known = plain.value and own.value and len(bound) < 4 and method != "none"
            table.append(
                {
                    "family": rows["family"].iloc[0],
                    "source": _sources(rows),
                    "solver": solver,
                    "method": LABELS[method],
                    **_total_cells(rows),
                    "N over this": bound + figures((plain / own).value) if known else "",
                    "interval": interval(plain / own) if known else "",
                    "marked cells": str((~rows["status"].isin(SETTLED)).sum()),
                    "disturbed": str(rows["disturbed"].sum()),
                    "peak MB": figures(rows["peak_mb"].max()),
                }
            )
    note = (
        "A time-out counts as its limit and a crash as no time, so a total with marked cells is a "
        "lower bound. The time for reducing is that of the measurements that finished."
    )
    return Table("Totals", table, note)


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


TABLES: dict[str, Callable[[Any], Table]] = {
    "appendix": appendix,
    "comparison": comparison,
    "gridworld": partial(_group, "Gridworld", "gridworld", "value iteration"),
    "generated": partial(_group, "Generated instances", "generated", ""),
    "models": partial(_group, "Supplied models", "models", ""),
    "markov-logic": markov_logic,
    "totals": totals,
    "further": further,
    "speed-ups": speed_ups.each_instance,
    "mean-speed-ups": speed_ups.means,
    "practice-means": practice.means,
    "practice-models": practice.each_model,
}
