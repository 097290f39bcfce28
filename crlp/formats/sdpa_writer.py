"""Writes SDPA's sparse format, which knows only free variables, blocks and a minimisation."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from crlp.arrays import row_of_entries, stacked
from crlp.cones import Semidefinite
from crlp.formats.errors import FormatError
from crlp.formats.sdpa_reader import OWN_COMMENT
from crlp.model import ConvexProgram, LinearProgram

_LINES_AT_ONCE = 100_000


def inequalities(lp: LinearProgram) -> tuple[LinearProgram, sparse.csr_array]:
    """`lp` with free variables, and rows with only a lower bound, which make the diagonal block.

    The matrix takes the duals of those rows to the duals of the rows of `lp`.
    """
    lower, upper = np.append(lp.row_lower, lp.col_lower), np.append(lp.row_upper, lp.col_upper)
    identity = sparse.eye_array(len(lower), format="csr")
    has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
    selection = stacked([identity[has_lower], -identity[has_upper]])
    sides = np.append(lower[has_lower], 0.0 - upper[has_upper])
    A = selection @ stacked([lp.A, sparse.eye_array(lp.num_cols, format="csr")])
    form = LinearProgram(lp.c, A, sides, np.inf, -np.inf, np.inf, lp.maximize, lp.offset)
    return form, selection[:, : lp.num_rows].T.tocsr()


def check_writable(model: ConvexProgram) -> None:
    for is_present, what in (
        (model.Q is not None, "a quadratic objective"),
        *((part.kind is not Semidefinite, f"{part.kind.NAME} cones") for part in model.cones.parts),
        (model.lp.integrality is not None, "integer variables"),
    ):
        if is_present:
            raise FormatError(f"an SDPA file cannot hold {what}")


def notes(lp: LinearProgram) -> list[str]:
    """What other readers will not see."""
    found = ["other solvers will minimise the negated objective"] if lp.maximize else []
    return found + ["other solvers will not see the objective's constant"] * bool(lp.offset)


def pieces(model: ConvexProgram) -> Iterator[str]:
    lp, cones = inequalities(model.lp)[0], model.cones
    orders = Semidefinite.orders(cones.layout)
    if lp.maximize or lp.offset:
        sense = "maximisation" if lp.maximize else "minimisation"
        yield OWN_COMMENT.format(sense=sense, offset=lp.offset) + "\n"
    stated_orders = orders.tolist() + [-lp.num_rows] * (lp.num_rows > 0)
    for line in (
        [lp.num_cols],
        [len(stated_orders)],
        stated_orders,
        model.minimising().lp.c.tolist(),
    ):
        yield " ".join(map(repr, line)) + "\n"

    # F₀ is one more column, before the others.
    constants = sparse.csr_array(np.append(0.0 - cones.b, lp.row_lower)[:, None])
    entries = sparse.hstack([constants, stacked([cones.A, lp.A])], format="csr")
    rows = row_of_entries(entries)
    firsts = np.append(cones.layout.firsts, len(cones.b))
    blocks = np.searchsorted(firsts, rows, side="right") - 1
    places = rows - firsts[blocks]
    i, j = np.divmod(places, np.append(orders, 1)[blocks])
    j = np.where(blocks == len(orders), places, j)

    written = np.flatnonzero(i <= j)
    written = written[np.argsort(entries.indices[written], kind="stable")]
    columns = entries.indices, blocks + 1, i + 1, j + 1, entries.data
    for start in range(0, len(written), _LINES_AT_ONCE):
        chosen = written[start : start + _LINES_AT_ONCE]
        yield "".join(
            map("{} {} {} {} {!r}\n".format, *(each[chosen].tolist() for each in columns))
        )
