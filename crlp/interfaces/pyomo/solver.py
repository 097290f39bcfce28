"""The solver that Pyomo's factories give, and its results."""

import datetime
import time
from collections.abc import Sequence
from importlib import metadata
from typing import Any

import numpy as np
from pyomo.common.collections import ComponentMap
from pyomo.common.tee import TeeStream, capture_output
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.core.staleflag import StaleFlagManager

from crlp.interfaces.outcome import Outcome, solved
from crlp.interfaces.pyomo.form import Form
from crlp.interfaces.settings import asks_for_proof

_CONDITIONS = {
    "optimal": TerminationCondition.convergenceCriteriaSatisfied,
    "infeasible": TerminationCondition.provenInfeasible,
    "unbounded": TerminationCondition.unbounded,
    "infeasible_or_unbounded": TerminationCondition.infeasibleOrUnbounded,
    "time_limit": TerminationCondition.maxTimeLimit,
    "iteration_limit": TerminationCondition.iterationLimit,
    "error": TerminationCondition.error,
    "inaccurate": TerminationCondition.error,
}


class _Loader(SolutionLoader):
    def __init__(self, model: Any, form: Form, outcome: Outcome) -> None:
        self._pyomo_model, self._form, self._outcome = model, form, outcome

    def get_number_of_solutions(self) -> int:
        return int(self._outcome.usable)

    def _pairs(self, owners: str, name: str, missing: type[Exception]) -> Any:
        values = getattr(self._outcome.solution, name)
        if values is None or not self._outcome.usable:
            raise missing()
        return zip(getattr(self._form, owners), values.tolist(), strict=True)

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        values = ComponentMap(self._pairs("variables", "x", util.NoSolutionError))
        if vars_to_load is None:
            return values
        return ComponentMap((v, values.get(v, v.value)) for v in vars_to_load)

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        costs = ComponentMap(self._pairs("variables", "col_duals", util.NoReducedCostsError))
        if vars_to_load is None:
            return costs
        return ComponentMap((v, costs.get(v, 0.0)) for v in vars_to_load)

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        duals = dict(self._pairs("constraints", "row_duals", util.NoDualsError))
        return duals if cons_to_load is None else {c: duals.get(c, 0.0) for c in cons_to_load}

    def load_import_suffixes(self) -> None:
        if self._outcome.usable and self._outcome.solution.row_duals is not None:
            super().load_import_suffixes()
        else:
            self._collect_and_clear_import_suffixes()


class CRLP(SolverBase):
    """crlp as a solver of Pyomo: it folds the model, solves it and checks the answer.

    Importing `crlp.interfaces.pyomo` registers it as "crlp" with both of Pyomo's factories. With
    that of `pyomo.contrib.solver`, `results.extra_info.solution` is the `crlp.Solution`. With the
    classic one, `results.solver.message` tells how far the model folded.

    Args:
        **kwds: Pyomo's usual settings, such as `tee`, `time_limit` and `rel_gap`. Its
            `solver_options` are keywords of `crlp.solve`, such as `solver`, `time_limit` or
            `exact`; here `scaled` is True by default. `certificate` names a file for a proof. Any
            other keyword is an option of the solver behind.

    Raises:
        IncompatibleModelError: from `solve`, unless the constraints are linear and the objective is
            linear or convex quadratic.

    Examples:
        >>> import pyomo.environ as pyo
        >>> import crlp.interfaces.pyomo
        >>> m = pyo.ConcreteModel()
        >>> m.x = pyo.Var([1, 2], bounds=(0, 3))
        >>> m.hours = pyo.Constraint(expr=m.x[1] + m.x[2] <= 4)
        >>> m.profit = pyo.Objective(expr=3 * m.x[1] + 3 * m.x[2], sense=pyo.maximize)
        >>> _ = pyo.SolverFactory("crlp").solve(m)
        >>> pyo.value(m.profit)
        12.0
    """

    CONFIG = BranchAndBoundConfig()

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, metadata.version("crlp").split(".")))

    def solve(self, model: Any, **keywords: Any) -> Any:
        started, start = datetime.datetime.now(datetime.UTC), time.perf_counter()
        keywords.pop("auto_updates", None)  # of Pyomo's persistent solvers; we read all afresh
        config = self.config(value=keywords, preserve_implicit=True)
        timer = HierarchicalTimer() if config.timer is None else config.timer
        StaleFlagManager.mark_all_as_stale()
        timer.start("solve")
        try:
            form = Form(model)
            outcome = _run(form, config)
        finally:
            timer.stop("solve")
        results, found = Results(), outcome.solution
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config, results.solver_log = config, outcome.summary
        results.termination_condition = _CONDITIONS.get(
            outcome.status, TerminationCondition.unknown
        )
        results.solution_status = SolutionStatus.noSolution
        if outcome.usable:
            optimal = found.status == "optimal"
            results.solution_status = SolutionStatus.optimal if optimal else SolutionStatus.feasible
        if form.has_objective:
            results.incumbent_objective = found.objective if outcome.usable else None
            results.objective_bound = found.bound
            if found.bound is None and form.lp.integrality is not None:
                results.objective_bound = np.inf if form.lp.maximize else -np.inf
        results.solution_loader = _Loader(model, form, outcome)
        results.extra_info.solution = found
        results.timing_info.start_timestamp, results.timing_info.timer = started, timer
        results.timing_info.wall_time = time.perf_counter() - start
        if config.raise_exception_on_nonoptimal_result and found.status != "optimal":
            raise util.NoOptimalSolutionError()
        if config.load_solutions:
            if not outcome.usable:
                raise util.NoFeasibleSolutionError()
            results.solution_loader.load_solution()
        return results


def _run(form: Form, config: Any) -> Outcome:
    given = config.solver_options.value()
    settings = {"time_limit": config.time_limit, "threads": config.threads, **given}
    gaps, lp = (config.rel_gap, config.abs_gap), form.program
    if asks_for_proof(settings) and lp is form.lp:
        lp = form.as_stated()
    if not config.tee:
        return solved(lp, settings, gaps=gaps)
    with capture_output(TeeStream(*config.tee), capture_fd=True):
        outcome = solved(lp, settings, verbose=True, gaps=gaps)
        print(outcome.summary)
    return outcome


class _Classic(LegacySolverWrapper, CRLP):
    def _map_results(self, model: Any, results: Any) -> Any:
        classic, solution = super()._map_results(model, results)
        classic.solver.message = results.solver_log
        return classic, solution


SolverFactory.register("crlp", doc="Folds by colour refinement, then solves")(CRLP, _Classic)
