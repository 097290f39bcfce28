"""A model in the form in which the paper counts its sizes."""

import numpy as np
from scipy import sparse

from crlp.model.linear import LinearProgram
from crlp.model.stated import Terms


def inequality_form(lp: LinearProgram) -> LinearProgram:
    """See `LinearProgram.to_inequality_form`. Kept integers and fractions move with their rows."""
    identity = sparse.eye_array(lp.num_cols, format="csr")
    blocks, limits, count = [], [], 0
    stated_rows, stated_limits = [], []
    for matrix, part, sign in (
        (lp.A, "row_upper", 1),
        (lp.A, "row_lower", -1),
        (identity, "col_upper", 1),
        (identity, "col_lower", -1),
    ):
        bound = getattr(lp, part)
        finite = np.isfinite(bound)
        if part in lp.stated:
            finite[lp.stated[part].places] = True
        new_rows = np.where(finite, count + np.cumsum(finite) - 1, -1)
        count += int(finite.sum())
        blocks.append(sign * matrix[np.flatnonzero(finite)])
        limits.append(sign * bound[finite] + 0.0)
        if part in lp.stated:
            stated_limits.append(lp.stated[part].moved(new_rows, 1, sign))
        if matrix is lp.A and "A" in lp.stated:
            stated_rows.append(lp.stated["A"].moved(new_rows, lp.num_cols, sign))
    form = LinearProgram(
        lp.c,
        sparse.vstack(blocks, format="csr"),
        row_upper=np.concatenate(limits),
        col_lower=-np.inf,
        maximize=lp.maximize,
        offset=lp.offset,
        col_names=lp.col_names,
        name=lp.name,
        integrality=lp.integrality,
    )
    stated = {part: lp.stated[part] for part in ("c", "offset") if part in lp.stated}
    for part, pieces in (("A", stated_rows), ("row_upper", stated_limits)):
        if pieces:
            stated[part] = Terms.joined(pieces)
    return form.derive(stated=stated, rounding_note=lp.rounding_note)
