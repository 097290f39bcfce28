"""crlp as a solver of linopy: `solve(model)` in place of `model.solve()`."""

import logging
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from crlp.arrays import Floats, row_of_entries
from crlp.interfaces.outcome import solved
from crlp.interfaces.settings import asks_for_proof
from crlp.model import LinearProgram, Solution, model_of
from crlp.runtime import require
from crlp.solvers import spelling

require("linopy")

from linopy import constants, solvers

_log = logging.getLogger("linopy")
_CONDITIONS = {"feasible": "suboptimal", "inaccurate": "error", "error": "internal_solver_error"}

# The keywords of linopy's own `solve`. Most say how files reach a solver, and so do not apply.
_OF_LINOPY = (
    *("log_fn", "sanitize_zeros", "sanitize_infinities", "problem_fn", "keep_files"),
    *("io_api", "explicit_coordinate_names", "set_names", "solution_fn", "warmstart_fn", "env"),
    *("slice_size", "progress", "reformulate_sos", "basis_fn", "remote", "mock_solve"),
)
_DROPPED = 1e-10
_SANITISED = "linopy's own solve has dropped any coefficients up to 1e-10 from this model"


class _Finished(solvers.Solver):
    """What linopy keeps as `model.solver`, and gives `model.solver_model` from."""

    display_name = "crlp"
    is_sanitised = False  # whether an earlier solve was linopy's own

    @classmethod
    def is_available(cls) -> bool:
        return True

    @property
    def solver_name(self) -> Any:
        return SimpleNamespace(value="crlp", name="CRLP")


def solve(model: Any, solver_name: str | None = None, **settings: Any) -> tuple[str, str]:
    """Fold and solve a model of linopy, and fill in its solution and duals.

    Afterwards `model.solver_model` is the `crlp.Solution`. The logger "linopy" tells at the level
    INFO how far the model folded.

    Args:
        model: a `linopy.Model`.
        solver_name: the solver behind. The default is HiGHS, or Clarabel for a quadratic objective.
        **settings: keywords of `crlp.solve`, such as `solver`, `time_limit` or `exact`; here
            `scaled` is True by default. `certificate` names a file for a proof. Any other keyword
            is an option of the solver behind. Those of linopy's own `solve` are accepted too.

    Returns:
        linopy's status and termination condition.

    Raises:
        ValueError: the model has no objective, or has SOS or indicator constraints or
            semi-continuous variables; or a keyword is not supported.

    Examples:
        >>> import linopy
        >>> from crlp.interfaces.linopy import solve
        >>> m = linopy.Model()
        >>> x = m.add_variables(0, 3, coords={"i": range(2)})
        >>> _ = m.add_constraints(x.sum() <= 4)
        >>> _ = m.add_objective(3 * x.sum(), sense="max")
        >>> solve(m), m.objective.value
        (('ok', 'optimal'), 12.0)
    """
    own = {name: settings.pop(name) for name in _OF_LINOPY if name in settings}
    keeps_files = own.get("keep_files")
    for present, what in (
        (model.variables.sos, "SOS constraints"),
        (model.variables.semi_continuous, "semi-continuous variables"),
        (model.indicator_constraints, "indicator constraints"),
        *((own.get(name), name) for name in ("basis_fn", "remote", "mock_solve")),
        (keeps_files and own.get("solution_fn"), "keeping solution_fn"),
    ):
        if present:
            raise ValueError(f"Solver crlp does not support {what}.")
    if model.objective.expression.empty:
        raise ValueError(
            "No objective has been set on the model. Use `m.add_objective(...)` first."
        )
    is_sanitised = getattr(model.solver, "is_sanitised", model.solver is not None)
    model.reset_solution()
    if own.get("sanitize_infinities", True):
        model.constraints.sanitize_infinities()
    model.constraints.label_index.invalidate()  # an earlier look at the matrices has cached it
    if keeps_files and own.get("problem_fn"):
        model.to_file(own["problem_fn"])

    matrices, log = model.matrices, own.get("log_fn")
    defaults: dict[str, Any] = {"solver": solver_name}
    if log and not model.is_quadratic:
        defaults |= spelling.log_to(log, console=False)
    lp = linear_program(matrices, model.sense)
    if is_sanitised:
        lp = lp.derive(rounding_note=lp.rounding_note or _SANITISED)
    drops_zeros = own.get("sanitize_zeros", True) and not asks_for_proof(settings)
    lp = _without_tiny_coefficients(lp) if drops_zeros else lp
    program = model_of(lp, matrices.Q) if model.is_quadratic else lp
    outcome = solved(program, {**defaults, **settings})
    _log.info(outcome.summary)

    found = outcome.solution
    condition = _CONDITIONS.get(outcome.status, outcome.status)
    if condition == "iteration_limit" and outcome.lp.integrality is not None:
        condition = "terminated_by_limit"  # of nodes
    status = constants.Status.from_termination_condition(condition)
    if outcome.usable:
        primal = _by_label(found.x, matrices.vlabels, model._xCounter)
        dual = _by_label(outcome.duals("row_duals"), matrices.clabels, model._cCounter)
        if drops_zeros and len(dual):  # linopy gives no dual to a row that it has dropped
            dual[matrices.clabels[np.diff(lp.A.indptr) == 0]] = np.nan
        answer = constants.Solution(primal, dual, found.objective)
    elif status.is_ok:  # a limit, after which linopy's users expect the tables to exist
        unknown = np.full(model._xCounter, np.nan), np.full(model._cCounter, np.nan)
        answer = constants.Solution(*unknown, np.nan)
    else:
        answer = constants.Solution()  # so that no value of an earlier solve stays
    finished = _Finished(model=model)
    finished.solver_model, finished.status, finished.solution = found, status, answer
    finished.report, finished.is_sanitised = _report(found), is_sanitised
    result = constants.Result(status, answer, found, "crlp", finished.report)
    return model.assign_result(result, solver=finished)


def _without_tiny_coefficients(lp: LinearProgram) -> LinearProgram:
    """linopy drops them from the user's model for good, where a later proof would miss them.

    A row such as `1e-12 * x >= 2` keeps them, since it could not hold without.
    """
    rows, is_tiny = row_of_entries(lp.A), np.abs(lp.A.data) <= _DROPPED
    if not is_tiny.any():
        return lp
    has_others = np.bincount(rows[~is_tiny], minlength=lp.num_rows) > 0
    can_spare_them = has_others | ((lp.row_lower <= 0) & (lp.row_upper >= 0))
    A = lp.A.copy()
    A.data[is_tiny & can_spare_them[rows]] = 0.0
    return replace(lp, A=A)


def linear_program(matrices: Any, sense: str) -> LinearProgram:
    return LinearProgram(
        matrices.c,
        matrices.A,
        np.where(matrices.sense != "<", matrices.b, -np.inf),
        np.where(matrices.sense != ">", matrices.b, np.inf),
        matrices.lb,
        matrices.ub,
        sense == "max",
        integrality=matrices.vtypes != "C",
    )


def _by_label(values: Floats | None, labels: Any, count: int) -> Floats:
    """linopy looks a value up by its label. Masked labels have none."""
    if values is None:
        return np.zeros(0)
    table = np.full(count, np.nan)
    table[labels] = values
    return table


def _report(found: Solution) -> Any:
    return constants.SolverReport(sum(found.times.values()), found.gap, found.bound)
