"""crlp as a solver of linopy: `solve(model)` in place of `model.solve()`."""

import logging
from types import SimpleNamespace
from typing import Any

import numpy as np

from crlp.arrays import Floats
from crlp.interfaces.outcome import solved
from crlp.interfaces.settings import asks_for_proof
from crlp.model import LinearProgram, Model, Solution, linear_part, model_of
from crlp.runtime import require
from crlp.solvers import spelling

require("linopy")

from linopy import constants, solvers
from linopy.constraints import CSRConstraint

_log = logging.getLogger("linopy")
_CONDITIONS = {"feasible": "suboptimal", "inaccurate": "error", "error": "internal_solver_error"}

# The keywords of linopy's own `solve`. Most say how files reach a solver, and so do not apply.
_OF_LINOPY = (
    *("log_fn", "sanitize_zeros", "sanitize_infinities", "problem_fn", "keep_files"),
    *("io_api", "explicit_coordinate_names", "set_names", "solution_fn", "warmstart_fn", "env"),
    *("slice_size", "progress", "reformulate_sos", "basis_fn", "remote", "mock_solve"),
)
_DROPPED = 1e-10


class _Finished(solvers.Solver):
    """What linopy keeps as `model.solver`, and gives `model.solver_model` from."""

    display_name = "crlp"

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
    model.reset_solution()
    # Sanitising drops coefficients up to 1e-10, and then whole rows that have no others.
    drops_zeros = own.get("sanitize_zeros", True) and not asks_for_proof(settings)
    if drops_zeros and not any(map(_has_unmet_zero_row, model.constraints.data.values())):
        model.constraints.sanitize_zeros()
    if own.get("sanitize_infinities", True):
        model.constraints.sanitize_infinities()
    model.constraints.label_index.invalidate()  # an earlier look at the matrices has cached it
    if keeps_files and own.get("problem_fn"):
        model.to_file(own["problem_fn"])

    matrices, log = model.matrices, own.get("log_fn")
    defaults: dict[str, Any] = {"solver": solver_name}
    if log and not model.is_quadratic:
        defaults |= spelling.log_to(log, console=False)
    program: Model = linear_program(matrices, model.sense)
    if model.is_quadratic:
        program = model_of(linear_part(program), matrices.Q)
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
        answer = constants.Solution(primal, dual, found.objective)
    elif status.is_ok:  # a limit, after which linopy's users expect the tables to exist
        unknown = np.full(model._xCounter, np.nan), np.full(model._cCounter, np.nan)
        answer = constants.Solution(*unknown, np.nan)
    else:
        answer = constants.Solution()  # so that no value of an earlier solve stays
    finished = _Finished(model=model)
    finished.solver_model, finished.status, finished.solution = found, status, answer
    finished.report = _report(found)
    result = constants.Result(status, answer, found, "crlp", finished.report)
    return model.assign_result(result, solver=finished)


def _has_unmet_zero_row(constraint: Any) -> bool:
    """Whether there is a row such as `0 * x >= 2`, which must not be dropped."""
    if isinstance(constraint, CSRConstraint):  # which keeps its empty rows
        return False
    is_term = constraint.vars.values != -1
    is_kept = is_term & (np.abs(constraint.coeffs.values) > _DROPPED)
    is_zero_row = (constraint.labels.values != -1) & is_term.any(-1) & ~is_kept.any(-1)
    signs, sides = constraint.sign.values[is_zero_row], constraint.rhs.values[is_zero_row]
    return bool((((signs != "<=") & (sides > 0)) | ((signs != ">=") & (sides < 0))).any())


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
