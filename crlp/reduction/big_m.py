"""Makes big Ms as small as a known point allows.

In `x <= 1e9 y`, a solver takes y = 1e-7 for zero and so gets 100 units of x for nothing. But if x
costs 2 and a point of value 5,000 is known, no better point has x above 2,500. So `x <= 2500 y` has
the same optimum, and gives nothing away.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import Floats, raw_csr, row_of_entries
from crlp.model import LinearProgram

_PASSES = 8  # each carries bounds one row further
_MARGIN = 1e-9  # of the terms of a sum; far more than its rounding
_LEAST_GAIN = 2  # a coefficient is changed only if it shrinks by this factor


@dataclass(frozen=True)
class _Inequalities:
    """A x <= sides."""

    A: sparse.csr_array
    sides: Floats


@dataclass(frozen=True)
class _Box:
    lower: Floats
    upper: Floats


def with_smaller_big_ms(lp: LinearProgram, value: float) -> LinearProgram | None:
    """A minimisation with no new integer points, and all those of `lp` that cost at most `value`.

    It is None if no coefficient of a binary variable shrinks.
    """
    assert lp.integrality is not None
    is_binary = lp.integrality & (lp.col_lower == 0) & (lp.col_upper == 1)
    with np.errstate(over="ignore", invalid="ignore"):
        box = _implied_box(lp, value, is_binary)
        return _clipped(lp, box, is_binary)


def _implied_box(lp: LinearProgram, value: float, is_binary: NDArray[np.bool_]) -> _Box:
    """Bounds that hold at every point that costs at most `value`. Binaries keep their own."""
    most_cost = value - lp.offset + _MARGIN * (abs(value) + abs(lp.offset))
    A = sparse.vstack([lp.A, -lp.A, sparse.csr_array(lp.c[None])], format="csr")
    sides = np.concatenate([lp.row_upper, -lp.row_lower, [most_cost]])
    has_side = np.isfinite(sides)
    rows = _Inequalities(A[has_side], sides[has_side])
    box = _Box(lp.col_lower, lp.col_upper)
    for _ in range(_PASSES):
        box = _propagated(rows, box)
    return _Box(np.where(is_binary, 0.0, box.lower), np.where(is_binary, 1.0, box.upper))


def _propagated(rows: _Inequalities, box: _Box) -> _Box:
    """No term can exceed what its row leaves when all other terms are at their least."""
    a, cols, row_of = rows.A.data, rows.A.indices, row_of_entries(rows.A)

    def row_total(terms: NDArray[np.generic]) -> Floats:
        """For each entry, the sum over its row."""
        return np.bincount(row_of, terms, len(rows.sides))[row_of].astype(np.float64)

    least = a * np.where(a > 0, box.lower[cols], box.upper[cols])
    is_endless = ~np.isfinite(least)
    least[is_endless] = 0.0
    side = rows.sides[row_of]
    margin = _MARGIN * (np.abs(side) + row_total(np.abs(least)))
    room = side - (row_total(least) - least) + margin
    others_are_finite = row_total(is_endless) == is_endless
    is_known = others_are_finite & np.isfinite(room)

    lower, upper = box.lower.copy(), box.upper.copy()
    gives_upper, gives_lower = is_known & (a > 0), is_known & (a < 0)
    np.minimum.at(upper, cols[gives_upper], room[gives_upper] / a[gives_upper])
    np.maximum.at(lower, cols[gives_lower], room[gives_lower] / a[gives_lower])
    return _Box(lower, upper)


def _clipped(lp: LinearProgram, box: _Box, is_binary: NDArray[np.bool_]) -> LinearProgram | None:
    """If a row can exceed its side by at most e, a coefficient of e switches it off as M does."""
    cols, row_of = lp.A.indices, row_of_entries(lp.A)

    def by_row(terms: Floats) -> Floats:
        return np.bincount(row_of, terms, lp.num_rows).astype(np.float64)

    # A row with only a lower side is turned round. One with two sides cannot be switched off.
    has_lower, has_upper = np.isfinite(lp.row_lower), np.isfinite(lp.row_upper)
    sign = np.where(has_upper, 1.0, -1.0)
    side = np.where(has_upper, lp.row_upper, -lp.row_lower)
    a = sign[row_of] * lp.A.data

    largest = a * np.where(a > 0, box.upper[cols], box.lower[cols])
    margin = _MARGIN * (np.abs(side) + by_row(np.abs(largest)))
    excess = np.maximum(np.ceil(by_row(largest) - side + margin), 1.0)
    is_switch = is_binary[cols] & (has_lower != has_upper)[row_of]
    shrinks = is_switch & (np.abs(a) >= _LEAST_GAIN * excess[row_of])
    if not shrinks.any():
        return None

    # A positive M switches its row on at y = 1, so the side moves with it. The large numbers
    # are subtracted first, which is exact where they nearly cancel.
    clipped = np.where(shrinks, np.sign(a) * excess[row_of], a)
    moves_side = shrinks & (a > 0)
    side = side - by_row(np.where(moves_side, a, 0.0))
    side = side + by_row(np.where(moves_side, clipped, 0.0))
    A = sparse.csr_array((sign[row_of] * clipped, cols, lp.A.indptr), lp.A.shape)
    return lp.derive(
        A=raw_csr(A),
        row_lower=np.where(has_upper, lp.row_lower, -side),
        row_upper=np.where(has_upper, side, lp.row_upper),
    )
