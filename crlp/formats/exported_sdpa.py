"""The folded model as an SDPA file has it, and the way back from an answer to that."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, stacked
from crlp.cones import Semidefinite
from crlp.formats import sdpa_writer
from crlp.formats.errors import FormatError
from crlp.formats.exported import gathered, unchecked_verdict
from crlp.formats.solutions.listing import Listing
from crlp.model import CLAIMS, LIMITS, ConvexProgram, Solution, as_convex, labels
from crlp.reduction.maps import Reduction


@dataclass(frozen=True)
class SdpaLiftMap:
    reduction: Reduction[Any]

    @property
    def negated(self) -> bool:
        return as_convex(self.reduction.lp).lp.maximize

    def exported(self) -> ConvexProgram:
        """A minimisation without a constant, whose linear rows are the diagonal block."""
        model = as_convex(self.reduction.lp).minimising()
        sdpa_writer.check_writable(model)
        if not model.num_cols:
            raise FormatError("the folded model has no variables, so solve it with crlp solve")
        lp = sdpa_writer.inequalities(model.lp)[0]
        # CSDP refuses a variable that occurs nowhere. Such a one gets a row that cannot bind.
        idle = np.setdiff1d(np.arange(lp.num_cols), np.append(lp.A.indices, model.cones.A.indices))
        rows = sparse.eye_array(lp.num_cols, format="csr")
        padding = stacked([rows[idle[lp.c[idle] <= 0]], -rows[idle[lp.c[idle] >= 0]]])
        lower = np.append(lp.row_lower, -np.ones(padding.shape[0]))
        padded = lp.derive(
            A=stacked([lp.A, padding]),
            row_lower=lower,
            row_upper=np.full(len(lower), np.inf),
            offset=0.0,
        )
        return model.with_lp(padded)

    def lift(self, listing: Listing) -> Solution:
        """What `listing` says about the original model, not yet checked."""
        if listing.status not in (*CLAIMS, *LIMITS) or listing.values is None:
            return self.reduction.lift(unchecked_verdict(listing))
        folded, model = as_convex(self.reduction.lp), self.exported()
        row_names, col_names = labels(model.lp)
        x = _by_place(listing.values, list(col_names))
        answer: dict[str, Any] = {"x": x, "message": listing.message}
        if listing.dual_entries is not None:
            y, z = _from_entries(listing.dual_entries, model)
        elif listing.duals is not None:
            y = _by_place(listing.duals, list(row_names))
            z = model.cones.flattened(listing.cone_duals or (), "folded model")
        else:
            return self.reduction.lift(Solution(listing.status, **answer))
        sense, to_rows = -1.0 if self.negated else 1.0, sdpa_writer.inequalities(folded.lp)[1]
        answer["row_duals"] = sense * (to_rows @ y[: to_rows.shape[1]])
        answer["cone_duals"] = folded.cones.vectors(sense * z)
        return self.reduction.lift(Solution(listing.status, **answer))


def _by_place(values: dict[str, float] | list[float], names: list[str]) -> Floats:
    return gathered(values, names, {name: k for k, name in enumerate(names)}, len(names))


def _from_entries(entries: Floats, model: ConvexProgram) -> tuple[Floats, Floats]:
    """The duals of the rows and of the cones. Each entry is a block, row, column and value."""
    cones = model.cones
    orders = np.append(Semidefinite.orders(cones.layout), model.num_rows)
    blocks, i, j = entries[:, :3].astype(np.int64).T - 1
    is_known = (blocks >= 0) & (blocks < len(orders)) & (np.minimum(i, j) >= 0)
    if not is_known.all() or (np.maximum(i, j) >= orders[blocks]).any():
        raise FormatError("the solution is of another model: its blocks do not fit this one's")
    firsts = np.append(cones.layout.firsts, len(cones.b))[blocks]
    strides = np.where(blocks == len(cones), 0, orders[blocks])
    duals = np.zeros(len(cones.b) + model.num_rows)
    duals[firsts + strides * i + j] = duals[firsts + strides * j + i] = entries[:, 3]
    return duals[len(cones.b) :], duals[: len(cones.b)]
