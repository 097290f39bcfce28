"""exact=True behind each library: minimise x + y + 1/10 with 3 x + 3 y >= 2 and 7 x >= 1."""

from fractions import Fraction

import cvxpy as cp
import linopy
import pulp
import pyomo.environ as pyo
import pytest
import vipr
from pyomo.contrib.solver.common.factory import SolverFactory

import crlp.interfaces.cvxpy
import crlp.interfaces.linopy
import crlp.interfaces.pulp
import crlp.interfaces.pyomo

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
BEST = Fraction(2, 3) + Fraction(1, 10)


def by_cvxpy(**settings):
    x = cp.Variable(2, nonneg=True)
    problem = cp.Problem(cp.Minimize(cp.sum(x) + 0.1), [3 * cp.sum(x) >= 2, 7 * x[0] >= 1])
    assert problem.solve(solver=crlp.interfaces.cvxpy.CRLP(), **settings) == pytest.approx(BEST)
    assert problem.solution.opt_val == pytest.approx(BEST)
    return problem.solver_stats.extra_stats


def by_pulp(factor=3, **settings):
    problem = pulp.LpProblem("model")
    x, y = (problem.add_variable(name, 0) for name in "xy")
    problem += x + y + 0.1
    problem += pulp.LpAffineExpression({x: factor, y: factor}) >= 2
    problem += 7 * x >= 1 if factor == 3 else x >= 0
    problem.solve(crlp.interfaces.pulp.CRLP(msg=False, **settings))
    return problem.solverModel


def by_pyomo(factor=3, **settings):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    m.cost = pyo.Objective(expr=m.x + m.y + 0.1)
    m.a, m.b = pyo.Constraint(expr=factor * m.x + 3 * m.y >= 2), pyo.Constraint(expr=7 * m.x >= 1)
    return SolverFactory("crlp").solve(m, solver_options=settings).extra_info.solution


def by_linopy(**settings):
    m = linopy.Model()
    x, y, one = m.add_variables(0), m.add_variables(0), m.add_variables(1, 1)
    m.add_constraints(3 * x + 3 * y >= 2)
    m.add_constraints(7 * x >= 1)
    m.add_objective(x + y + 0.1 * one)
    crlp.interfaces.linopy.solve(m, **settings)
    return m.solver_model


@pytest.mark.parametrize("solve", [by_cvxpy, by_pulp, by_pyomo, by_linopy])
def test_exact_values_and_certificates_pass_through(solve, tmp_path):
    assert solve(exact=True).exact.objective == BEST
    solve(certificate=str(tmp_path / "proof.vipr"))
    assert vipr.verified((tmp_path / "proof.vipr").read_text()).range == [BEST, BEST]


def test_long_integers_are_kept_or_warned_of():
    long = 2**60 + 1
    assert by_pulp(long, exact=True).exact.objective == Fraction(2, long) + Fraction(1, 10)
    x = Fraction(1, 7)
    assert by_pyomo(long, exact=True).exact.objective == x + Fraction(1, 10)
    with pytest.warns(UserWarning, match="may have been rounded"):
        y = cp.Variable(nonneg=True)
        cp.Problem(cp.Minimize(y), [long * y >= 1]).solve(solver="CRLP", exact=True)


def test_linopy_keeps_tiny_coefficients_for_a_proof():
    m = linopy.Model()
    x, y = m.add_variables(0, 1e15), m.add_variables(0, 1)
    m.add_constraints(1e-11 * x + y <= 1)
    m.add_objective(1 * x, sense="max")
    crlp.interfaces.linopy.solve(m, exact=True)
    assert m.solver_model.exact.objective == 10**11
