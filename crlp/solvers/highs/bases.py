"""Has HiGHS pivot or cross over, and gives the basis at which it ends."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crlp.arrays import INDEX_LIMIT, Floats
from crlp.model import LinearProgram, Solution
from crlp.model.basis import BASIC, LOWER, UPPER, Statuses
from crlp.solvers.highs import calls, options
from crlp.solvers.highs.engine import Basis, Optimum, Task
from crlp.solvers.request import Request


@dataclass(frozen=True)
class Pivoting:
    answer: Solution
    statuses: Statuses | None  # of the columns and then the rows
    is_stopped: bool  # by one of the user's limits


def pivot(
    request: Request,
    start: Statuses | None = None,
    most_pivots: int = INDEX_LIMIT,
    *,
    by_simplex: bool = True,
    presolve: bool = True,
) -> Pivoting:
    """The two switches overrule the user's options."""
    forced: dict[str, Any] = {"solver": "simplex"} if by_simplex else {}
    if not presolve:
        forced["presolve"] = "off"
    request, count = replace(request, options={**request.options, **forced}), request.lp.num_cols
    basis = None if start is None else Basis(start[count:], start[:count])
    limit = {"simplex_iteration_limit": min(most_pivots, INDEX_LIMIT)}
    return _run(calls.task_for(request, limit, start=basis, with_rays=True), request)


def cross_over(request: Request, x: Floats, y: Floats, reduced_costs: Floats) -> Pivoting:
    """From this optimum of a model whose rows are equalities."""
    optimum = Optimum(x, y, reduced_costs)
    return _run(calls.task_for(replace(request, options={}), {}, crossover_from=optimum), request)


def priced_by(vertex: Solution, lp: LinearProgram) -> Basis | None:
    """A start with the duals of this optimum. If too many are zero, HiGHS chooses among them."""
    if vertex.status != "optimal" or vertex.row_duals is None or vertex.col_duals is None:
        return None
    sense = -1.0 if lp.maximize else 1.0
    rows, cols = (
        np.select([duals > 0, duals < 0], [LOWER, UPPER], BASIC)
        for duals in (sense * vertex.row_duals, sense * vertex.col_duals)
    )
    return Basis(rows, cols) if (len(rows), len(cols)) == lp.A.shape else None


def _run(task: Task, request: Request) -> Pivoting:
    report = calls.run(replace(task, with_basis=True))
    answer, end = calls.solution_of(report), report.basis
    is_stopped = answer.status == "time_limit" or (
        answer.status == "iteration_limit" and options.limits_iterations(request.options)
    )
    return Pivoting(answer, None if end is None else np.append(end.cols, end.rows), is_stopped)
