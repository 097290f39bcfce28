"""Folding that sees through scaled rows and negated or complemented variables.

Each variable is measured from the centre of its range, which makes complementing a change of sign,
and each row is divided by a norm. The classes are then those of a model that holds every row and
column twice, once negated. A variable in the same class as its own negation can be fixed at its
centre, and such a row then always holds.

That model is four times the size, so it is built only for orbits and as a last resort. Instead
the kernel finds how each row and column is turned, on the small model that plain folding left, and
often shows that nothing is to be gained. Otherwise the turned model is refined as any other.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import (
    Floats,
    Ints,
    classify,
    dot,
    number_by_appearance,
    raw_csr,
    sum_by_class,
)
from crlp.kernel import native
from crlp.model import LinearProgram
from crlp.partition.classes import first_members
from crlp.reduction.fold import Source, integers_at, names_at, singled_out
from crlp.reduction.maps import Axis, Reduction

# Moving the origin cancels digits, so a moved bound is known only to this share of its terms.
_NOISE = 1e-14


@dataclass(frozen=True)
class _Orientation:
    """One side of a signed partition, without the members that equal their own negation."""

    kept: Ints
    classes: Ints  # of the kept members, in order of first appearance
    signs: Floats  # of the kept members, relative to the first of their class
    firsts: Ints  # of each class, as an index of the model


def scaled_fold(plain: Reduction, source: Source, by_signs: bool) -> Reduction:
    """The smallest of `plain` and of a reduction for each norm under which rows can be compared.

    `by_signs` tells that `source` is colour refinement.
    """
    lp, best = plain.original, plain
    if (lp.row_lower > lp.row_upper).any() or (lp.col_lower > lp.col_upper).any():
        return plain
    largest = _largest_in_rows(lp.A)
    base, firsts = plain, first_members(plain.rows)
    if not by_signs or (np.abs(largest[firsts][plain.rows] - largest) > _NOISE * largest).any():
        base, firsts = Reduction.identity(lp), np.arange(lp.num_rows, dtype=np.int32)
    small, largest = base.lp, largest[firsts]
    centre, reach = _centres(small)
    sizes = np.bincount(base.rows).astype(np.float64), np.bincount(base.cols).astype(np.float64)
    bounds, noise = _moved_bounds(small, centre)
    bounds = _without_noise(bounds / largest, noise / largest)
    costs = lp.c[first_members(base.cols)]
    columns = _turned(reach, costs, small.integrality)

    for norm in _norms(bounds):
        scales, found, rows = 1 / (largest * norm), None, _turned(bounds / norm)
        if by_signs:
            A, colours, signs = small.A, (rows[0], columns[0]), (rows[1], columns[1])
            limits = plain.lp.num_rows, *best.lp.A.shape
            sides = native.orient(
                A.indptr, A.indices, A.data, scales, sizes, colours, signs, *limits
            )
            if sides is None:
                continue
            found = _refine_turned(base, source, scales, sides)
        found = found or _refine_doubled(base, source, scales, rows, columns)
        m, n = (len(side.firsts) for side in found)
        if m <= plain.lp.num_rows and (n, m) < best.lp.A.shape[::-1]:
            factors = scales[base.rows], norm[base.rows]
            best = _fold_turned(lp, *found, *factors, centre[base.cols]) or best
    return best


def _largest_in_rows(A: sparse.csr_array) -> Floats:
    largest, filled = np.ones(A.shape[0]), np.diff(A.indptr) > 0
    largest[filled] = np.maximum.reduceat(np.abs(A.data), A.indptr[:-1][filled])
    return largest


def _norms(bounds: Floats) -> list[Floats]:
    """The largest coefficient suits rows that are permutations of each other. The bound also suits
    rows that agree only in their sums, as in Example 1.1, but many rows have none but zero."""
    by_bound = np.abs(np.where(np.isfinite(bounds), bounds, 0.0)).max(axis=0, initial=0.0)
    by_bound[by_bound == 0] = 1.0
    return [np.ones(len(by_bound))] + ([by_bound] if (by_bound != by_bound[:1]).any() else [])


def _turned(
    bounds: Floats, costs: Floats | None = None, integers: NDArray[np.bool_] | None = None
) -> tuple[Ints, Floats]:
    """A colour that a member shares with its negation, and a sign to tell the two apart, or 0."""
    lower, upper = bounds
    signs = (lower > -upper) - 1.0 * (lower < -upper)
    both = np.flatnonzero(np.isfinite(lower) & np.isfinite(upper))
    signs[both[np.abs(lower[both] + upper[both]) <= _NOISE * np.abs(upper[both])]] = 0.0
    if costs is not None:
        signs = np.where(costs != 0, np.sign(costs), signs)
    if integers is not None:
        signs[integers] = 1.0
    ends = np.where(signs < 0, -upper, lower), np.where(signs < 0, -lower, upper)
    colours = classify(*ends) if costs is None else classify(np.abs(costs), *ends)
    return (
        colours if integers is None else number_by_appearance(singled_out(colours, integers))
    ), signs


def _signed(A: sparse.csr_array, rows: Floats, cols: Floats) -> sparse.csr_array:
    """`A` with its rows and columns times these factors. Zeros stay in it."""
    data = np.repeat(rows, np.diff(A.indptr))
    data *= A.data
    if not (cols == 1).all():
        data *= cols.astype(np.int8)[A.indices]
    return sparse.csr_array((data, A.indices, A.indptr), shape=A.shape)


def _class_sums(A: sparse.csr_array, classes: Ints, count: int) -> sparse.csr_array:
    return sum_by_class(A, np.arange(A.shape[0], dtype=np.int32), classes, count)


def _refine_turned(
    base: Reduction,
    source: Source,
    scales: Floats,
    sides: tuple[tuple[Ints, Floats], tuple[Ints, Floats]],
) -> tuple[_Orientation, _Orientation] | None:
    """The exact classes, given the signs; None if a member of sign 0 is not its own negation."""
    A, members = base.original.A, (base.rows, base.cols)
    # The kernel's classes tell only what is certain, so they give the refinement a start.
    starts = (classes[k] for (classes, _), k in zip(sides, members, strict=True))
    rows, cols = (signs[k] for (_, signs), k in zip(sides, members, strict=True))
    factors = scales[base.rows]
    partition = source(_signed(A, factors * rows, cols), *starts)
    row_count, col_count = partition.shape
    if len(k := np.flatnonzero(rows == 0)):
        block = _signed(A[k], factors[k], cols)
        if _class_sums(block, partition.cols, col_count).nnz:
            return None
    if len(k := np.flatnonzero(cols == 0)):
        block = raw_csr(_signed(A[:, k], factors * rows, np.ones(len(k))).T)
        if _class_sums(block, partition.rows, row_count).nnz:
            return None
    return _oriented(partition.rows, rows), _oriented(partition.cols, cols)


def _refine_doubled(
    base: Reduction,
    source: Source,
    scales: Floats,
    rows: tuple[Ints, Floats],
    cols: tuple[Ints, Floats],
) -> tuple[_Orientation, _Orientation]:
    A = base.original.A
    A = _signed(A, scales[base.rows], np.ones(A.shape[1]))
    colours = (
        number_by_appearance(
            3 * np.tile(own[k], 2).astype(np.int64) + np.append(signs[k], -signs[k])
        )
        for (own, signs), k in ((rows, base.rows), (cols, base.cols))
    )
    doubled = source(raw_csr(sparse.block_array([[A, -A], [-A, A]], format="csr")), *colours)
    found = [np.split(classes, 2) for classes in (doubled.rows, doubled.cols)]
    first, second = (_oriented(np.minimum(*pair), np.sign(pair[1] - pair[0])) for pair in found)
    return first, second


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
    terms = np.abs(np.where(np.isfinite(bounds), bounds, 0.0))
    if not origin.any():
        return bounds, _NOISE * terms
    return bounds - lp.A @ origin, _NOISE * (terms + abs(lp.A) @ np.abs(origin))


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


def _oriented(labels: Ints, signs: NDArray[Any]) -> _Orientation:
    kept = np.flatnonzero(signs).astype(np.int32)
    classes = classify(labels[kept].astype(np.float64))
    firsts = kept[first_members(classes)]
    return _Orientation(kept, classes, 1.0 * signs[kept] * signs[firsts][classes], firsts)


def _fold_turned(
    lp: LinearProgram,
    rows: _Orientation,
    cols: _Orientation,
    scales: Floats,
    norm: Floats,
    centre: Floats,
) -> Reduction | None:
    """Write each row and column like the first of its class and fold, or give None if they differ.

    They can differ where the centres are so large that their noise hid a true difference. Here a
    variable that already looks like its leader is not moved, so the comparison is sharper.
    """
    shift = centre.copy()
    shift[cols.kept] -= cols.signs * centre[cols.firsts][cols.classes]
    factors = rows.signs * scales[rows.kept] * norm[rows.firsts][rows.classes]
    bounds, noise = (values[:, rows.kept] for values in _moved_bounds(lp, shift))
    bounds, noise = (np.where(factors < 0, v[::-1], v) for v in (bounds, noise))
    bounds, noise = bounds * factors, noise * np.abs(factors)
    firsts = first_members(rows.classes)
    leading, slack = bounds[:, firsts[rows.classes]], 4 * (noise + noise[:, firsts[rows.classes]])
    if not ((bounds <= leading + slack) & (leading <= bounds + slack)).all():
        return None

    row_axis, col_axis = _axis(lp.num_rows, rows, factors), _axis(lp.num_cols, cols, cols.signs)
    A = _signed(lp.A[rows.firsts], factors[firsts], np.sign(col_axis.weights))
    folded = lp.derive(
        c=lp.c[cols.firsts] * np.bincount(cols.classes),
        A=_class_sums(A, np.maximum(col_axis.classes, 0), len(cols.firsts)),
        row_lower=bounds[0, firsts],
        row_upper=bounds[1, firsts],
        col_lower=lp.col_lower[cols.firsts],
        col_upper=lp.col_upper[cols.firsts],
        offset=lp.offset + dot(lp.c, shift),
        row_names=names_at(lp.row_names, rows.firsts),
        col_names=names_at(lp.col_names, cols.firsts),
        integrality=integers_at(lp, cols.firsts),
    )
    return Reduction(lp, folded, row_axis, col_axis, shift)


def _axis(size: int, side: _Orientation, factors: Floats) -> Axis:
    classes, weights = np.full(size, -1, dtype=np.int32), np.zeros(size)
    classes[side.kept] = side.classes
    weights[side.kept] = factors / np.bincount(side.classes)[side.classes]
    return Axis(classes, weights)
