"""Draws the pictures of the README and the tutorial. `make pictures` runs this."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

import crlp
from crlp.arrays import Floats, Ints, number_by_appearance
from crlp.instances import graphs
from crlp.study.presenting.style import PALETTE, new_figure, save

_ROAD = crlp.LinearProgram([2, 1, 1, 1, 1, 2], np.eye(5, 6) + np.eye(5, 6, 1), row_lower=1)
# Letters back the colours up.
_COLUMN_MARKS = list(zip("uvw", (PALETTE[1], PALETTE[4], PALETTE[2]), strict=True))
_ROW_MARKS = list(zip("pqr", (PALETTE[3], PALETTE[6], "#BBBBBB"), strict=True))
_CENTRED: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 12}


def _draw_matrix(axes: Any, A: Floats, rows: Ints, cols: Ints, left: float, top: float) -> None:
    """With the colour of each column above it, and that of each row on its left."""

    def cell(x: float, y: float, text: str, colour: str) -> None:
        corner = left + x - 0.5, top + y - 0.5
        axes.add_patch(Rectangle(corner, 1, 1, facecolor=colour, edgecolor="white", linewidth=2))
        axes.text(left + x, top + y, text, **_CENTRED)

    for (i, j), entry in np.ndenumerate(A):
        cell(j, i, f"{entry:g}" if entry else "", "#F0F0F0")
    for j, colour in enumerate(cols):
        cell(j, -1.15, *_COLUMN_MARKS[colour])
    for i, colour in enumerate(rows):
        cell(-1.15, i, *_ROW_MARKS[colour])


def _frame(axes: Any, x: tuple[float, float], y: tuple[float, float]) -> None:
    axes.set(xlim=x, ylim=y[::-1], aspect="equal")
    axes.axis("off")


def folding() -> Figure:
    reduction, figure = crlp.reduce(_ROAD), new_figure(6, 2.55)
    axes, three = figure.subplots(), np.arange(3, dtype=np.int32)
    for lp, rows, cols, left, top in (
        (_ROAD, reduction.rows, reduction.cols, 0, 0),
        (reduction.lp, three, three, 13, 1),
    ):
        _draw_matrix(axes, lp.A.toarray(), rows, cols, left, top)
        for j, cost in enumerate(lp.c):
            axes.text(left + j, top + lp.num_rows + 0.1, f"{cost:g}", **_CENTRED)
        axes.text(left - 1.3, top + lp.num_rows + 0.1, "cost", **_CENTRED)
    for y, start, end, text in ((0.9, 6.2, 10.6, "fold"), (3.4, 10.6, 6.2, "lift the answer")):
        axes.annotate("", (end, y), (start, y), arrowprops={"arrowstyle": "-|>", "linewidth": 1.5})
        axes.text(8.4, y - 0.6, text, **_CENTRED)
    _frame(axes, (-2.2, 15.7), (-1.8, 5.6))
    return figure


def _split(A: Floats, own: Ints, other: Ints) -> Ints:
    sums = A @ np.eye(other.max() + 1)[other]
    return number_by_appearance(np.column_stack([own, sums]).astype(np.int64))


def rounds() -> Figure:
    A, figure = _ROAD.A.toarray(), new_figure(6.6, 6.2)
    rows, cols = number_by_appearance(_ROAD.row_lower), number_by_appearance(_ROAD.c)
    for number, axes in enumerate(figure.subplots(2, 2).flat):
        if number == 0:
            title = "Start: by bounds and costs"
        elif number % 2:
            title, rows = f"Round {number}: rows split", _split(A, rows, cols)
        else:
            title, cols = f"Round {number}: columns split", _split(A.T, cols, rows)
        _draw_matrix(axes, A, rows, cols, 0, 0)
        axes.set_title(title, fontsize=13)
        _frame(axes, (-1.9, 5.8), (-1.7, 4.9))
    return figure


def frucht() -> Figure:
    lp, figure = crlp.instances.build("stable", "frucht"), new_figure(6.6, 3.5)
    angles = np.linspace(0, 2 * np.pi, lp.num_cols, endpoint=False)
    places = np.column_stack([np.sin(angles), -np.cos(angles)])
    titles = {"orbits": "Sr: {} orbits", "refinement": "Cr: {} class"}
    for axes, (method, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
        classes = crlp.reduce(lp, method).cols
        for edge in graphs.frucht():
            axes.plot(*places[edge].T, color="grey", zorder=1)
        axes.scatter(*places.T, 450, classes, cmap="Set3", edgecolors="black", zorder=2)
        for place, number in zip(places, classes, strict=True):
            axes.text(*place, "abcdefghijkl"[number], **_CENTRED)
        axes.set_title(title.format(classes.max() + 1), fontsize=13)
        _frame(axes, (-1.25, 1.25), (-1.2, 1.2))
    return figure


if __name__ == "__main__":
    for draw in (folding, rounds, frucht):
        save(draw(), Path(__file__).parents[1] / f"{draw.__name__}.png")
