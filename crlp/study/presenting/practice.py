"""Tables and figures that stay legible for hundreds of models."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from crlp.study import noise
from crlp.study.measurements import SETTLED, span, time_cell
from crlp.study.presenting.render import Table, figures, interval
from crlp.study.presenting.style import PALETTE, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SHIFT = 0.01  # seconds
_STARTS = {"memory": "from memory", "file": "from the file"}
_ARMS = {"crlp": "crlp", "default": "HiGHS, default", "fastest": "HiGHS, fastest method"}


def _by_model(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """For each model that could be read: its size ratio, and the measurement of each arm."""
    models = []
    for name, rows in frame.groupby("instance", sort=False):
        ours, theirs = (rows[rows["solver"].str.contains("-") == alone] for alone in (False, True))
        if rows["variables"].isna().all() or ours.empty or theirs.empty:
            continue
        theirs = theirs.assign(read_seconds=theirs["read_seconds"].max())  # which is measured once
        ranked = theirs.assign(failed=~theirs["status"].isin(SETTLED))
        ranked = ranked.sort_values(["failed", "seconds"], kind="stable")
        default = theirs[theirs["solver"] == "highs-default"]
        arms = ours, (default if len(default) else theirs), ranked
        model = dict(zip(_ARMS, (next(arm.itertuples()) for arm in arms), strict=True))
        own = model["crlp"]
        before = own.variables + own.constraints + own.nonzeros
        models.append({**model, "name": name, "ratio": own.reduced_size / max(before, 1)})
    return models


def _time(row: Any, start: str) -> noise.Span:
    """A measurement that did not finish counts as its time limit."""
    limit, reading = row.time_limit, 0.0 if start == "memory" else np.nan_to_num(row.read_seconds)
    own = span(row) if row.status in SETTLED else noise.Span(limit, limit, limit)
    return noise.Span(own.value + reading, own.low + reading / 1.1, own.high + reading * 1.1)


def means(frame: pd.DataFrame) -> Table:
    models, table = _by_model(frame), []
    groups = {
        "all": models,
        "at least halve": [model for model in models if model["ratio"] <= 0.5],
        "the others": [model for model in models if not model["ratio"] <= 0.5],
    }
    for group, members in ((group, members) for group, members in groups.items() if members):
        for start, words in _STARTS.items():
            mean = {
                arm: noise.geometric_mean([_time(model[arm], start) for model in members], SHIFT)
                for arm in _ARMS
            }
            row = {"models": group, "count": str(len(members)), "start": words}
            for arm in _ARMS:
                row[f"{arm} seconds"] = figures(mean[arm].value)
            for arm in ("default", "fastest"):
                ratio = mean[arm] / mean["crlp"]
                row |= {
                    f"{arm} over crlp": figures(ratio.value),
                    f"{arm} interval": interval(ratio),
                }
            unsolved = (sum(m[arm].status not in SETTLED for m in members) for arm in _ARMS)
            table.append({**row, "unsolved": " / ".join(map(str, unsolved))})
    note = (
        f"Geometric means with a shift of {SHIFT:g} s, on one thread. Default and fastest are "
        "HiGHS alone; the fastest method is chosen for each model afterwards, and runs without "
        "crossover and without a check. A model that is unsolved (by crlp / default / fastest) "
        "counts as the time limit. One that could not be read is left out."
    )
    return Table("Shifted geometric means", table, note)


def each_model(frame: pd.DataFrame) -> Table:
    known, table = {model["name"]: model for model in _by_model(frame)}, []
    for name, rows in frame.groupby("instance", sort=False):
        if not (model := known.get(name)):
            table.append({"model": str(name), "crlp": time_cell(next(rows.itertuples()))})
            continue
        own = model["crlp"]
        table.append(
            {
                "model": str(name),
                "nonzeros": f"{own.nonzeros:.0f}",
                "size ratio": figures(model["ratio"], 2),
                **{arm: time_cell(model[arm]) for arm in _ARMS},
                "fastest is": model["fastest"].solver.partition("-")[2]
                * (model["fastest"].status in SETTLED),
                "crlp reads": figures(own.read_seconds),
                "HiGHS reads": figures(model["default"].read_seconds),
            }
        )
    note = (
        "Seconds. The size ratio is of rows, columns and nonzeros together, after folding over "
        "before. * marks a disturbed time."
    )
    return Table("Each model", table, note)


def size_ratios(frame: pd.DataFrame) -> "Figure":
    ratios = np.sort([m["ratio"] for m in _by_model(frame) if m["ratio"] > 0])
    figure = new_figure(6.5, 4)
    axes = figure.subplots()
    if len(ratios):
        axes.ecdf(ratios, color=PALETTE[0])
    title = f"{np.sum(ratios <= 0.5)} of {len(ratios)} models at least halve"
    axes.set(xscale="log", xlabel="size after folding over size before", title=title)
    axes.set(ylabel="share of models at or below", ylim=(0, 1.02))
    axes.axvline(0.5, color="black", linewidth=0.6, linestyle=":")
    axes.grid(alpha=0.25)
    return figure


def time_against_time(frame: pd.DataFrame) -> "Figure":
    models, figure = _by_model(frame), new_figure(9, 8.6)
    grid = figure.subplots(2, 2, sharex=True, sharey=True)
    halves = np.array([model["ratio"] <= 0.5 for model in models], dtype=bool)
    times = [_time(m[arm], start).value for m in models for arm in _ARMS for start in _STARTS]
    ends = (min(times, default=1) / 1.6, max(times, default=1) * 1.6)
    for row, arm in zip(grid, ("default", "fastest"), strict=True):
        solved = np.array([{m[arm].status, m["crlp"].status} <= {*SETTLED} for m in models], bool)
        for axes, (start, words) in zip(row, _STARTS.items(), strict=True):
            x, y = (np.array([_time(m[a], start).value for m in models]) for a in (arm, "crlp"))
            for chosen, label, style in (
                (halves & solved, "at least halves", {"c": PALETTE[0], "marker": "D"}),
                (~halves & solved, "folds less", {"c": PALETTE[1], "marker": "o"}),
                (~solved, "unsolved on a side", {"c": "black", "marker": "x"}),
            ):
                axes.scatter(x[chosen], y[chosen], 14, alpha=0.7, label=label, **style)
            for factor, dashes in ((1, "-"), (10, ":"), (100, ":")):
                axes.plot(ends, np.divide(ends, factor), dashes, color="grey", linewidth=0.7)
            axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, title=words)
            axes.set(xlabel=f"seconds of {_ARMS[arm]}", ylabel="seconds of crlp")
    figure.legend(
        *grid[0, 0].get_legend_handles_labels(),
        loc="outside upper center",
        ncols=3,
        title="Below the line crlp is faster; the dotted lines are 10 and 100 times",
    )
    return figure


def profile(frame: pd.DataFrame) -> "Figure":
    """Dolan and Moré's performance profile."""
    models, figure = _by_model(frame), new_figure(9, 4)
    grid = figure.subplots(1, 2, sharex=True, sharey=True)
    for axes, (start, words) in zip(grid, _STARTS.items(), strict=True):
        times = np.array(
            [
                [
                    _time(m[arm], start).value if m[arm].status in SETTLED else math.nan
                    for arm in _ARMS
                ]
                for m in models
            ]
        ).reshape(-1, len(_ARMS))
        ratios = times / np.fmin.reduce(times, axis=1, keepdims=True)
        last = 1.5 * np.nanmax(ratios, initial=1)
        for own, label, colour, dashes in zip(
            ratios.T, _ARMS.values(), PALETTE, ("-", "--", "-."), strict=False
        ):
            steps = np.sort(np.append(own[np.isfinite(own)], [1, last]))
            shares = np.searchsorted(np.sort(own), steps, side="right") / max(len(own), 1)
            axes.step(steps, shares, dashes, where="post", color=colour, label=label)
        axes.set(xscale="log", xlabel="factor over the quickest of the three", title=words)
        axes.grid(alpha=0.25)
    grid[0].set(ylabel="share of models solved within it", ylim=(0, 1.02))
    grid[1].legend(loc="lower right")
    return figure
