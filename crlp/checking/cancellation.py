"""How much columns that nearly cancel can gain from reduced costs that are almost zero.

Take a line a + b t through Unix times t. Alone, b can move by only 1e-9 before it breaks a row, so
a reduced cost of 1e3 looks harmless. But if a moves the other way, b can move by 1.
"""

import numpy as np
from numpy.typing import NDArray

from crlp.arrays import Floats, dot, row_of_entries
from crlp.checking.least_squares import regular_gram
from crlp.checking.sizes import inverse
from crlp.checking.sums import Sums
from crlp.checking.tolerances import ROUNDING

_MOST_COLUMNS = 300  # which limits the work. Columns of data are long, so the longest are taken


def gain_by_cancelling(sums: Sums, dual_terms: Floats, tolerance: float) -> float:
    """The gain of a move that changes no row by more than its size.

    With B the movable columns in units of those sizes, and d their reduced costs, the move
    (BᵗB)⁻¹ d gains most for its effect on the rows. `dual_terms` has the sum of the magnitudes of
    the terms of each reduced cost.
    """
    A = sums.lp.A
    if np.array_equal(A.data, A.data.astype(np.int16)):
        return 0.0  # such small whole numbers have too few digits to cancel far
    # A row with one entry and next to no dual is a bound that does not hold its column.
    is_loose = np.diff(A.indptr) == 1
    entries = A.indptr[:-1][is_loose]
    prices = np.abs(A.data[entries] * sums.y[is_loose])
    is_loose[is_loose] = prices <= tolerance * dual_terms[A.indices[entries]]
    reduced_costs = sums.reduced_costs + (sums.y * is_loose) @ A

    cols = _movable_columns(sums, tolerance * dual_terms)
    row_sizes = np.where(sums.sizes.rows > 0, sums.sizes.rows, sums.terms)
    B = A[:, cols]
    B.data *= (inverse(row_sizes) * ~is_loose)[row_of_entries(B)]
    units = inverse(np.bincount(B.indices, np.abs(B.data), len(cols)).astype(np.float64))
    B.data *= units[B.indices]
    d = reduced_costs[cols] * units
    if not (d.any() and np.isfinite(d).all() and np.isfinite(B.data).all()):
        return 0.0
    try:
        move = np.linalg.solve(regular_gram((B.T @ B).toarray()), d)
    except np.linalg.LinAlgError:
        return 0.0
    # Cancelling counts only so far that the rounding of the data stays within the tolerance.
    least_effect = ROUNDING / tolerance * (abs(B) @ np.abs(move)).max()
    effect = max(np.abs(B @ move).max(), least_effect)
    return abs(dot(d, move)) / effect if effect > 0 else 0.0


def _movable_columns(sums: Sums, negligible: Floats) -> NDArray[np.intp]:
    """Those that neither a cost nor a near bound holds."""
    lp = sums.lp
    is_unpriced = np.abs(sums.reduced_costs) <= negligible
    has_room = lp.col_upper - lp.col_lower > 2 * np.maximum(np.abs(sums.x), sums.sizes.cols)
    cols = np.flatnonzero(is_unpriced & has_room)
    entries = np.bincount(lp.A.indices, minlength=lp.num_cols)[cols]
    return np.sort(cols[np.argsort(-entries, kind="stable")[:_MOST_COLUMNS]])
