"""One run of HiGHS, from arrays to arrays.

A child process imports this too, so it uses no library but NumPy and highspy.
"""

import weakref
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import highspy
import numpy as np
from numpy.typing import NDArray

from crlp.concurrency.race import stopped_by

_Floats: TypeAlias = NDArray[np.float64]
_Kind = highspy.cb.HighsCallbackType
_IPM_INTERRUPT = int(_Kind.kCallbackIpmInterrupt)
_STATUSES = np.array([highspy.HighsBasisStatus(number) for number in range(5)], dtype=object)

# By default HiGHS refuses coefficients from 1e15, and takes costs and bounds from 1e20 as infinite.
# What is infinite is the model's to say, and folding or scaling can take a number past that.
_DEFAULTS = {
    "output_flag": False,
    **dict.fromkeys(("large_matrix_value", "infinite_cost", "infinite_bound"), np.inf),
}
_USUAL_SMALLEST, _SMALLEST = 1e-9, 1e-12  # HiGHS drops coefficients up to these


@dataclass(frozen=True)
class Model:
    c: _Floats
    offset: float
    maximize: bool
    cols: tuple[_Floats, _Floats]  # the lower and the upper bounds
    rows: tuple[_Floats, _Floats]
    indptr: NDArray[np.int32]
    indices: NDArray[np.int32]
    data: _Floats
    integrality: NDArray[np.bool_] | None
    # The upper triangle of Q by rows, as its starts, its columns and its values:
    hessian: tuple[NDArray[np.int32], NDArray[np.int32], _Floats] | None = None

    @property
    def size(self) -> int:
        return len(self.rows[0]) + len(self.c) + len(self.data)


@dataclass(frozen=True)
class Basis:
    """The HighsBasisStatus of each row and of each column, as numbers."""

    rows: NDArray[np.int64]
    cols: NDArray[np.int64]


@dataclass(frozen=True)
class Optimum:
    """Of a model whose rows are equalities."""

    x: _Floats
    row_duals: _Floats
    col_duals: _Floats


@dataclass(frozen=True)
class Task:
    model: Model
    options: Mapping[str, Any] = field(default_factory=dict)
    seconds: float = np.inf
    start: Basis | None = None
    first_point: NDArray[np.float64] | None = None  # for a search to try
    crossover_from: Optimum | None = None  # this asks for crossover in place of a solve
    with_rays: bool = False  # which can take a second solve
    with_basis: bool = False


@dataclass(frozen=True)
class Report:
    status: str  # the name of a HighsModelStatus
    words: str  # for that status
    iterations: int = 0
    x: _Floats | None = None
    row_duals: _Floats | None = None
    col_duals: _Floats | None = None
    primal_ray: _Floats | None = None
    dual_ray: _Floats | None = None
    basis: Basis | None = None
    bound: float | None = None
    nodes: int = 0
    dropped_entries: bool = False


# What a run tells its listener.


@dataclass(frozen=True)
class LogLine:
    text: str
    to_console: bool


@dataclass(frozen=True)
class Progress:
    """A search has a better point or a new bound. The answer is whether it should stop."""

    x: _Floats | None = None
    bound: float = -np.inf
    nodes: int = 0


@dataclass(frozen=True)
class WantsPoint:
    """A search would take a point below `value`. The answer is None, or a point and its value."""

    value: float


Listener: TypeAlias = Callable[[LogLine | Progress | WantsPoint], Any]


def start(options: Mapping[str, Any] | None = None) -> Any:
    """A silent instance of HiGHS with the given options."""
    # highspy.Highs refers to itself, so its model would stay until the garbage collector comes.
    highs = highspy._Highs()  # type: ignore[attr-defined]
    for name, value in {**_DEFAULTS, **(options or {})}.items():
        found, kind = highs.getOptionType(name)
        if found != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS has no option {name!r}")
        text = str(value).lower() if isinstance(value, bool | np.bool_) else str(value)
        is_taken = highs.setOptionValue(name, text) == highspy.HighsStatus.kOk
        # HiGHS wraps a large integer around, and stops reading one at an e.
        if is_taken and kind.name == "kInt":
            is_taken = highs.getOptionValue(name)[1] == _number(text)
        if not is_taken:
            raise ValueError(f"HiGHS refuses the value {value!r} for its option {name!r}")
    return highs


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def load(highs: Any, model: Model) -> bool:
    """Returns whether HiGHS took the model."""
    # The same option sets what its rays and cuts drop, so it is changed only where it must be.
    usual = highs.getOptionValue("small_matrix_value")[1] == _USUAL_SMALLEST
    if usual and np.abs(model.data).min(initial=1.0) <= _USUAL_SMALLEST:
        highs.setOptionValue("small_matrix_value", _SMALLEST)
    sense = highspy.ObjSense.kMaximize if model.maximize else highspy.ObjSense.kMinimize
    integers = np.zeros(len(model.c)) if model.integrality is None else model.integrality
    status = highs.passModel(
        len(model.c),
        len(model.rows[0]),
        len(model.data),
        int(highspy.MatrixFormat.kRowwise),
        int(sense),
        model.offset,
        model.c,
        *model.cols,
        *model.rows,
        model.indptr,
        model.indices,
        model.data,
        integers.astype(np.int32),
    )
    if model.hessian is not None and status != highspy.HighsStatus.kError:
        triangular = int(highspy.HessianFormat.kTriangular)
        status = highs.passHessian(len(model.c), len(model.hessian[2]), triangular, *model.hessian)
    return status != highspy.HighsStatus.kError


class _Callback:
    """What HiGHS calls. It refers to HiGHS only weakly: no collector sees a cycle through C++."""

    def __init__(self, run: "Run", listener: Listener, to_console: bool) -> None:
        self._run = weakref.proxy(run)
        self._listener, self._to_console = listener, to_console
        self._bound, self._hinted = -np.inf, np.inf
        self.should_stop = False
        self._errors: list[BaseException] = []

    def raise_error(self) -> None:
        """The first that the listener raised. It is not kept: its traceback will refer to HiGHS."""
        del self._errors[1:]
        if self._errors:
            raise self._errors.pop()

    def __call__(self, kind: int, message: str, told: Any, asked: Any, data: None) -> None:
        if kind == _IPM_INTERRUPT:  # which comes thousands of times a second
            if self.should_stop:
                asked.user_interrupt = True
            return
        try:
            self._handle(kind, message, told, asked)
        except BaseException as error:  # which HiGHS would swallow
            self._errors.append(error)
            self._run.stop()

    def _handle(self, kind: int, message: str, told: Any, asked: Any) -> None:
        if kind == int(_Kind.kCallbackMipInterrupt):
            if not self.should_stop and self._bound < told.mip_dual_bound < np.inf:
                self._bound = told.mip_dual_bound
                self._report(Progress(bound=self._bound, nodes=told.mip_node_count))
            asked.user_interrupt = self.should_stop
        elif kind == int(_Kind.kCallbackLogging):
            self._listener(LogLine(message, self._to_console))
        elif self.should_stop:
            return
        elif kind == int(_Kind.kCallbackMipImprovingSolution):
            self._report(Progress(x=np.array(told.mip_solution), nodes=told.mip_node_count))
        elif hint := self._listener(WantsPoint(min(told.mip_primal_bound, self._hinted))):
            x, self._hinted = hint
            asked.setSolution(x)

    def _report(self, progress: Progress) -> None:
        if self._listener(progress):
            self._run.stop()  # at once, since a root LP that starts next could not be stopped


class Run:
    """With a listener, the log goes to it, and not to the console or the log file."""

    def __init__(self, task: Task, listener: Listener | None = None) -> None:
        self._task, self._callback = task, None
        options = {**task.options, "time_limit": task.seconds}
        if listener is None:
            self._highs = start(options)
            return
        options.pop("log_file", None)
        is_loud = options.pop("output_flag", False)
        highs = self._highs = start(options)
        to_console = highs.getOptionValue("log_to_console")[1]
        self._callback = _Callback(self, listener, to_console)
        highs.setCallback(self._callback, None)
        kinds = ["IpmInterrupt"]
        if task.model.integrality is not None:
            kinds = ["MipImprovingSolution", "MipUserSolution", "MipInterrupt"]
        if is_loud and value_of("output_flag", is_loud):
            kinds.append("Logging")
            highs.setOptionValue("log_to_console", False)
            highs.setOptionValue("output_flag", True)
        for kind in kinds:
            highs.startCallback(getattr(_Kind, f"kCallback{kind}"))

    def stop(self) -> None:
        """From any thread. Presolve and simplex watch the option, and others the callback."""
        self._highs.setOptionValue("time_limit", 0.0)
        if self._callback:
            self._callback.should_stop = True

    def perform(self) -> Report:
        task, highs = self._task, self._highs
        if task.crossover_from is not None:
            # Crossover in HiGHS 1.16.0 crashes in a thread that has no scheduler. A run starts one.
            highs.run()
        if not load(highs, task.model):
            return Report("kModelError", "it refused the model")
        if task.start is not None:
            basis = highspy.HighsBasis()
            basis.row_status = _STATUSES[task.start.rows].tolist()
            basis.col_status = _STATUSES[task.start.cols].tolist()
            highs.setBasis(basis)
        if task.first_point is not None:
            guess = highspy.HighsSolution()
            guess.col_value = task.first_point.tolist()
            highs.setSolution(guess)
        report = self._solved() if task.crossover_from is None else self._crossed()
        if self._callback:
            self._callback.raise_error()
        if task.with_basis and (basis := highs.getBasis()).valid:
            rows, cols = ([*map(int, part)] for part in (basis.row_status, basis.col_status))
            report = replace(
                report, basis=Basis(np.array(rows, np.int64), np.array(cols, np.int64))
            )
        return report

    def _solved(self) -> Report:
        task, highs = self._task, self._highs
        highs.run()
        outcome, info, values = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
        counts = (info.simplex_iteration_count, info.ipm_iteration_count, info.pdlp_iteration_count)
        found: dict[str, Any] = {"iterations": sum(max(count, 0) for count in counts)}
        found["dropped_entries"] = highs.getNumNz() < len(task.model.data)

        feasible = int(highspy.SolutionStatus.kSolutionStatusFeasible)
        is_worth_checking = outcome.name in ("kOptimal", "kUnknown", "kUnbounded")
        if values.value_valid and (is_worth_checking or info.primal_solution_status == feasible):
            found["x"] = np.array(values.col_value)
        if task.model.integrality is not None:
            has_bound = info.valid and info.mip_node_count >= 0 and np.isfinite(info.mip_dual_bound)
            found["bound"] = info.mip_dual_bound if has_bound else None
            found["nodes"] = max(info.mip_node_count, 0)
        elif outcome.name == "kInfeasible":
            found |= {"x": None, "dual_ray": self._dual_ray() if task.with_rays else None}
        elif outcome.name == "kUnbounded":
            found["primal_ray"] = self._primal_ray() if task.with_rays else None
        elif "x" in found and values.dual_valid:
            found["row_duals"] = np.array(values.row_dual)
            found["col_duals"] = np.array(values.col_dual)
        return Report(outcome.name, highs.modelStatusToString(outcome), **found)

    # Asked for a ray that it lacks, HiGHS solves again while it holds the GIL, and then nothing can
    # stop it. So these two solve again first, in the same way.

    def _dual_ray(self) -> _Floats | None:
        highs, count = self._highs, len(self._task.model.c)
        if not highs.getDualRayExist()[1]:
            highs.changeColsCost(count, np.arange(count, dtype=np.int32), np.zeros(count))
            self._solve_without_presolve()
        return _nonzero(highs.getDualRay()[2]) if highs.getDualRayExist()[1] else None

    def _primal_ray(self) -> _Floats | None:
        highs = self._highs
        if not highs.getPrimalRayExist()[1]:
            self._solve_without_presolve()
        return _nonzero(highs.getPrimalRay()[2]) if highs.getPrimalRayExist()[1] else None

    def _solve_without_presolve(self) -> None:
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("solver", "simplex")
        self._highs.run()

    def _crossed(self) -> Report:
        highs, optimum = self._highs, self._task.crossover_from
        assert optimum is not None
        point = highspy.HighsSolution()
        point.col_value, point.col_dual = optimum.x.tolist(), optimum.col_duals.tolist()
        point.row_value = self._task.model.rows[0].tolist()
        point.row_dual = optimum.row_duals.tolist()
        point.value_valid = point.dual_valid = True
        if highs.crossover(point) == highspy.HighsStatus.kError or not highs.getBasis().valid:
            return Report("kUnknown", "crossover failed")
        end = highs.getSolution()
        x, y, d = map(np.array, (end.col_value, end.row_dual, end.col_dual))
        return Report("kOptimal", "Optimal", x=x, row_duals=y, col_duals=d)


def _nonzero(ray: Any) -> _Floats | None:
    return np.array(ray) if np.any(ray) else None


def value_of(name: str, given: Any) -> Any:
    """The value of an option as HiGHS reads it, so that "off" is False and "10" is 10."""
    return start({"log_to_console": False, name: given}).getOptionValue(name)[1]


def perform(task: Task, listener: Listener | None = None) -> Report:
    """Run in this thread, and leave it without HiGHS's worker threads."""
    try:
        running = Run(task, listener)
        with stopped_by(running.stop):
            return running.perform()
    finally:
        release_thread()


def release_thread() -> None:
    """HiGHS keeps workers for each thread that ran it. On Windows they can deadlock its exit."""
    highspy._Highs.resetThreadScheduler(True)  # type: ignore[attr-defined]
