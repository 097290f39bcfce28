"""Systems of linear equations (Lemma 7.1 with c = 0)."""

from __future__ import annotations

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
    """Fold the linear equations A x = b (Lemma 7.1).

    Args:
        A: a dense or sparse matrix.
        b: the right-hand sides.
        **options: keywords of `crlp.reduce`, such as `iterate`.

    Returns:
        A `crlp.Reduction` r. If z solves `r.lp.A @ z = r.lp.row_upper`, then `r.lift(z)` solves the
        original.

    Raises:
        ValueError: `b` does not fit `A`, or a number is not finite.

    Examples:
        >>> from crlp import theory
        >>> theory.reduce_system([[2, 1], [1, 2]], [3, 3]).lp.A.toarray()
        array([[3.]])
    """
    return reduce(_as_model(A, b), **options)


def solve_system(A: Matrix, b: ArrayLike, **options: Any) -> Solution:
    """Fold and solve the linear equations A x = b, of any shape and rank (Lemma 7.1).

    Args:
        A: a dense or sparse matrix.
        b: the right-hand sides.
        **options: keywords of `crlp.solve`, such as `exact`.

    Returns:
        A `crlp.Solution`, whose status is "optimal" with a checked `x`, or "infeasible".

    Raises:
        ValueError: `b` does not fit `A`, or a number is not finite.

    Examples:
        >>> from crlp import theory
        >>> theory.solve_system([[2, 1], [1, 2]], [3, 3]).x
        array([1., 1.])
    """
    return solve(_as_model(A, b), **options)
