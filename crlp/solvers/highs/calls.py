"""Single calls of HiGHS: start it, hand it a model, run it, and take its answer."""

import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from crlp.model import LinearProgram, Solution
from crlp.solvers.workers import Worker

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
BASIS = np.array(["lower", "basic", "upper", "zero", "zero"])  # by HighsBasisStatus

# By default HiGHS refuses coefficients from 1e15, and takes costs and bounds from 1e20 as infinite.
# What is infinite is the model's to say, and folding or scaling can take a number past that.
_DEFAULTS = {
    "output_flag": False,
    **dict.fromkeys(("large_matrix_value", "infinite_cost", "infinite_bound"), np.inf),
}
_USUAL_SMALLEST, _SMALLEST = 1e-9, 1e-12  # HiGHS drops coefficients up to these


def start(options: Mapping[str, Any] | None = None) -> highspy.Highs:
    """A silent instance of HiGHS with the given options."""
    highs = highspy.Highs()
    for name, value in {**_DEFAULTS, **(options or {})}.items():
        found, kind = highs.getOptionType(name)
        if found != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS has no option {name!r}")
        text = str(value).lower() if isinstance(value, bool | np.bool_) else str(value)
        taken = highs.setOptionValue(name, text) == highspy.HighsStatus.kOk
        # HiGHS wraps a large integer around, and stops reading one at an e.
        if not taken or (kind.name == "kInt" and highs.getOptionValue(name)[1] != _number(text)):
            raise ValueError(f"HiGHS refuses the value {value!r} for its option {name!r}")
    return highs


def asks_for_one_thread(options: Mapping[str, Any]) -> bool:
    return str(options.get("threads")) == "1"


def has_hipo() -> bool:
    """Whether HiGHS has its factorising interior-point method, which highspy[extras] brings."""
    return start().setOptionValue("solver", "hipo") == highspy.HighsStatus.kOk


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def load(highs: highspy.Highs, lp: LinearProgram) -> bool:
    """Hand `lp` to HiGHS, without its names. Returns whether HiGHS took it."""
    # The same option sets what its rays and cuts drop, so it is changed only where it must be.
    usual = highs.getOptionValue("small_matrix_value")[1] == _USUAL_SMALLEST
    if usual and np.abs(lp.A.data).min(initial=1.0) <= _USUAL_SMALLEST:
        highs.setOptionValue("small_matrix_value", _SMALLEST)
    sense = highspy.ObjSense.kMaximize if lp.maximize else highspy.ObjSense.kMinimize
    status = highs.passModel(
        lp.num_cols,
        lp.num_rows,
        lp.A.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(sense),
        lp.offset,
        lp.c,
        lp.col_lower,
        lp.col_upper,
        lp.row_lower,
        lp.row_upper,
        lp.A.indptr,
        lp.A.indices,
        lp.A.data,
        np.zeros(lp.num_cols, np.int32)
        if lp.integrality is None
        else lp.integrality.astype(np.int32),
    )
    return status != highspy.HighsStatus.kError


def stop(highs: highspy.Highs) -> None:
    """Make a run in another thread end soon. Presolve and simplex watch this option."""
    highs.setOptionValue("time_limit", 0.0)


def run(highs: highspy.Highs, with_basis: bool = False, with_rays: bool = True) -> Solution:
    """Run HiGHS and take its answer. Asking for a ray can make it solve again."""
    refused = highs.run() == highspy.HighsStatus.kError and highs.getModelStatus().name == "kNotset"
    if refused and not isinstance(threading.current_thread(), Worker):
        # Each thread keeps the workers of its first run, and refuses a run that asks for another
        # number. Ending them hangs in a forked process, where they do not exist.
        try:
            return Worker(lambda: run(highs, with_basis, with_rays)).result()
        finally:
            stop(highs)
    outcome, info = highs.getModelStatus(), highs.getInfo()
    status = _STATUSES.get(outcome.name, "error")
    counts = (info.simplex_iteration_count, info.ipm_iteration_count, info.pdlp_iteration_count)
    solution = Solution(status, iterations=sum(max(count, 0) for count in counts))
    if status == "infeasible" and with_rays:
        _, found, ray = highs.getDualRay()  # type: ignore[attr-defined]
        return replace(solution, dual_ray=np.array(ray) if found and np.any(ray) else None)
    if status == "unbounded" and with_rays:
        values = highs.getSolution()
        x = np.array(values.col_value) if values.value_valid else None
        _, found, ray = highs.getPrimalRay()  # type: ignore[attr-defined]
        return replace(solution, x=x, primal_ray=np.array(ray) if found and np.any(ray) else None)
    if status != "optimal":
        solution = replace(solution, message=f"HiGHS: {highs.modelStatusToString(outcome)}")
    values = highs.getSolution()
    feasible = info.primal_solution_status == int(highspy.SolutionStatus.kSolutionStatusFeasible)
    if values.value_valid and (feasible or outcome.name in ("kOptimal", "kUnknown")):
        solution = replace(solution, x=np.array(values.col_value))
        if values.dual_valid:
            y, d = np.array(values.row_dual), np.array(values.col_dual)
            solution = replace(solution, row_duals=y, col_duals=d)
    if with_basis and (basis := highs.getBasis()).valid:
        rows, cols = statuses(basis)
        solution = replace(solution, row_basis=BASIS[rows], col_basis=BASIS[cols])
    return solution


def statuses(basis: highspy.HighsBasis) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The HighsBasisStatus of each row and of each column, as numbers."""
    rows, cols = (np.array([*map(int, s)], np.int64) for s in (basis.row_status, basis.col_status))
    return rows, cols
