"""Pictures of partitions."""

from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from crlp.arrays import Ints, row_of_entries
from crlp.checking.tolerances import TOLERANCE
from crlp.clock import Clock
from crlp.instances import build
from crlp.model import linear_part
from crlp.reduction import Reduction, reduce
from crlp.solvers.table import solver_for
from crlp.solving import solve
from crlp.solving.job import Job
from crlp.solving.routes.adaptive.rounds import Rounds
from crlp.study.presenting.style import PALETTE, new_figure, plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PIXELS, _MOST_LINES = 500, 40


def ordered_matrix(reduction: Reduction) -> "Figure":
    """Where the nonzeros are, as the model was written and with each class kept together."""
    lp = linear_part(reduction.original)
    figure = new_figure(11, 5.8)
    as_written, by_class = figure.subplots(1, 2)
    rows, cols = row_of_entries(lp.A), lp.A.indices
    _draw_pattern(as_written, rows, cols, lp.A.shape, "As written")
    rows, cols = _places(reduction.rows)[rows], _places(reduction.cols)[cols]
    title = "By class: {:,} row classes, {:,} column classes".format(
        *linear_part(reduction.lp).A.shape
    )
    _draw_pattern(by_class, rows, cols, lp.A.shape, title)
    for draw, classes in ((by_class.axhline, reduction.rows), (by_class.axvline, reduction.cols)):
        borders = np.flatnonzero(np.diff(np.sort(classes)))
        for border in borders if len(borders) <= _MOST_LINES else ():
            draw(border + 0.5, color=PALETTE[1], linewidth=0.8)
    figure.suptitle(plain(lp.name))
    return figure


def _places(classes: Ints) -> Ints:
    return np.argsort(np.argsort(classes, kind="stable")).astype(np.int32)


def _draw_pattern(axes: Any, rows: Ints, cols: Ints, shape: tuple[int, int], title: str) -> None:
    height, width = (max(size, 1) for size in shape)
    image = np.zeros((min(height, _PIXELS), min(width, _PIXELS)))
    image[np.int64(image.shape[0]) * rows // height, np.int64(image.shape[1]) * cols // width] = 1
    extent = (-0.5, width - 0.5, height - 0.5, -0.5)
    axes.imshow(image, cmap="Blues", vmin=0, vmax=1, extent=extent, aspect="auto")
    axes.set(title=title, xlabel="column", ylabel="row")
    axes.locator_params(integer=True)


def example() -> "Figure":
    """Example 1.1, its core factor and its iterated core factor, with classes by colour."""
    figure = new_figure(12, 4.2)
    reduction = reduce(build("example"))
    titles = ("Example 1.1", "Core factor", "Iterated")
    for axes, title in zip(figure.subplots(1, 3, width_ratios=(15, 6, 4)), titles, strict=True):
        lp = reduction.original
        table = np.block([[lp.A.toarray(), lp.row_upper[:, None]], [lp.c, np.inf]])
        for (i, j), value in np.ndenumerate(table):
            inside = i < lp.num_rows and j < lp.num_cols
            block = reduction.rows[i] * reduction.lp.num_cols + reduction.cols[j] if inside else 0
            colour = PALETTE[block] if inside else "white"
            axes.fill_between([j, j + 1], i, i + 1, color=colour, alpha=0.35, linewidth=0)
            text = "∞" if np.isinf(value) else str(Fraction(value).limit_denominator(100))
            axes.text(j + 0.5, i + 0.5, text, ha="center", va="center")
        for draw, classes, span in (
            (axes.hlines, reduction.rows, lp.num_cols),
            (axes.vlines, reduction.cols, lp.num_rows),
        ):
            draw(np.flatnonzero(np.diff(classes, append=-1)) + 1, 0, span + 1, color="black")
        axes.set(xlim=(0, lp.num_cols + 1), ylim=(lp.num_rows + 1, 0), aspect="equal")
        axes.set_xticks([lp.num_cols / 2, lp.num_cols + 0.5], ["A", "b"])
        axes.set_yticks([lp.num_rows / 2, lp.num_rows + 0.5], ["A", "c"])
        axes.tick_params(length=0)
        axes.set_title(f"{title}: {lp.num_rows} × {lp.num_cols}")
        reduction = reduce(reduction.lp)
    figure.supxlabel("Lines and colours mark the classes; each block becomes one entry.", size=10)
    return figure


def gridworld_classes(n: int = 9) -> "Figure":
    """The states of a gridworld, numbered and coloured by class."""
    classes = reduce(build("gridworld", n)).cols.reshape(n, n)
    figure = new_figure(5.6, 5.8)
    axes = figure.subplots()
    axes.imshow(classes, cmap="cividis")
    for (i, j), number in np.ndenumerate(classes):
        colour = "white" if number < classes.max() * 0.55 else "black"
        axes.text(j, i, str(number + 1), ha="center", va="center", color=colour)
    title = f"{n} × {n} gridworld: {n * n} states in {classes.max() + 1} classes"
    axes.set(title=title, xticks=[], yticks=[], xlabel="Class 1 holds the four goals.")
    return figure


def closing_interval() -> "Figure":
    """The proven interval of adaptive folding, round by round and without a budget."""
    lp = build("cov1054sb")
    lp = lp.derive(c=lp.c + np.arange(lp.num_cols) % 3 / 10)
    job = Job(solver_for("highs"), {}, TOLERANCE, 1, Clock())
    steps = list(Rounds(lp, np.ones(lp.num_rows), job).within(np.inf))
    numbers = np.arange(1, len(steps) + 1)
    values, bounds = (
        np.array([getattr(step, end) for step in steps]) for end in ("value", "bound")
    )
    figure = new_figure(6.5, 5)
    interval, size = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    interval.fill_between(numbers, bounds, values, color=PALETTE[7], alpha=0.25)
    interval.plot(numbers, values, "v-", color=PALETTE[5], label="best point")
    interval.plot(numbers, bounds, "^-", color=PALETTE[0], label="best bound")
    interval.axhline(solve(lp).objective, color="black", linestyle=":", label="optimum")
    interval.set(ylabel="objective", title="Adaptive folding of cov1054sb with three kinds of cost")
    interval.legend()
    size.plot(numbers, [sum(step.shape) / sum(lp.A.shape) for step in steps], "o-", color="black")
    size.set(xlabel="round", ylabel="share of rows\nand columns", ylim=(0, 1))
    size.xaxis.get_major_locator().set_params(integer=True)
    return figure
