"""Folding that sees through scaled rows and negated or complemented variables.

Each variable is measured from the centre of its range, which makes complementing a change of sign,
and each row is divided by a norm. Signs are then found by refining a model that holds every row and
column twice, once negated. A variable in the same class as its own negation can be fixed at its
centre, and such a row then always holds. The result is a chain: a change of scale, sign and origin,
then plain folding.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import Floats, Ints, classify, number_by_appearance, raw_csr, row_of_entries
from crlp.model import LinearProgram
from crlp.partition import Partition
from crlp.partition.classes import first_members
from crlp.reduction.fold import Source, fold, integers_at, names_at, singled_out
from crlp.reduction.maps import Axis, Reduction

# Moving the origin cancels digits, so a moved bound is known only to this share of its terms.
_NOISE = 1e-14


@dataclass(frozen=True)
class _Orientation:
    """One side of a signed partition, without the members that equal their own negation."""

    kept: Ints
    classes: Ints  # of the kept members, in order of first appearance
    signs: Floats  # of the kept members, relative to the first of their class
    leaders: Ints  # of the kept members, the first of their class, as an index of the model


def scaled_folds(lp: LinearProgram, source: Source) -> Iterator[Reduction]:
    """A reduction of `lp` for each norm under which rows can be compared."""
    if (lp.row_lower > lp.row_upper).any() or (lp.col_lower > lp.col_upper).any():
        return
    centre, reach = _centres(lp)
    largest = np.zeros(lp.num_rows)
    np.maximum.at(largest, row_of_entries(lp.A), np.abs(lp.A.data))
    largest[largest == 0] = 1.0
    bounds, noise = _moved_bounds(lp, centre)
    bounds = _without_noise(bounds / largest, noise / largest)

    # The largest coefficient suits rows that are permutations of each other. The bound also suits
    # rows that agree only in their sums, as in Example 1.1, but many rows have none but zero.
    by_bound = np.abs(np.where(np.isfinite(bounds), bounds, 0.0)).max(axis=0)
    by_bound[by_bound == 0] = 1.0
    norms = [np.ones(lp.num_rows)] + ([by_bound] if (by_bound != by_bound[:1]).any() else [])
    integers = None if lp.integrality is None else np.tile(lp.integrality, 2)
    for norm in norms:
        A = sparse.diags_array(1 / (largest * norm)) @ lp.A
        doubled = source(
            raw_csr(sparse.block_array([[A, -A], [-A, A]], format="csr")),
            classify(*_both_signs(bounds / norm)),
            singled_out(classify(np.concatenate([lp.c, -lp.c]), *_both_signs(reach)), integers),
        )
        rows, cols = _orient(doubled.rows), _orient(doubled.cols)
        scales = rows.signs * norm[rows.leaders] / (largest * norm)[rows.kept]
        if change := _change_of_variables(lp, rows, cols, scales, centre):
            yield change.then(fold(change.lp, Partition._numbered(rows.classes, cols.classes)))


def _centres(lp: LinearProgram) -> tuple[Floats, Floats]:
    """Each variable's midpoint, or its only bound, or zero; and its bounds from there."""
    bounds = np.array([lp.col_lower, lp.col_upper])
    finite = np.isfinite(bounds)
    centre = np.where(finite, bounds, 0.0).sum(axis=0) / np.maximum(finite.sum(axis=0), 1)
    half = (lp.col_upper - lp.col_lower) / 2
    return centre, np.where(finite.all(axis=0), [-half, half], bounds - centre)


def _moved_bounds(lp: LinearProgram, origin: Floats) -> tuple[Floats, Floats]:
    """The lower and upper row bounds as seen from `origin`, and how far off each can be."""
    bounds = np.array([lp.row_lower, lp.row_upper])
    terms = np.abs(np.where(np.isfinite(bounds), bounds, 0.0)) + abs(lp.A) @ np.abs(origin)
    return bounds - lp.A @ origin, _NOISE * terms


def _without_noise(values: Floats, noise: Floats) -> Floats:
    """Give magnitudes that only noise tells apart the value of the smallest, or zero."""
    finite = np.isfinite(values)
    sizes, radii = np.append(0.0, np.abs(values[finite])), np.append(0.0, noise[finite])
    order = np.argsort(sizes - radii, kind="stable")
    reach = np.maximum.accumulate((sizes + radii)[order])
    starts = np.append(True, (sizes - radii)[order][1:] > reach[:-1])
    smallest = np.minimum.reduceat(sizes[order], np.flatnonzero(starts))
    sizes[order] = smallest[np.cumsum(starts) - 1]
    cleaned = values.copy()
    cleaned[finite] = np.copysign(sizes[1:], values[finite])
    return cleaned


def _both_signs(bounds: Floats) -> Floats:
    return np.hstack([bounds, -bounds[::-1]])


def _orient(doubled: Ints) -> _Orientation:
    plus, minus = np.split(doubled, 2)
    kept = np.flatnonzero(plus != minus).astype(np.int32)
    classes = number_by_appearance(np.minimum(plus, minus)[kept])
    leaders = kept[first_members(classes)][classes]
    return _Orientation(kept, classes, np.where(plus[kept] == plus[leaders], 1.0, -1.0), leaders)


def _change_of_variables(
    lp: LinearProgram, rows: _Orientation, cols: _Orientation, scales: Floats, centre: Floats
) -> Reduction | None:
    """Write each row and column like the first of its class, or give None if they then differ.

    They can differ where the centres are so large that their noise hid a true difference. Here a
    variable that already looks like its leader is not moved, so the comparison is sharper.
    """
    shift = centre.copy()
    shift[cols.kept] -= cols.signs * centre[cols.leaders]
    bounds, noise = _moved_bounds(lp, shift)
    factors = np.ones(lp.num_rows)
    factors[rows.kept] = scales
    bounds, noise = (np.where(factors < 0, v[::-1], v) for v in (bounds, noise))
    bounds, noise = bounds * factors, noise * np.abs(factors)
    own, leading = bounds[:, rows.kept], bounds[:, rows.leaders]
    if not _agree(own, leading, 4 * (noise[:, rows.kept] + noise[:, rows.leaders])).all():
        return None

    A = sparse.diags_array(scales) @ lp.A[rows.kept][:, cols.kept] @ sparse.diags_array(cols.signs)
    changed = LinearProgram(
        lp.c[cols.kept] * cols.signs,
        A,
        leading[0],
        leading[1],
        lp.col_lower[cols.leaders],
        lp.col_upper[cols.leaders],
        lp.maximize,
        lp.offset + float(lp.c @ shift),
        row_names=names_at(lp.row_names, rows.kept),
        col_names=names_at(lp.col_names, cols.kept),
        name=lp.name,
        integrality=integers_at(lp, cols.kept),
    )
    axes = _axis(lp.num_rows, rows.kept, scales), _axis(lp.num_cols, cols.kept, cols.signs)
    return Reduction(lp, changed, *axes, shift)


def _agree(a: Floats, b: Floats, slack: Floats) -> NDArray[np.bool_]:
    return (a <= b + slack) & (b <= a + slack)


def _axis(size: int, kept: Ints, factors: Floats) -> Axis:
    classes, weights = np.full(size, -1, dtype=np.int32), np.zeros(size)
    classes[kept], weights[kept] = np.arange(len(kept)), factors
    return Axis(classes, weights)
