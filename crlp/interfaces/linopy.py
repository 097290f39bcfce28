"""crlp as a solver of linopy: `solve(model)` in place of `model.solve()`."""

import logging
from types import SimpleNamespace
from typing import Any

import numpy as np

from crlp.arrays import Floats
from crlp.interfaces.shared import asks_for_proof, solved
from crlp.model import LinearProgram, Solution
from crlp.runtime import require

require("linopy")

from linopy import constants, solvers

_log = logging.getLogger("linopy")
_CONDITIONS = {"feasible": "suboptimal", "inaccurate": "error", "error": "internal_solver_error"}


class _Finished(solvers.Solver):
    """What linopy keeps as `model.solver`, and gives `model.solver_model` from."""

    display_name = "crlp"

    @classmethod
    def is_available(cls) -> bool:
        return True

    @property
    def solver_name(self) -> Any:
        return SimpleNamespace(value="crlp", name="CRLP")


def solve(model: Any, *, log_fn: Any = None, **settings: Any) -> tuple[str, str]:
    """Solve `model`, fill in its solution and duals, and give its status and termination condition.

    Keywords are those of `crlp.solve`, or else the solver's options. Afterwards
    `model.solver_model` is the `crlp.Solution`. The sizes are logged at the level INFO.
    """
    for present, what in (
        (model.is_quadratic, "quadratic problems"),
        (model.variables.sos, "SOS constraints"),
        (model.variables.semi_continuous, "semi-continuous variables"),
        (model.indicator_constraints, "indicator constraints"),
    ):
        if present:
            raise ValueError(f"Solver crlp does not support {what}.")
    if model.objective.expression.empty:
        raise ValueError(
            "No objective has been set on the model. Use `m.add_objective(...)` first."
        )
    model.reset_solution()
    if not asks_for_proof(settings):  # since it drops coefficients up to 1e-10
        model.constraints.sanitize_zeros()
    model.constraints.sanitize_infinities()
    matrices = model.matrices
    logged = {"log_file": str(log_fn), "log_to_console": False} if log_fn else {}
    outcome = solved(linear_program(matrices, model.sense), {**logged, **settings}, bool(log_fn))
    _log.info(outcome.summary)

    found = outcome.solution
    condition = _CONDITIONS.get(found.status, found.status)
    status = constants.Status.from_termination_condition(condition)
    if outcome.usable:
        primal = _by_label(found.x, matrices.vlabels, model._xCounter)
        dual = _by_label(found.row_duals, matrices.clabels, model._cCounter)
        answer = constants.Solution(primal, dual, found.objective)
    else:
        answer = constants.Solution()  # so that no value of an earlier solve stays
    finished = _Finished(model=model)
    finished.solver_model, finished.status, finished.solution = found, status, answer
    finished.report = _report(found)
    result = constants.Result(status, answer, found, "crlp", finished.report)
    return model.assign_result(result, solver=finished)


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
