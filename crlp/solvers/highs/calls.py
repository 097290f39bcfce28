"""Gives HiGHS a model, and takes its answer as a Solution."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scipy import sparse

from crlp.arrays import raw_csr
from crlp.formats.errors import naming
from crlp.model import ConvexProgram, Model, Solution, linear_part
from crlp.solvers.highs import ending, engine
from crlp.solvers.highs.engine import Listener, LogLine, Report, Task
from crlp.solvers.request import Request

_STATUSES = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "infeasible_or_unbounded",
    "kTimeLimit": "time_limit",
    "kIterationLimit": "iteration_limit",
    "kSolutionLimit": "iteration_limit",  # of nodes
    "kInterrupt": "unknown",
    "kUnknown": "unknown",
    "kObjectiveBound": "unknown",
    "kObjectiveTarget": "unknown",
}
_VERDICTS = ("optimal", "infeasible", "unbounded")

_LEAST_IN_PARALLEL = 3000  # rows, columns and nonzeros; below this, workers only cost their start


def model_of(model: Model) -> engine.Model:
    lp, hessian = linear_part(model), None
    if isinstance(model, ConvexProgram) and model.Q is not None:
        triangle = raw_csr(sparse.triu(model.Q, format="csr"))
        hessian = triangle.indptr, triangle.indices, triangle.data
    cols, rows = (lp.col_lower, lp.col_upper), (lp.row_lower, lp.row_upper)
    matrix = lp.A.indptr, lp.A.indices, lp.A.data
    return engine.Model(lp.c, lp.offset, lp.maximize, cols, rows, *matrix, lp.integrality, hessian)


def task_for(request: Request, settings: Mapping[str, Any], **wishes: Any) -> Task:
    """HiGHS takes half of the threads, as it would of a machine's. The user's options win."""
    threads = (request.threads + 1) // 2 if request.model.size >= _LEAST_IN_PARALLEL else 1
    options = {"threads": threads, "output_flag": request.verbose, **settings, **request.options}
    return Task(model_of(request.model), options, request.remaining(), **wishes)


def run(task: Task, of_search: Listener = lambda event: None) -> Report:
    """The run is ended when this returns or raises. `of_search` hears what a search tells."""

    def listener(event: Any) -> Any:
        if isinstance(event, LogLine):
            return _log(event, task.options.get("log_file"))
        return of_search(event)

    return ending.run(task, listener)


def _log(line: LogLine, path: Any) -> None:
    if line.to_console:
        print(line.text, end="", file=sys.stdout, flush=True)
    if path:
        with naming(str(path)), Path(str(path)).open("a", encoding="utf-8") as file:
            file.write(line.text)


def solution_of(report: Report) -> Solution:
    status = _STATUSES.get(report.status, "error")
    has_bound = status not in ("infeasible", "unbounded", "infeasible_or_unbounded", "error")
    return Solution(
        status,
        x=None if status in ("infeasible", "infeasible_or_unbounded") else report.x,
        row_duals=report.row_duals,
        col_duals=report.col_duals,
        primal_ray=report.primal_ray,
        dual_ray=report.dual_ray,
        message="" if status in _VERDICTS else f"HiGHS: {report.words}",
        iterations=report.iterations,
        bound=report.bound if has_bound else None,
        nodes=report.nodes,
    )
