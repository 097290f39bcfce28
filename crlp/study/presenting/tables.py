"""The tables of a run."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from crlp.study.measurements import LABELS, SETTLED, protocol, sizes, sources, time_cell
from crlp.study.presenting import levels, practice, published, speed_ups, totals
from crlp.study.presenting.render import Table
from crlp.study.presenting.table_notes import with_notes


def _count(row: pd.Series, size: str, method: str) -> str:
    value = row.get((size, method))
    if pd.isna(value):
        return "unknown"
    return f"{int(value)}" + ("†" if row.get(("borrowed", method), False) else "")


def _shown(frame: pd.DataFrame, group: str, paper_only: bool) -> pd.DataFrame:
    """The measurements of a group; or only those with the paper's one solver and one engine."""
    rows = frame[frame["group"] == group]
    if paper_only and "orbits" in set(rows["method"]):
        rows = rows[rows["method"] != "bliss"]
    return protocol(rows) if paper_only else rows


def _wide(frame: pd.DataFrame, group: str, paper_only: bool = False) -> list[dict[str, str]]:
    """A row for each instance: times, then variables, then constraints, as in the paper."""
    counts, timed = (
        sizes(frame[frame["group"] == group]).loc[group],
        _shown(frame, group, paper_only),
    )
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
        table.append(
            {**row, **_with_check(protocol(rows), several), "source": sources(rows).iloc[0]}
        )
    return table


def _with_check(rows: pd.DataFrame, names_solver: bool) -> dict[str, str]:
    """The second column of times, where the first leaves the check out."""
    if not (rows["timing"] == "paper").any():
        return {}
    heading = f"with the check {'/'.join(LABELS[method] for method in rows['method'])}"
    heading += f" {rows['solver'].iloc[0]}" if names_solver else ""
    return {heading: " / ".join(time_cell(row, "checked_seconds") for row in rows.itertuples())}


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
    rows, shown = _wide(frame, "margot", True), _shown(frame, "margot", True)
    return with_notes(f"Margot's benchmarks ({setting})", rows, shown)


def _group(title: str, group: str, check: str, frame: pd.DataFrame) -> Table:
    rows = _joined(_wide(frame, group), _answers(frame, group, check))
    return with_notes(title, rows, _shown(frame, group, False))


def markov_logic(frame: pd.DataFrame) -> Table:
    rows = _joined(_wide(frame, "smokers", True), _answers(frame, "smokers", "brute force"))
    for row in rows:
        for what, source in (
            ("size", published.SMOKERS_SIZES),
            ("seconds", published.SMOKERS_SECONDS),
        ):
            row[f"published {what} N/Sr/Cr"] = " / ".join(map(str, source.get(row["instance"], ())))
    note = "The paper does not give its encoding, so its sizes and ours are not comparable."
    return with_notes("Friends and smokers", rows, _shown(frame, "smokers", True), note)


def size_verdicts(frame: pd.DataFrame) -> dict[str, str]:
    """For each of Margot's instances, how our six sizes compare with the published ones."""
    paper, margot, verdicts = published.appendix(), frame[frame["group"] == "margot"], {}
    for name, row in sizes(margot).droplevel(0).iterrows() if len(margot) else ():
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
        cells = {key.removesuffix(" (bliss)"): cell for key, cell in ours.items()}
        for what in ("variables", "constraints", "seconds"):
            own = (cells.get(f"{what} {LABELS[method]}", "none") for method in published.SUFFIXES)
            theirs = (f"{paper.loc[name, f'{what}_{s}']:g}" for s in published.SUFFIXES.values())
            row |= {f"{what} ours": " / ".join(own), f"{what} published": " / ".join(theirs)}
        rows.append(row)
    note = (
        "Each cell is N / Sr / Cr. The published times are from a 3 GHz Core 2 Duo. The paper "
        "gives no optima, so a match says nothing of costs or right-hand sides; see the table of "
        "evidence."
    )
    rows, shown = _joined(rows, _answers(frame, "margot")), _shown(frame, "margot", True)
    return with_notes("Compared with the published values", rows, shown, note)


def evidence(frame: pd.DataFrame) -> Table:
    firsts = frame[frame["group"] == "margot"].drop_duplicates("instance")
    rows = [
        {
            "instance": row.instance,
            "measured model": source,
            "evidence for our build": row.evidence or "not recorded",
            "original file": row.original or "not recorded",
        }
        for row, source in zip(firsts.itertuples(), sources(firsts), strict=True)
    ]
    note = (
        "Isomorphic: equal to Margot's file or a public copy of it, with costs and bounds, up to "
        "the order of rows and columns. Where that file is missing from this run, it is crlp's "
        "tests that compare it. Rebuilt from the definition: equal sizes are the only evidence. "
        "Inferred: a detail comes from the published sizes or from a related file. Fitted: picked "
        "because it has the published sizes, so it does not count as reproduced. A supplied file "
        "is taken to be Margot's, and is the one measured even if it differs from our build."
    )
    return Table("Evidence that the models are Margot's", rows, note)


TABLES: dict[str, Callable[[Any], Table]] = {
    "appendix": appendix,
    "comparison": comparison,
    "evidence": evidence,
    "hierarchy": levels.table,
    "gridworld": partial(_group, "Gridworld", "gridworld", "value iteration"),
    "generated": partial(_group, "Generated instances", "generated", ""),
    "models": partial(_group, "Supplied models", "models", ""),
    "markov-logic": markov_logic,
    "totals": totals.by_family,
    "further": totals.further,
    "speed-ups": speed_ups.each_instance,
    "mean-speed-ups": speed_ups.means,
    "practice-means": practice.means,
    "practice-models": practice.each_model,
}
