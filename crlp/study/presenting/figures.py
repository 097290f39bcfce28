"""The figures of a run."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from crlp.study.measurements import LABELS, SETTLED, has_time, protocol, sizes
from crlp.study.presenting import levels, pictures, practice, speed_ups
from crlp.study.presenting.style import METHOD_STYLES, PALETTE, TIMED_OUT, new_figure, plain

_FRAMED = {**TIMED_OUT, "marker": "s", "markersize": 12, "color": PALETTE[5]}
_TITLES = {
    "margot": "Margot's benchmarks",
    "gridworld": "Gridworld",
    "generated": "Generated instances",
    "models": "Supplied models",
}


def _panel(axes: Any, frame: pd.DataFrame, group: str, kind: str, letter: str = "") -> None:
    """Sizes or times by method. As in the paper, instances are sorted by the baseline."""
    frame = frame[frame["group"] == group]
    timed, counts = protocol(frame), sizes(frame).loc[group]
    is_timed = pd.Series([has_time(row) for row in timed.itertuples()], timed.index)
    if kind == "sizes":
        values, unit = counts["variables"] + counts["constraints"], "variables + constraints"
        values = values.drop(columns=["bliss"] if "orbits" in values and "bliss" in values else [])
    else:
        seconds = timed.assign(seconds=timed["seconds"].where(is_timed))
        values = seconds.pivot(index="instance", columns="method", values="seconds")
        work = (
            "reduce and solve" if (timed["timing"] == "paper").any() else "reduce, solve and check"
        )
        unit = f"seconds to {work}, with {timed['solver'].iloc[0]}"
    sources = counts["source", ""]
    if group == "gridworld":
        x = (counts["variables", "none"] ** 0.5).sort_values()
        axes.set_xlabel(f"side n of the grid ({sources.iloc[0]})")
    else:
        order = values.sort_values("none" if "none" in values else values.columns[0]).index
        x = pd.Series(range(len(order)), index=order)
        usual = sources.mode().iloc[0]
        names = [
            plain(n[-40:]) + ("" if sources[n] == usual else f" ({sources[n]})") for n in order
        ]
        axes.set_xticks(x, names, rotation=90, fontsize=8 if len(x) <= 60 else 6)
        axes.set(xlabel=f"instance, sorted by N ({usual} unless marked)", xlim=(-1, len(x)))
    line = "-" if group == "gridworld" else "none"
    for method in (method for method in LABELS if method in values):
        style = {"markersize": 5, "linestyle": line, **METHOD_STYLES[method]}
        axes.plot(x, values[method][x.index], label=LABELS[method], **style)
        late = timed[(timed["method"] == method) & (timed["status"] == "time_limit")]
        if kind == "times" and len(late):
            label = f"{LABELS[method]} timed out"
            axes.plot(x[late["instance"]], late["time_limit"], label=label, **(style | TIMED_OUT))
    missing = values.isna().sum().sum()
    if kind == "times":
        missing = (~is_timed & (timed["status"] != "time_limit")).sum()
        if len(near := timed[is_timed & ~timed["status"].isin(SETTLED)]):
            axes.plot(x[near["instance"]], near["seconds"], label="fails the check", **_FRAMED)
    title = f"{letter}{_TITLES[group]}: {kind}" + (f" ({missing} failed)" if missing else "")
    axes.set(
        ylabel=unit, **({"yscale": "log"} if (values > 0).any(axis=None) else {"ylim": (0, 1)})
    )
    axes.set_title(title, loc="left", pad=24)
    axes.grid(alpha=0.25)
    axes.legend(
        ncols=6,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        frameon=False,
        borderpad=0,
        fontsize=9,
        columnspacing=1,
        handlelength=1.2,
    )


def single(group: str, kind: str, frame: pd.DataFrame) -> Figure:
    count = frame[frame["group"] == group]["instance"].nunique()
    figure = new_figure(min(max(6.5, 2 + 0.15 * count), 24), 5)
    _panel(figure.subplots(), frame, group, kind)
    return figure


def panels(frame: pd.DataFrame) -> Figure:
    """The four panels of the paper's Figure 8.1."""
    figure = new_figure(13, 9.5)
    axes = figure.subplots(2, 2, width_ratios=(2.2, 1))
    for place, letter in zip(((0, 0), (1, 0), (0, 1), (1, 1)), "abcd", strict=True):
        group, kind = ("margot", "gridworld")[place[1]], ("sizes", "times")[place[0]]
        _panel(axes[place], frame, group, kind, f"({letter}) ")
    return figure


def scaling(frame: pd.DataFrame) -> Figure:
    """Time against size for each family: folding, and the fastest of the baselines."""
    families = speed_ups.compare(frame).sort_values("nonzeros").groupby("family")
    solver = frame["solver"].iloc[0].replace("highs", "HiGHS", 1)
    figure = new_figure(max(3.2 * len(families), 7), 4.2)
    grid = figure.subplots(1, len(families), sharey=True, squeeze=False)[0]
    for axes, (family, rows) in zip(grid, families, strict=True):
        series = [
            ("HiGHS alone, fastest algorithm", "baseline", rows, "baseline", rows["at_least"])
        ]
        for method, label in LABELS.items():
            if len(own := rows[rows["method"] == label]):
                series.append(
                    (f"{label}, then {solver}", method, own, "seconds", own["seconds"].isna())
                )
        for label, method, data, column, late in series:
            style = {"markersize": 5, **METHOD_STYLES[method]}
            axes.plot(data["nonzeros"][~late], data[column][~late], label=label, **style)
            limits = data["nonzeros"][late], data["time_limit"][late]
            size = {"markersize": 13 if method == "baseline" else 7}
            axes.plot(*limits, label="did not finish", **(style | TIMED_OUT | size))
        title = f"{plain(family)} ({', '.join(rows['source'].unique())})"
        axes.set(title=title, xscale="log", yscale="log", xlabel="nonzeros")
        axes.grid(alpha=0.25)
    grid[0].set_ylabel("seconds")
    columns = 4 if len(families) > 3 else 2
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside upper center", ncols=columns)
    return figure


FIGURES: dict[str, Callable[[Any], Figure]] = {
    "panels": panels,
    "scaling": scaling,
    "hierarchy": levels.figure,
    "practice-sizes": practice.size_ratios,
    "practice-times": practice.time_against_time,
    "practice-profile": practice.profile,
    **{f"{g}-{kind}": partial(single, g, kind) for g in _TITLES for kind in ("sizes", "times")},
    "adaptive-interval": lambda _: pictures.closing_interval(),
    "example": lambda _: pictures.example(),
    "gridworld-classes": lambda _: pictures.gridworld_classes(),
}
