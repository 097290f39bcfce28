"""The table and the figure of the Sherali-Adams hierarchy."""

import math
import textwrap
from typing import TYPE_CHECKING, Any

import pandas as pd

from crlp.study.measurements import LABELS, SETTLED, has_time, protocol, time_cell
from crlp.study.presenting.render import Table, figures
from crlp.study.presenting.style import METHOD_STYLES, TIMED_OUT, new_figure, plain
from crlp.study.presenting.table_notes import with_notes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each count, the methods that give it, and the column that holds it.
_COUNTS = {
    "columns": (("none", *LABELS), "variables"),
    "orbits": (("bliss", "orbits"), "reduced_variables"),
    "classes": (("refinement",), "reduced_variables"),
}
_PANELS_IN_ROW = 5


def _count(rows: pd.DataFrame, what: str) -> float:
    methods, column = _COUNTS[what]
    return float(rows[rows["method"].isin(methods)][column].max())


def _best_answer(rows: pd.DataFrame) -> Any:
    """The checked answer with the least gap, or None."""
    return next(rows[rows["status"].isin(SETTLED)].sort_values("gap").itertuples(), None)


def table(frame: pd.DataFrame) -> Table:
    def whole(count: float) -> str:
        return "unknown" if math.isnan(count) else f"{count:.0f}"

    lines = []
    for _, rows in frame.groupby("instance", sort=False):
        first, answer = rows.iloc[0], _best_answer(rows)
        line = {"model": first["family"], "level": whole(first["level"])}
        if first["status"] == "refused":
            lines.append({**line, "bound": "refused"})
            continue
        line |= {"rows": whole(first["constraints"]), "nonzeros": whole(first["nonzeros"])}
        line |= {what: whole(_count(rows, what)) for what in _COUNTS}
        line["bound"] = answer.status if answer else "unknown"
        if line["bound"] == "optimal":
            line["bound"] = f"{answer.objective:.6g}"
        line["seconds to build"] = figures(first["build_seconds"])
        for cell in protocol(rows).itertuples():
            line[f"seconds {LABELS[cell.method]}"] = time_cell(cell)
        lines.append(line)
    note = (
        "Orbits and classes are those of the columns, under automorphisms and colour refinement. "
        "The bound is the level's optimum. A refused level was not built."
    )
    return with_notes(f"Sherali-Adams levels ({frame['solver'].iloc[0]})", lines, frame, note)


def figure(frame: pd.DataFrame) -> "Figure":
    """Three panels for each model: its sizes, its bounds and its seconds."""
    models = list(frame.groupby("family", sort=False))
    models = [model for model in models if (model[1]["status"] != "refused").any()] or models
    width, bands = min(len(models), _PANELS_IN_ROW), math.ceil(len(models) / _PANELS_IN_ROW)
    result = new_figure(max(2.6 * width + 0.5, 7.5), 7.5 * bands)
    grid = result.subplots(3 * bands, width, squeeze=False)
    for place in range(width * bands):
        band, column = divmod(place, width)
        panels = grid[3 * band : 3 * band + 3, column]
        if place >= len(models):
            for axes in panels:
                axes.set_axis_off()
            continue
        name, rows = models[place]
        for axes, draw, label in zip(
            panels, (_sizes, _bounds, _seconds), ("count", "bound", "seconds"), strict=True
        ):
            draw(axes, rows[rows["status"] != "refused"])
            for level in rows[rows["status"] == "refused"]["level"].unique():
                _remark(axes, level, "refused")
            axes.set(xticks=frame["level"].unique(), ylabel="" if column else label)
            axes.set_xlim(frame["level"].min() - 0.3, frame["level"].max() + 0.3)
            axes.grid(alpha=0.25)
        panels[0].set_title(textwrap.fill(plain(name[-60:]), 24))
        panels[2].set_xlabel("level")
    entries: dict[str, Any] = {}
    for axes in grid.T.flat:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    handles, columns = list(entries.values()), min(2 + width, 5)
    result.legend(handles=handles, loc="outside upper center", ncols=columns)
    return result


def _remark(axes: Any, level: float, text: str) -> None:
    place = axes.get_xaxis_transform()
    axes.text(level, 0.5, text, transform=place, rotation=90, ha="center", va="center", c="grey")


def _sizes(axes: Any, rows: pd.DataFrame) -> None:
    levels = dict(list(rows.groupby("level")))
    for what, (methods, _) in _COUNTS.items():
        counts = [_count(own, what) for own in levels.values()]
        label = what if what == "columns" else f"{what} of columns"
        axes.plot(list(levels), counts, label=label, **METHOD_STYLES[methods[0]])
    axes.set_yscale("log" if levels else "linear")


def _bounds(axes: Any, rows: pd.DataFrame) -> None:
    optima = {}
    for level, own in rows.groupby("level"):
        if (answer := _best_answer(own)) and answer.status == "optimal":
            optima[level] = float(f"{answer.objective:.6g}")
        else:
            _remark(axes, level, answer.status if answer else "unknown")
    axes.plot(list(optima), list(optima.values()), "o-", color="grey")


def _seconds(axes: Any, rows: pd.DataFrame) -> None:
    if rows.empty:
        return
    built = rows.drop_duplicates("level")
    axes.plot(built["level"], built["build_seconds"], ".:", color="grey", label="building")
    for method, own in protocol(rows).groupby("method", sort=False):
        style = {**METHOD_STYLES[method], "linestyle": "--"}
        seconds = own["seconds"].where([has_time(row) for row in own.itertuples()])
        axes.plot(own["level"], seconds, label=f"seconds of {LABELS[method]}", **style)
        if len(late := own[own["status"] == "time_limit"]):
            style |= {**TIMED_OUT, "markersize": 12 if method == "none" else 7}
            axes.plot(
                late["level"], late["time_limit"], label=f"{LABELS[method]} timed out", **style
            )
    axes.set_yscale("log")
