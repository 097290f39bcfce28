"""Has HiGHS pivot, from a basis or from none, and gives the basis at which it ends."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import highspy
import numpy as np
from numpy.typing import NDArray

from crlp.model import LinearProgram, Solution
from crlp.solvers.highs import calls
from crlp.solvers.workers import Worker

LOWER, BASIC, UPPER, ZERO = range(4)  # as in HighsBasisStatus
Statuses: TypeAlias = NDArray[np.int64]

_LEAST_IN_THREAD = 2000  # nonzeros; a smaller model is done before Ctrl-C would be missed


@dataclass(frozen=True)
class Pivoting:
    answer: Solution
    statuses: Statuses | None  # of the columns and then the rows


def pivot(lp: LinearProgram, options: Mapping[str, Any], start: Statuses | None = None) -> Pivoting:
    highs = calls.start(options)
    if not calls.load(highs, lp):
        return Pivoting(Solution("error", message="HiGHS refused the model"), None)
    if start is not None:
        highs.setBasis(basis_of(start[lp.num_cols :], start[: lp.num_cols]))
    if lp.A.nnz < _LEAST_IN_THREAD:
        answer = calls.run(highs)
    else:
        try:
            answer = Worker(lambda: calls.run(highs)).result()
        finally:
            calls.stop(highs)
    basis = highs.getBasis()
    if not basis.valid:
        return Pivoting(answer, None)
    rows, cols = calls.statuses(basis)
    return Pivoting(answer, np.append(cols, rows))


def basis_of(rows: Statuses, cols: Statuses) -> highspy.HighsBasis:
    basis = highspy.HighsBasis()
    basis.row_status = list(map(highspy.HighsBasisStatus, rows.tolist()))
    basis.col_status = list(map(highspy.HighsBasisStatus, cols.tolist()))
    return basis
