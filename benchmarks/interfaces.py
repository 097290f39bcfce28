"""What the modelling layers' interfaces cost.

The model is a covering code with about a million nonzeros. Both sides stop their solver at once by
a time limit of zero, and crlp does not fold, so what is timed is the conversion of the model. The
last row is the whole call on cod-11-3, CVXPY's own compiling included. Times are medians of 3
interleaved runs. A library that is not installed is left out.
"""

import importlib
import importlib.util
import logging
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from benchmarks.timing import compared, medians
from crlp.instances import cod
from crlp.model import LinearProgram

_Pair = tuple[Callable[[], object], Callable[[], object]]  # crlp's call and the library's own
_UNFOLDED: dict[str, Any] = {"method": "none"}


def _interface(name: str) -> Any:
    return importlib.import_module(f"crlp.interfaces.{name}")


def _members(lp: LinearProgram) -> Any:
    """The columns of each row, which all have as many, with the coefficient 1."""
    return lp.A.indices.reshape(lp.num_rows, -1)


def _in_cvxpy(lp: LinearProgram, solver: Any, **options: Any) -> None:
    cp = importlib.import_module("cvxpy")
    x = cp.Variable(lp.num_cols)
    with suppress(cp.SolverError), warnings.catch_warnings(action="ignore"):  # about the limit
        cp.Problem(cp.Maximize(cp.sum(x)), [lp.A @ x <= 1, x >= 0, x <= 1]).solve(solver, **options)


def _cvxpy(lp: LinearProgram) -> _Pair:
    ours = _interface("cvxpy").CRLP(**_UNFOLDED)
    return lambda: _in_cvxpy(lp, ours, time_limit=0.0), lambda: _in_cvxpy(
        lp, "HIGHS", time_limit=0.0
    )


def _pulp(lp: LinearProgram) -> _Pair:
    pulp = importlib.import_module("pulp")
    problem = pulp.LpProblem("code", pulp.LpMaximize)
    x = [problem.add_variable(f"x{j}", 0, 1) for j in range(lp.num_cols)]
    problem += pulp.lpSum(x)
    for row in _members(lp).tolist():
        problem += pulp.lpSum(x[j] for j in row) <= 1
    ours = _interface("pulp").CRLP(msg=False, timeLimit=0, **_UNFOLDED)
    return lambda: problem.solve(ours), lambda: problem.solve(pulp.HiGHS(msg=False, timeLimit=0))


def _pyomo(lp: LinearProgram) -> _Pair:
    _interface("pyomo")  # which registers the solver
    factory = importlib.import_module("pyomo.contrib.solver.common.factory").SolverFactory
    pyo = importlib.import_module("pyomo.environ")
    m, members = pyo.ConcreteModel(), _members(lp).tolist()
    m.x = pyo.Var(range(lp.num_cols), bounds=(0, 1))
    m.rows = pyo.Constraint(
        range(lp.num_rows), rule=lambda m, i: sum(m.x[j] for j in members[i]) <= 1
    )
    m.goal = pyo.Objective(expr=sum(m.x.values()), sense=pyo.maximize)
    stop = {"time_limit": 0, "load_solutions": False, "raise_exception_on_nonoptimal_result": False}
    return (
        lambda: factory("crlp").solve(m, solver_options=_UNFOLDED, **stop),
        lambda: factory("highs").solve(m, **stop),
    )


def _linopy(lp: LinearProgram) -> _Pair:
    linopy, xr = importlib.import_module("linopy"), importlib.import_module("xarray")
    logging.getLogger("linopy").setLevel(logging.ERROR)
    m = linopy.Model()
    x = m.add_variables(0, 1, coords={"j": np.arange(lp.num_cols)})
    columns = xr.DataArray(
        x.labels.values[_members(lp)], {"i": np.arange(lp.num_rows)}, ("i", "_term")
    )
    m.add_constraints(
        linopy.LinearExpression(xr.Dataset({"vars": columns, "coeffs": columns * 0.0 + 1}), m) <= 1
    )
    m.add_objective(x.sum(), sense="max")
    return (
        lambda: _interface("linopy").solve(m, time_limit=0, **_UNFOLDED),
        lambda: m.solve("highs", io_api="direct", time_limit=0.0, output_flag=False),
    )


def _row(task: str, against: str, pair: _Pair) -> dict[str, str]:
    return compared(task, against, *medians(*pair, repeats=3))


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    lp, small = (cod(16, 3), cod(11, 3)) if scale >= 1 else (cod(6, 3), cod(6, 3))
    for name, build in (("cvxpy", _cvxpy), ("pulp", _pulp), ("pyomo", _pyomo), ("linopy", _linopy)):
        if importlib.util.find_spec(name):
            yield _row(f"convert in {name}", "its HiGHS interface", build(lp))
    if importlib.util.find_spec("cvxpy"):
        ours = _interface("cvxpy").CRLP()
        pair = (lambda: _in_cvxpy(small, ours)), (lambda: _in_cvxpy(small, "CLARABEL"))
        yield _row("solve cod-11-3 in cvxpy", "Clarabel", pair)
