"""How HiGHS stops, and what is kept of a search that is killed.

Simplex and IPX notice a request to stop. Branch and bound does not while it is in a root LP or a
sub-MIP, but those keep to a time limit that was set at the start. HiGHS never runs in the caller's
thread: it ties a number of workers to each thread, which the caller's own use of highspy, or a
fork, would then trip over.
"""

from typing import Any

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, dot
from crlp.concurrency import placement
from crlp.concurrency.placement import Call, Stops
from crlp.concurrency.processes import ChildLost
from crlp.model.basis import BASIC
from crlp.solvers import effort
from crlp.solvers.highs import engine
from crlp.solvers.highs.engine import Listener, LogLine, Progress, Report, Task
from crlp.solvers.highs.options import can_stop, writes_files

# For each row, column and nonzero: a search's first heuristic, or crossover, which is one step.
_SECONDS_OF_SEARCH = 1e-5
_SPARSE_LU = 7.5  # times as slow as a dense factorisation, once it fills in
_REFUSED_COEFFICIENT = 1e15  # by HiGHS's defaults; we allow it, but its search can then crash


def run(task: Task, listener: Listener) -> Report:
    watch = _Watch(task, listener)
    try:
        report = placement.run(_call(task), watch.hear, watch.hear_on_trial)
    except _Enough:
        return watch.cut_short("kInterrupt", "Interrupted by user")
    except ChildLost as error:
        return watch.cut_short("kSolveError", str(error))
    finally:
        watch.release_log()
    # A trial may have got further than the run that followed it.
    if report is None or (report.status == "kTimeLimit" and report.x is None and watch.has_point):
        return watch.cut_short("kTimeLimit", "Time limit reached")
    return report


def _call(task: Task) -> Call[Report]:
    model = task.model
    is_linear = model.integrality is None and model.hessian is None
    stops, step = Stops.ON_REQUEST, _SECONDS_OF_SEARCH * model.size
    if task.crossover_from is not None:
        step = max(step, _SPARSE_LU * effort.of_dense(len(model.rows[0])))
    elif is_linear and can_stop(task.options):
        step = max(effort.of_passes(model.size), _SPARSE_LU * _seconds_to_start(task))
    else:
        may_crash = np.abs(model.data).max(initial=0.0) >= _REFUSED_COEFFICIENT
        stops, step = Stops.AT_LIMIT, np.inf if may_crash else step
    return Call(
        engine.perform,
        task,
        stops,
        step,
        writes_files=writes_files(task.options),
        met_limit=lambda report: report.status == "kTimeLimit",
    )


def _seconds_to_start(task: Task) -> float:
    """To factorise a given basis. That from crossover can be far denser than simplex's own."""
    if task.start is None:
        return 0.0
    model, rows, cols = task.model, task.start.rows != BASIC, task.start.cols == BASIC
    if _SPARSE_LU * (dense := effort.of_dense(rows.sum())) <= placement.BRIEF_SECONDS:
        return dense
    A = sparse.csr_array((model.data, model.indices, model.indptr), (len(rows), len(cols)))
    return effort.of_basis(A[rows][:, cols])


class _Enough(Exception):
    """The listener wants no more of this search."""


class _Watch:
    """Passes on what HiGHS tells. A trial's log is held back, so that the user gets only one."""

    def __init__(self, task: Task, listener: Listener) -> None:
        self._costs, self._listener = task.model.c, listener
        self._held_log: list[LogLine] = []
        self._x: Floats | None = None
        self._bound: float | None = None
        self._nodes = 0

    @property
    def has_point(self) -> bool:
        return self._x is not None

    def hear_on_trial(self, event: Any) -> Any:
        return self._held_log.append(event) if isinstance(event, LogLine) else self.hear(event)

    def release_log(self) -> None:
        for line in self._held_log:
            self._listener(line)

    def hear(self, event: Any) -> Any:
        if isinstance(event, LogLine):
            self._held_log.clear()
        if not isinstance(event, Progress):
            return self._listener(event)
        self._nodes = max(self._nodes, event.nodes)
        if event.x is None:
            self._bound = event.bound if self._bound is None else max(self._bound, event.bound)
        elif self._x is None or dot(self._costs, event.x - self._x) < 0:
            self._x = event.x
        if self._listener(event):
            raise _Enough
        return False

    def cut_short(self, status: str, words: str) -> Report:
        return Report(status, words, x=self._x, bound=self._bound, nodes=self._nodes)
