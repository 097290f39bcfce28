"""Constraints in the form G x <= h, in which the paper counts its sizes."""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from crlp.arrays import Floats
from crlp.model.stated import Terms


def inequalities(
    A: sparse.csr_array, bounds: Mapping[str, Floats], stated: Mapping[str, Terms]
) -> tuple[sparse.csr_array, Floats, dict[str, Terms]]:
    """G, h, and the `stated` integers and fractions, which move with their rows.

    Both mappings have the names of the parts of a LinearProgram as their keys.
    """
    identity = sparse.eye_array(A.shape[1], format="csr")
    blocks, limits, count = [], [], 0
    stated_rows, stated_limits = [], []
    for matrix, part, sign in (
        (A, "row_upper", 1),
        (A, "row_lower", -1),
        (identity, "col_upper", 1),
        (identity, "col_lower", -1),
    ):
        bound = bounds[part]
        finite = np.isfinite(bound)
        if part in stated:
            finite[stated[part].places] = True
        new_rows = np.where(finite, count + np.cumsum(finite) - 1, -1)
        count += int(finite.sum())
        blocks.append(sign * matrix[np.flatnonzero(finite)])
        limits.append(sign * bound[finite] + 0.0)
        if part in stated:
            stated_limits.append(stated[part].moved(new_rows, 1, sign))
        if matrix is A and "A" in stated:
            stated_rows.append(stated["A"].moved(new_rows, A.shape[1], sign))
    moved = {part: stated[part] for part in ("c", "offset") if part in stated}
    for part, pieces in (("A", stated_rows), ("row_upper", stated_limits)):
        if pieces:
            moved[part] = Terms.joined(pieces)
    return sparse.vstack(blocks, format="csr"), np.concatenate(limits), moved
