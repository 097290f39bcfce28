"""Folding that sees through scaled rows and negated or complemented variables.

1. Each variable is measured from the centre of its range, and each row is divided by a norm.
2. What then differs only in sign is found by a signed partition.
3. Each row and column is rewritten like the first of its class, and the model is folded. A variable
   that is its own negation is fixed at its centre, and such a row then always holds.

The result is a guess until `verification` has confirmed it.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, canonical_csr, dot, rescaled, row_of_entries
from crlp.kernel import native
from crlp.partition.classes import Source, first_members
from crlp.partition.signed import (
    SignedClasses,
    SignedColours,
    SignedPartition,
    refine_doubled,
    refine_turned,
)
from crlp.reduction import centring
from crlp.reduction.centring import FAR_BOUND, NOISE, Intervals, Move
from crlp.reduction.fold import integers_at, names_at
from crlp.reduction.maps import Axis, Reduction

_MAY_CANCEL = 1e-9  # of the largest entry; a sum above this is no rounding error


@dataclass(frozen=True)
class _Comparison:
    """One way to compare the rows and columns of `base.original`.

    It is stated on `base.lp`, which is smaller where plain folding has already merged some.
    """

    base: Reduction
    largest: Floats  # each row is divided by its largest coefficient,
    norms: Floats  # and then by this
    rows: SignedColours
    cols: SignedColours
    reach: float  # of the bounds that decide the centres

    @property
    def scales(self) -> Floats:
        return 1 / (self.largest * self.norms)


def scaled_fold(
    plain: Reduction,
    source: Source,
    by_signs: bool,
    reach: float = FAR_BOUND,
    keeps_scale: np.ndarray | None = None,
) -> Reduction:
    """The smallest of `plain` and of a reduction for each way to compare rows.

    `by_signs` tells that `source` is colour refinement and no more, which allows a shortcut.
    Variables are moved only towards bounds within `reach`.
    The rows in `keeps_scale` may be negated, but not otherwise scaled.
    """
    lp, best = plain.original, plain
    if (lp.row_lower > lp.row_upper).any() or (lp.col_lower > lp.col_upper).any():
        return plain
    if keeps_scale is None:
        keeps_scale = np.zeros(lp.num_rows, dtype=bool)
    for comparison in _comparisons(plain, by_signs, reach, keeps_scale):
        partition = None
        if by_signs:
            guess = _guess_signs(comparison, plain, best)
            if guess is None:
                continue
            scales = comparison.scales[comparison.base.rows]
            partition = refine_turned(lp.A, scales, *guess, source)
        if partition is None:
            partition = _refine_without_guess(comparison, source)

        rows, cols = partition.shape
        if rows <= plain.lp.num_rows and (cols, rows) < (best.lp.num_cols, best.lp.num_rows):
            best = _fold(comparison, partition)
    return best


def _comparisons(
    plain: Reduction, by_signs: bool, reach: float, keeps_scale: np.ndarray
) -> list[_Comparison]:
    lp = plain.original
    largest = np.where(keeps_scale, 1.0, _largest_in_rows(lp.A))
    of_leaders = largest[first_members(plain.rows)][plain.rows]
    classes_scale_alike = (np.abs(of_leaders - largest) <= NOISE * largest).all()
    base = plain if by_signs and classes_scale_alike else Reduction.identity(lp)

    leaders = first_members(base.rows)
    largest = largest[leaders]
    centre = centring.centres(base.lp, reach)
    bounds = centring.centred_sides(base.lp, centre, largest)
    cols = centring.column_colours(base.lp, centre, lp.c[first_members(base.cols)])
    return [
        _Comparison(base, largest, norms, centring.row_colours(bounds.over(norms)), cols, reach)
        for norms in _norms(bounds, keeps_scale[leaders])
    ]


def _largest_in_rows(A: sparse.csr_array) -> Floats:
    largest, is_filled, sizes = np.ones(A.shape[0]), np.diff(A.indptr) > 0, np.abs(A.data)
    if not (sizes == 1).all():
        largest[is_filled] = np.maximum.reduceat(sizes, A.indptr[:-1][is_filled])
    return largest


def _norms(bounds: Intervals, keeps_scale: np.ndarray) -> list[Floats]:
    """The largest coefficient suits rows that are permutations of each other. The bound also suits
    rows that agree only in their sums, as in Example 1.1, but many rows have none but zero."""
    ones, ends = np.ones(len(keeps_scale)), bounds.magnitudes()
    larger_end = np.maximum(ends.lower, ends.upper)
    by_bound = np.where(keeps_scale | (larger_end == 0), 1.0, larger_end)
    chosen = by_bound[~keeps_scale]
    return [ones] if (chosen == chosen[:1]).all() else [ones, by_bound]


def _guess_signs(
    comparison: _Comparison, plain: Reduction, best: Reduction
) -> tuple[SignedColours, SignedColours] | None:
    """Of the original's rows and columns, by rounded sums; see kernel/refinement/signs.h.

    Those sums often show that the result could not be smaller than `best`. Then this gives None.
    """
    base, rows, cols = comparison.base, comparison.rows, comparison.cols
    A = base.lp.A
    sizes = np.bincount(base.rows).astype(float), np.bincount(base.cols).astype(float)
    found = native.orient(
        *(A.indptr, A.indices, A.data, comparison.scales, sizes),
        (rows.colours, cols.colours),
        (rows.signs, cols.signs),
        *(plain.lp.num_rows, best.lp.num_rows, best.lp.num_cols),
    )
    if found is None:
        return None
    of_rows, of_cols = found
    return SignedColours(*of_rows).at(base.rows), SignedColours(*of_cols).at(base.cols)


def _refine_without_guess(comparison: _Comparison, source: Source) -> SignedPartition:
    base = comparison.base
    A = rescaled(base.original.A, comparison.scales[base.rows])
    return refine_doubled(A, comparison.rows.at(base.rows), comparison.cols.at(base.cols), source)


def _fold(comparison: _Comparison, partition: SignedPartition) -> Reduction:
    """Each class is stated as its leader is, in the leader's own units and from its origin."""
    base, rows, cols = comparison.base, partition.rows, partition.cols
    lp = base.original

    scales = comparison.scales[base.rows]
    factors = rows.signs * scales[rows.kept] / scales[rows.leaders]
    row_axis, col_axis = _axis(lp.num_rows, rows, factors), _axis(lp.num_cols, cols, cols.signs)
    shift = _shift(centring.centres(lp, comparison.reach), cols)
    leading_rows = lp.A[rows.firsts]
    move = Move.of(leading_rows, shift)
    largest = comparison.largest[base.rows[rows.firsts]]
    folded = lp.derive(
        c=lp.c[cols.firsts] * np.bincount(cols.classes),
        A=_summed(leading_rows, largest, col_axis, len(cols.firsts)),
        row_lower=move.applied_to(lp.row_lower[rows.firsts]),
        row_upper=move.applied_to(lp.row_upper[rows.firsts]),
        col_lower=lp.col_lower[cols.firsts],
        col_upper=lp.col_upper[cols.firsts],
        offset=lp.offset + dot(lp.c, shift),
        row_names=names_at(lp.row_names, rows.firsts),
        col_names=names_at(lp.col_names, cols.firsts),
        integrality=integers_at(lp, cols.firsts),
    )
    return Reduction(lp, folded, row_axis, col_axis, shift)


def _shift(centre: Floats, cols: SignedClasses) -> Floats:
    """A variable is moved so that its centre is that of its leader, or is zero if it has none."""
    shift = centre.copy()
    shift[cols.kept] -= cols.signs * centre[cols.leaders]
    return np.where(np.abs(shift) > NOISE * np.abs(centre), shift, 0.0)


def _summed(A: sparse.csr_array, largest: Floats, cols: Axis, count: int) -> sparse.csr_array:
    """A D. The entries 0.1 π, 0.2 π and -0.3 π cancel only once they are divided by the largest."""
    sums = cols.summed(A, count)
    if not (np.abs(sums.data) <= _MAY_CANCEL * largest[row_of_entries(sums)]).any():
        return sums
    return canonical_csr(sums * (cols.summed(rescaled(A, 1 / largest), count) != 0))


def _axis(size: int, side: SignedClasses, factors: Floats) -> Axis:
    classes, weights = np.full(size, -1, dtype=np.int32), np.zeros(size)
    classes[side.kept] = side.classes
    weights[side.kept] = factors / np.bincount(side.classes)[side.classes]
    return Axis(classes, weights)
