"""How much columns that nearly cancel can gain from reduced costs that are almost zero.

Take a line a + b t through Unix times t. Alone, b can move by only 1e-9 before it breaks a row, so
a reduced cost of 1e3 looks harmless. But if a moves the other way, b can move by 1.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import dot
from crlp.checking.least_squares import regular_gram
from crlp.checking.sums import Sums
from crlp.checking.tolerances import ROUNDING

_MOST_COLUMNS = 300  # which limits the work. Columns of data are long, so the longest are taken


def gain_by_cancelling(sums: Sums, tolerance: float) -> float:
    """The gain of a move that changes no row by more than its size.

    With B the movable columns in units of those sizes, and d their reduced costs, the move
    (BᵗB)⁻¹ d gains most for its effect on the rows.
    """
    cols = _movable_columns(sums, tolerance)
    row_sizes = np.where(sums.sizes.rows > 0, sums.sizes.rows, sums.terms)
    weights = np.divide(1.0, row_sizes, out=np.zeros(len(row_sizes)), where=row_sizes > 0)
    B = sparse.diags_array(weights) @ sums.lp.A[:, cols]
    lengths = abs(B).sum(axis=0)
    units = np.divide(1.0, lengths, out=np.zeros(len(cols)), where=lengths > 0)
    B, d = B @ sparse.diags_array(units), sums.reduced_costs[cols] * units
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


def _movable_columns(sums: Sums, tolerance: float) -> NDArray[np.intp]:
    """Those that neither a cost nor a near bound holds."""
    lp = sums.lp
    is_unpriced = np.abs(sums.reduced_costs) <= tolerance * sums.dual_terms.total
    has_room = lp.col_upper - lp.col_lower > 2 * np.maximum(np.abs(sums.x), sums.sizes.cols)
    cols = np.flatnonzero(is_unpriced & has_room)
    entries = np.bincount(lp.A.indices, minlength=lp.num_cols)[cols]
    return np.sort(cols[np.argsort(-entries, kind="stable")[:_MOST_COLUMNS]])
