"""crlp as a solver of PuLP 3 and 4: `problem.solve(CRLP())`."""

from operator import attrgetter
from typing import Any

import numpy as np
from scipy import sparse

from crlp.interfaces.outcome import Outcome, solved
from crlp.interfaces.settings import asks_for_proof
from crlp.model import LinearProgram
from crlp.model.stated import Terms, dense_terms
from crlp.runtime import require
from crlp.solvers import spelling

pulp = require("pulp")

_IS_VERSION_4 = hasattr(pulp, "LpSolveStatus")
# The names of PuLP 4's statuses, and what PuLP 3 has in their place.
_STATUSES = {
    "optimal": ("Optimal", "Optimal"),
    "infeasible": ("Infeasible", "Infeasible"),
    "unbounded": ("Unbounded", "Unbounded"),
    "infeasible_or_unbounded": ("Undefined", "Undefined"),
    "time_limit": ("TimeLimit", "NotSolved"),
    "iteration_limit": ("IterationLimit", "NotSolved"),
}


class CRLP(pulp.LpSolver):  # type: ignore[name-defined]
    """crlp as a solver of PuLP 3 and 4: it folds the problem, solves it and checks the answer.

    Afterwards `problem.solverModel` is the `crlp.Solution`.

    Args:
        mip: keep the integer variables. Default True.
        msg: show each attempt and the solver's log. Default True.
        timeLimit: seconds for the whole solve. By default there is no limit.
        gapRel: the relative gap at which an integer program is solved. The default is the solver's.
        gapAbs: the same of the absolute gap. The default is the solver's.
        options: the solver's options, as a dictionary or a list of "name=value". Default None.
        **settings: PuLP's `threads`, `maxNodes` and `logPath`, and keywords of `crlp.solve`, such
            as `solver`, `time_limit` or `exact`; here `scaled` is True by default. `certificate`
            names a file for a proof. Any other keyword is an option of the solver behind.

    Raises:
        PulpSolverError: from `problem.solve`, for SOS constraints or an unknown option.

    Examples:
        >>> import pulp
        >>> from crlp.interfaces.pulp import CRLP
        >>> problem = pulp.LpProblem("two", pulp.LpMaximize)
        >>> x, y = (problem.add_variable(name, 0, 3) for name in "xy")
        >>> problem += 3 * x + 3 * y
        >>> problem += x + y <= 4
        >>> _ = problem.solve(CRLP(msg=False))
        >>> pulp.value(problem.objective)
        12.0
    """

    name = "CRLP"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        options: Any = None,
        **settings: Any,
    ) -> None:
        super().__init__(mip, msg, options, timeLimit, gapRel=gapRel, gapAbs=gapAbs, **settings)

    def available(self) -> bool:
        return True

    def copy(self) -> "CRLP":
        return CRLP(self.mip, self.msg, self.timeLimit, options=self.options, **self.optionsDict)

    def toDict(self) -> dict[str, Any]:
        """PuLP's key "solver" names this class, so the solver behind it is "backend"."""
        content = super().toDict()
        behind = {"backend": content["solver"]} if "solver" in self.optionsDict else {}
        return {**content, **behind, "solver": self.name}

    def _settings(self) -> dict[str, Any]:
        settings = dict(self.optionsDict)
        for unused in ("warmStart", "keepFiles", "gapRel", "gapAbs"):
            settings.pop(unused, None)
        # PuLP's solvers take options as a list of "name=value".
        options = self.options
        if not isinstance(options, dict):
            pairs = (entry.partition("=") for entry in options)
            options = {name.strip(): value.strip() for name, _, value in pairs}
        usual = {
            "time_limit": self.timeLimit,
            **spelling.node_limit(settings.pop("maxNodes", None)),
        }
        if log := settings.pop("logPath", None):
            settings |= spelling.log_to(log, console=bool(self.msg))
        return {**usual, **settings, "options": options}

    def actualSolve(self, lp: Any, **unused: Any) -> Any:
        start = pulp.apis.core.clocks() if _IS_VERSION_4 else None
        if lp.has_sos() if _IS_VERSION_4 else lp.sos1 or lp.sos2:
            raise pulp.PulpSolverError("crlp does not support SOS constraints")
        variables, constraints = lp.variables(), _constraints(lp)
        settings = self._settings()
        try:
            model = linear_program(lp, variables, constraints, self.mip, asks_for_proof(settings))
            gaps = self.optionsDict.get("gapRel"), self.optionsDict.get("gapAbs")
            outcome = solved(model, settings, bool(self.msg), gaps)
        except ValueError as error:
            raise pulp.PulpSolverError(f"crlp: {error}") from error
        if self.msg:
            print(outcome.summary)
        found = lp.solverModel = outcome.solution
        _assign(outcome, variables, constraints)
        new, old = _STATUSES.get(found.status, ("NotSolved", "NotSolved"))
        if _IS_VERSION_4:
            status = getattr(pulp.LpSolveStatus, new)
            return self.buildStats(lp, status, outcome.usable, start=start, best_bound=found.bound)
        status, point = getattr(pulp, f"LpStatus{old}"), None
        if outcome.usable and found.status != "optimal":
            point = pulp.LpSolutionIntegerFeasible
        elif old == "NotSolved":
            point = pulp.LpSolutionNoSolutionFound  # PuLP's default would say "infeasible"
        lp.assignStatus(status, point)
        return status

    def actualResolve(self, lp: Any, **unused: Any) -> Any:
        return self.actualSolve(lp)


def _constraints(problem: Any) -> list[Any]:
    """Late releases of PuLP 3 have both the dictionary and the method of PuLP 4."""
    held = problem.constraints
    return list(held() if callable(held) else held.values())


def linear_program(
    problem: Any, variables: list[Any], constraints: list[Any], mip: bool, exact: bool = False
) -> LinearProgram:
    # PuLP 4 makes a new object for a variable each time, with a number; PuLP 3 has no number.
    key = attrgetter("id") if _IS_VERSION_4 else id
    places = {key(variable): j for j, variable in enumerate(variables)}
    starts, columns, factors = [0], list[int](), list[float]()
    for expression in (*constraints, problem.objective):
        for variable, factor in () if expression is None else expression.items():
            columns.append(key(variable))
            factors.append(factor)
        starts.append(len(factors))
    indices = np.fromiter(map(places.__getitem__, columns), np.int32, len(columns))
    M = sparse.csr_array((factors, indices, starts), (len(starts) - 1, len(variables)), dtype=float)

    def bounds(values: list[float | None], default: float) -> list[float]:
        return [default if value is None else value for value in values]

    lp = LinearProgram(
        M[[-1]].toarray()[0],
        M[:-1],
        bounds([row.getLb() for row in constraints], -np.inf),
        bounds([row.getUb() for row in constraints], np.inf),
        bounds([variable.lowBound for variable in variables], -np.inf),
        bounds([variable.upBound for variable in variables], np.inf),
        problem.sense == pulp.LpMaximize,
        0.0 if problem.objective is None else problem.objective.constant,
        integrality=[mip and variable.cat == pulp.LpInteger for variable in variables],
    )
    if not exact or not (terms := dense_terms(factors, (len(factors),))):
        return lp
    # A sparse matrix cannot hold long integers or fractions, so they are kept separately.
    rows = np.searchsorted(starts, terms.places, side="right") - 1
    cols, in_costs = indices[terms.places].astype(np.int64), rows == len(constraints)
    kept = {
        "A": Terms((rows * len(variables) + cols)[~in_costs], terms.values[~in_costs]),
        "c": Terms(cols[in_costs], terms.values[in_costs]),
    }
    return lp.derive(stated={**lp.stated, **kept})


def _assign(outcome: Outcome, variables: list[Any], constraints: list[Any]) -> None:
    """Whatever there is not, becomes None, so that nothing of an earlier solve is left."""
    lp, found = outcome.lp, outcome.solution
    slack = None
    if outcome.usable:
        excess = lp.A @ found.x + [row.constant for row in constraints]
        slack = np.where(
            [row.sense == pulp.LpConstraintLE for row in constraints], 0.0 - excess, excess
        )
    for owners, name, values in (
        (variables, "varValue", found.x),
        (variables, "dj", outcome.duals("col_duals")),
        (constraints, "pi", outcome.duals("row_duals")),
        (constraints, "slack", slack),
    ):
        known = values.tolist() if outcome.usable and values is not None else [None] * len(owners)
        for owner, value in zip(owners, known, strict=True):
            setattr(owner, name, value)


if hasattr(pulp, "addSolver"):
    pulp.addSolver(CRLP)
else:
    pulp.apis._all_solvers.append(CRLP)
