"""Finds the powers of two that bring a model's numbers near 1, from their logarithms."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import Floats, dot

_SETTLED = 1e-3  # bits: the mean by which the numbers of a row or column may still be off


@dataclass(frozen=True)
class Logarithms:
    """Of magnitudes, to the base 2. A zero cost, or a bound that tells no size, has -inf."""

    rows: NDArray[np.integer]  # the places of the `entries`
    cols: NDArray[np.integer]
    entries: Floats
    costs: Floats
    row_bounds: Floats
    col_bounds: Floats


@dataclass(frozen=True)
class Exponents:
    """Row i is multiplied by 2^rows[i], and the objective by 2^objective. Column j counts in
    units of 2^cols[j]."""

    rows: NDArray[np.int64]
    cols: NDArray[np.int64]
    objective: int


def balance(
    logs: Logarithms,
    most_steps: int,
    tick: Callable[[], None] = lambda: None,
) -> Exponents:
    """The least squares of all scaled logarithms."""
    m, n = len(logs.row_bounds), len(logs.costs)
    sides, costs, bounds = (
        np.flatnonzero(np.isfinite(each)) for each in (logs.row_bounds, logs.costs, logs.col_bounds)
    )
    # The unknowns are the exponents of the rows, of the objective, minus those of the columns,
    # and a last one that stands for the unit 1. Each number asks for one difference of two.
    objective, first_col, one = m, m + 1, m + 1 + n
    plus = np.concatenate([logs.rows, sides, np.full(len(costs), objective), first_col + bounds])
    minus = np.concatenate(
        [
            first_col + logs.cols,
            np.full(len(sides), one),
            first_col + costs,
            np.full(len(bounds), one),
        ]
    )
    wanted = -np.concatenate(
        [logs.entries, logs.row_bounds[sides], logs.costs[costs], logs.col_bounds[bounds]]
    )
    unknowns = _least_squares(plus, minus, wanted, one + 1, most_steps, tick)
    exponents = np.rint(unknowns - unknowns[one]).astype(np.int64)
    return Exponents(exponents[:m], -exponents[first_col:one], int(exponents[objective]))


def _least_squares(
    plus: NDArray[np.integer],
    minus: NDArray[np.integer],
    wanted: Floats,
    size: int,
    most_steps: int,
    tick: Callable[[], None],
) -> Floats:
    """The u with u[plus] - u[minus] nearest to `wanted`, by conjugate gradients."""
    links = sparse.csr_array((np.ones(len(plus)), (plus, minus)), shape=(size, size))
    backwards = links.T
    degrees = np.bincount(plus, minlength=size) + np.bincount(minus, minlength=size)
    weights = 1 / np.maximum(degrees, 1)
    residual = np.bincount(plus, wanted, size) - np.bincount(minus, wanted, size) + 0.0
    u, direction, previous = np.zeros(size), np.zeros(size), 1.0
    for _ in range(most_steps):
        means = weights * residual
        if np.abs(means).max() < _SETTLED:
            break
        progress = dot(means, residual)
        direction = means + progress / previous * direction
        change = degrees * direction - links @ direction - backwards @ direction
        step = progress / dot(direction, change)
        u, residual, previous = u + step * direction, residual - step * change, progress
        tick()
    return u
