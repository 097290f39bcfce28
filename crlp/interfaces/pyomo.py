"""Importing this registers the solver "crlp" with both of Pyomo's factories."""

import datetime
import time
from collections.abc import Sequence
from importlib import metadata
from typing import Any

import numpy as np

from crlp.interfaces.shared import Outcome, gap_options, solved
from crlp.model import LinearProgram, Solution
from crlp.runtime import require

require("pyomo")

import pyomo.environ  # noqa: F401
from pyomo.common.collections import ComponentMap
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.common.tee import TeeStream, capture_output
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.core.staleflag import StaleFlagManager
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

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


class _Form:
    """A model as a LinearProgram, with each column's variable and each row's constraint."""

    def __init__(self, model: Any) -> None:
        try:
            form = LinearStandardFormCompiler().write(
                model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None
            )
        except InfeasibleConstraintException:
            raise
        except ValueError as error:
            raise util.IncompatibleModelError(f"crlp takes linear models only: {error}") from error
        if len(form.objectives) > 1:
            raise util.IncompatibleModelError("crlp takes no model with several objectives")
        self.variables, self.has_objective = form.columns, bool(form.objectives)
        integers = [not variable.is_continuous() for variable in self.variables]
        for variable in (v for v, whole in zip(self.variables, integers, strict=True) if whole):
            if not variable.is_integer():
                raise util.IncompatibleModelError(f"{variable.name} is neither real nor integer")
        bounds = np.array([variable.bounds for variable in self.variables], float).reshape(-1, 2)
        lower, upper = np.where(np.isnan(bounds), [-np.inf, np.inf], bounds).T
        # A two-sided constraint comes as two rows, one after the other.
        sides, kinds = np.array(form.rhs, float), np.array([row[1] for row in form.rows], int)
        owners = np.array([id(row[0]) for row in form.rows], np.uint64)
        firsts = np.flatnonzero(np.diff(owners, prepend=np.uint64(0)))
        self.constraints = [form.rows[i][0] for i in firsts]
        self.lp = LinearProgram(
            form.c.toarray()[0] if self.has_objective else np.zeros(len(self.variables)),
            form.A.tocsr()[firsts],
            np.maximum.reduceat(np.where(kinds <= 0, sides, -np.inf), firsts),
            np.minimum.reduceat(np.where(kinds >= 0, sides, np.inf), firsts),
            lower,
            upper,
            self.has_objective and not form.objectives[0].is_minimizing(),
            form.c_offset[0] if self.has_objective else 0.0,
            integrality=integers,
        )


class _Loader(SolutionLoader):
    def __init__(self, model: Any, form: _Form | None, outcome: Outcome) -> None:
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
    """Solver options are the keywords of `crlp.solve`, or else options of the solver behind.

    The `crlp.Solution` is `results.extra_info.solution`. The classic factory's results have the
    sizes in `results.solver.message`.
    """

    CONFIG = BranchAndBoundConfig()

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, metadata.version("crlp").split(".")))

    def solve(self, model: Any, **keywords: Any) -> Any:
        started, start = datetime.datetime.now(datetime.UTC), time.perf_counter()
        config = self.config(value=keywords, preserve_implicit=True)
        timer = HierarchicalTimer() if config.timer is None else config.timer
        StaleFlagManager.mark_all_as_stale()
        form: _Form | None = None
        timer.start("solve")
        try:
            form = _Form(model)
            outcome = _run(form.lp, config)
        except InfeasibleConstraintException as error:
            outcome = Outcome(LinearProgram([]), Solution("infeasible", message=str(error)), False)
        finally:
            timer.stop("solve")
        results, found = Results(), outcome.solution
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config, results.solver_log = config, outcome.summary
        results.termination_condition = _CONDITIONS.get(found.status, TerminationCondition.unknown)
        results.solution_status = SolutionStatus.noSolution
        if outcome.usable:
            optimal = found.status == "optimal"
            results.solution_status = SolutionStatus.optimal if optimal else SolutionStatus.feasible
        if form and form.has_objective:
            results.incumbent_objective = found.objective if outcome.usable else None
            unknown = np.inf if form.lp.maximize else -np.inf
            results.objective_bound = unknown if found.bound is None else found.bound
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


def _run(lp: LinearProgram, config: Any) -> Outcome:
    given = config.solver_options.value()
    gaps = gap_options(config.rel_gap, config.abs_gap, given.get("solver"))
    settings = {"time_limit": config.time_limit, "threads": config.threads, **gaps, **given}
    if not config.tee:
        return solved(lp, settings)
    with capture_output(TeeStream(*config.tee), capture_fd=True):
        outcome = solved(lp, settings, verbose=True)
        print(outcome.summary)
    return outcome


class _Classic(LegacySolverWrapper, CRLP):
    def _map_results(self, model: Any, results: Any) -> Any:
        classic, solution = super()._map_results(model, results)
        classic.solver.message = results.solver_log
        return classic, solution


SolverFactory.register("crlp", doc="Folds by colour refinement, then solves")(CRLP, _Classic)
