"""An answer that only just fails the check comes back with its values, and never as optimal."""

from unittest import mock

import cvxpy as cp
import linopy
import pulp
import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory

import crlp
import crlp.interfaces.pyomo
from crlp.interfaces import cvxpy as for_cvxpy
from crlp.interfaces import linopy as for_linopy
from crlp.interfaces import pulp as for_pulp


def off_by(error):
    """Settings with a solver whose point is too large by this share."""

    def solver(model):
        best = crlp.solve(model)
        return crlp.Solution("optimal", x=best.x * (1 + error), row_duals=best.row_duals)

    return {"solver": solver, "repair": False, "scaled": False}


# Each minimises x + 3 y with x + y >= 2, and gives the library's status and x.
def by_scipy(settings):
    def solve(model, *_, **keywords):
        return crlp.solve(model, **keywords | settings)

    with mock.patch("crlp.interfaces.scipy.conventions.solve", solve):
        found = crlp.linprog([1, 3], [[-1, -1]], [-2])
    return found.status, None if found.x is None else found.x[0]


def by_cvxpy(settings):
    x = cp.Variable(2, nonneg=True)
    problem = cp.Problem(cp.Minimize(x @ [1, 3]), [cp.sum(x) >= 2])
    try:
        problem.solve(solver=for_cvxpy.CRLP(**settings))
    except cp.SolverError:
        return "error", None
    return problem.status, x.value[0]


def by_pyomo(settings):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(2), bounds=(0, None))
    m.row, m.goal = (
        pyo.Constraint(expr=m.x[0] + m.x[1] >= 2),
        pyo.Objective(expr=m.x[0] + 3 * m.x[1]),
    )
    found = SolverFactory("crlp").solve(
        m, load_solutions=False, raise_exception_on_nonoptimal_result=False, solver_options=settings
    )
    if found.incumbent_objective is not None:
        found.solution_loader.load_solution()
    return (found.solution_status.name, found.termination_condition.name), m.x[0].value


def by_pulp(settings):
    problem = pulp.LpProblem("near")
    x, y = (problem.add_variable(name, 0) for name in "xy")
    problem += x + 3 * y
    problem += x + y >= 2
    problem.solve(for_pulp.CRLP(msg=False, **settings))
    return (problem.status, problem.sol_status), x.value()


def by_linopy(settings):
    m = linopy.Model()
    x, y = (m.add_variables(0, name=name) for name in "xy")
    m.add_constraints(x + y >= 2)
    m.add_objective(x + 3 * y)
    status, condition = for_linopy.solve(m, **settings)
    return condition, x.solution.item() if status == "ok" else None


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize(
    ("layer", "status"),
    [
        (by_scipy, 4),
        (by_cvxpy, "optimal_inaccurate"),
        (by_pyomo, ("feasible", "unknown")),
        (by_pulp, (pulp.LpStatusNotSolved, pulp.LpSolutionIntegerFeasible)),
        (by_linopy, "suboptimal"),
    ],
)
def test_a_near_miss_has_values_and_a_far_one_has_none(layer, status):
    assert layer(off_by(2e-5)) == (status, pytest.approx(2.00004))
    assert layer(off_by(2e-2))[1] is None
