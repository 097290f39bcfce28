"""Has HiGHS pivot, from a basis or from none, and gives the basis at which it ends."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from crlp.model import LinearProgram, Solution
from crlp.solvers.highs import calls
from crlp.solvers.highs.engine import Basis

LOWER, BASIC, UPPER, ZERO = range(4)  # as in HighsBasisStatus
Statuses: TypeAlias = NDArray[np.int64]


@dataclass(frozen=True)
class Pivoting:
    answer: Solution
    statuses: Statuses | None  # of the columns and then the rows


def pivot(
    lp: LinearProgram, options: Mapping[str, Any], seconds: float, start: Statuses | None = None
) -> Pivoting:
    basis = None if start is None else Basis(start[lp.num_cols :], start[: lp.num_cols])
    task = calls.task_for(lp, options, seconds, start=basis, with_rays=True, with_basis=True)
    report = calls.run(task)
    end = report.basis
    return Pivoting(
        calls.solution_of(report), None if end is None else np.append(end.cols, end.rows)
    )
