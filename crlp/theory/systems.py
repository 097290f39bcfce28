"""Systems of linear equations (Lemma 7.1 with c = 0)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from crlp.arrays import Matrix, raw_csr
from crlp.model import LinearProgram, Solution
from crlp.reduction import Reduction, reduce
from crlp.solving import solve


def _as_model(A: Matrix, b: ArrayLike) -> LinearProgram:
    A = raw_csr(A)
    return LinearProgram(np.zeros(A.shape[1]), A, b, b, col_lower=-np.inf)


def reduce_system(A: Matrix, b: ArrayLike, **options: Any) -> Reduction:
    """Fold A x = b into `r.lp.A @ z = r.lp.row_upper`; `r.lift(z)` then solves the original.

    `options` are those of `crlp.reduce`.
    """
    return reduce(_as_model(A, b), **options)


def solve_system(A: Matrix, b: ArrayLike, **options: Any) -> Solution:
    """Reduce, solve and lift A x = b, of any shape and rank. `options` are those of `crlp.solve`.

    The status is "optimal" with a checked `x`, or "infeasible".

    >>> solve_system([[2, 1], [1, 2]], [3, 3]).x
    array([1., 1.])
    """
    return solve(_as_model(A, b), **options)
