"""The directions in which a point can move without end, as linear programs."""

import numpy as np

from crlp.arrays import stacked
from crlp.model.convex import ConvexProgram
from crlp.model.linear import LinearProgram


def recession_cone(lp: LinearProgram) -> LinearProgram:
    """The directions in which a point of `lp` can move without end."""
    sides = ("row_lower", "row_upper", "col_lower", "col_upper")
    bounds = {side: np.where(np.isinf(getattr(lp, side)), getattr(lp, side), 0.0) for side in sides}
    return lp.derive(offset=0.0, **bounds)


def flat_directions(model: ConvexProgram) -> LinearProgram:
    """Those that meet no linear bound, and along which the objective is linear."""
    lp, Q = model.lp, model.hessian
    flat = lp.derive(
        A=stacked([lp.A, Q]),
        row_lower=np.append(lp.row_lower, np.zeros(lp.num_cols)),
        row_upper=np.append(lp.row_upper, np.zeros(lp.num_cols)),
        row_names=None,
    )
    return recession_cone(flat)
