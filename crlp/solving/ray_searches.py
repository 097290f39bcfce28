"""Models that always have an optimum, which is a ray of the given model if it has any."""

import numpy as np
from scipy import sparse

from crlp.checking.rays import recession_cone
from crlp.model import LinearProgram, Solution, minimising


def least_violation(lp: LinearProgram) -> LinearProgram:
    """If `lp` is infeasible, the row duals of this model are a dual ray."""
    identity = sparse.eye_array(lp.num_rows, format="csc")
    slacks = sparse.hstack(
        [identity[:, np.isfinite(lp.row_lower)], -identity[:, np.isfinite(lp.row_upper)]]
    )
    count = slacks.shape[1]
    return LinearProgram(
        np.append(np.zeros(lp.num_cols), np.ones(count)),
        sparse.hstack([lp.A, slacks]),
        lp.row_lower,
        lp.row_upper,
        np.append(lp.col_lower, np.zeros(count)),
        np.append(lp.col_upper, np.full(count, np.inf)),
    )


def steepest_direction(lp: LinearProgram) -> LinearProgram:
    """If `lp` is unbounded, the optimum of this model is a primal ray."""
    cone = recession_cone(minimising(lp))
    return cone.derive(
        col_lower=np.maximum(cone.col_lower, -1.0), col_upper=np.minimum(cone.col_upper, 1.0)
    )


SEARCHES = (
    (least_violation, lambda found: Solution("infeasible", dual_ray=found.row_duals)),
    (steepest_direction, lambda found: Solution("unbounded", primal_ray=found.x)),
)
