"""What all of CVXOPT's methods need: its matrices, its options, and a way to stop it."""

from collections.abc import Callable
from enum import Enum
from typing import Any

import numpy as np

from crlp.arrays import Matrix
from crlp.clock import OutOfTime
from crlp.runtime import require

OPTIONS = ("show_progress", "abstol", "reltol", "feastol", "maxiters", "refinement")
# CVXOPT's own tolerances are on norms and can fall short of the check, which is on each entry.
CAREFUL = {"abstol": 1e-9, "reltol": 1e-9, "feastol": 1e-9, "refinement": 2}


class Care(Enum):
    """The ways to run it, in the order in which they are tried, and the record's words for them."""

    USUAL = ""
    TIGHT = "with tighter tolerances"
    ANY_RANK = "without the need for full rank"


def converted(M: Matrix) -> Any:
    cvxopt = require("cvxopt")
    if isinstance(M, np.ndarray):
        return cvxopt.matrix(M.copy("F")) if M.size else cvxopt.matrix(0.0, (*M.shape, 1)[:2])
    # CVXOPT assembles a matrix by insertion, which is fast only in the order of its columns.
    entries = M.tocsc().tocoo()
    return cvxopt.spmatrix(
        entries.data.tolist(), entries.row.tolist(), entries.col.tolist(), M.shape, "d"
    )


def timed(factor: Callable[..., Any], remaining: Callable[[], float]) -> Callable[..., Any]:
    """A factorisation that looks at the clock in each iteration, since CVXOPT has no limit."""

    def in_time(*arguments: Any) -> Any:
        if remaining() <= 0:
            raise OutOfTime
        return factor(*arguments)

    return in_time
