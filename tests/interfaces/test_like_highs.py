"""Each drop-in against its library's own HiGHS interface, on odd models that are solved twice."""

import operator
import os
from types import SimpleNamespace

import cvxpy as cp
import linopy
import numpy as np
import pandas as pd
import pulp
import pyomo.environ as pyo
import pytest
import xarray as xr
from odd_models import NOISE, OddModel, Row, Variable, odd_model
from pyomo.contrib.solver.common.factory import SolverFactory
from scipy import optimize

import crlp
import crlp.interfaces.pyomo
from crlp.interfaces import cvxpy as for_cvxpy
from crlp.interfaces import linopy as for_linopy
from crlp.interfaces import pulp as for_pulp

RELATIONS = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}
SEEDS = range(int(os.environ.get("CRLP_SEEDS", 8)))


def linear(terms, x):
    return sum(factor * x[j] for j, factor in terms.items())


def costs(model):
    return {j: v.cost for j, v in enumerate(model.variables) if v.cost is not None}


def answer(status, objective=None, x=(), duals=(), reduced=()):
    return SimpleNamespace(status=status, objective=objective, x=x, duals=duals, reduced=reduced)


def by_scipy(model, ours):
    for each in (model, model.with_other_sides()):
        rows = [row for row in each.rows if np.isfinite(row.side)]
        n, sense = len(each.variables), -1 if each.maximize else 1
        signs = np.array([-1 if row.sign == ">=" else 1 for row in rows])
        A = signs[:, None] * [[row.terms.get(j, 0) for j in range(n)] for row in rows]
        b, equal = signs * [row.side for row in rows], np.array([r.sign == "==" for r in rows])
        found = (crlp if ours else optimize).linprog(
            [sense * (v.cost or 0) for v in each.variables],
            *(A[~equal], b[~equal], A[equal], b[equal]),
            bounds=[(v.lower, v.upper) for v in each.variables],
            integrality=[v.is_integer for v in each.variables],
        )
        if not found.success:
            yield answer(found.status, found.fun)
            continue
        duals = np.zeros(len(rows))
        duals[~equal], duals[equal] = found.ineqlin.marginals, found.eqlin.marginals
        yield answer(0, found.fun, found.x, duals, found.lower.marginals + found.upper.marginals)


def by_cvxpy(model, ours):
    x = [cp.Variable(bounds=[v.lower, v.upper], integer=v.is_integer) for v in model.variables]
    sides = [cp.Parameter() if k < 3 else row.side for k, row in enumerate(model.rows)]
    rows = [
        RELATIONS[r.sign](linear(r.terms, x), b) for r, b in zip(model.rows, sides, strict=True)
    ]
    goal = (cp.Maximize if model.maximize else cp.Minimize)(linear(costs(model), x) + 5)
    problem = cp.Problem(goal, rows)
    for each in (model, model.with_other_sides()):
        for side, row in zip(sides[:3], each.rows, strict=False):
            side.value = row.side
        problem.solve(solver=for_cvxpy.CRLP() if ours else "HIGHS")
        duals = [row.dual_value for row in rows] if problem.status == "optimal" else ()
        yield answer(problem.status, problem.value, [v.value for v in x], duals)


def by_pyomo(model, ours):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(len(model.variables)))
    for x, v in zip(m.x.values(), model.variables, strict=True):
        x.domain, x.bounds = pyo.Integers if v.is_integer else pyo.Reals, (v.lower, v.upper)
        if v.lower == v.upper:
            x.fix(v.lower)
    m.sides = pyo.Param(range(3), mutable=True, initialize=0)
    m.rows = pyo.ConstraintList()
    for k, row in enumerate(model.rows):
        m.rows.add(RELATIONS[row.sign](linear(row.terms, m.x), m.sides[k] if k < 3 else row.side))
    sense = pyo.maximize if model.maximize else pyo.minimize
    m.goal = pyo.Objective(expr=linear(costs(model), m.x) + 5, sense=sense)
    has_duals = not any(v.is_integer for v in model.variables)
    direction = pyo.Suffix.IMPORT if has_duals else pyo.Suffix.LOCAL
    m.dual, m.rc = (pyo.Suffix(direction=direction) for _ in range(2))
    solver = SolverFactory("crlp" if ours else "highs")
    for each in (model, model.with_other_sides()):
        m.sides.store_values({k: each.rows[k].side for k in range(3)})
        found = solver.solve(m, load_solutions=False, raise_exception_on_nonoptimal_result=False)
        if found.solution_status.name != "optimal":
            yield answer(found.termination_condition.name)
            continue
        found.solution_loader.load_solution()
        x = [None if x.stale else x.value for x in m.x.values()]
        duals, reduced = [m.dual.get(r) for r in m.rows.values()], map(m.rc.get, m.x.values())
        yield answer(
            "optimal", [found.incumbent_objective, found.objective_bound], x, duals, [*reduced]
        )


def by_pulp(model, ours):
    problem = pulp.LpProblem("odd", pulp.LpMaximize if model.maximize else pulp.LpMinimize)
    x = [
        problem.add_variable(
            f"x{j}",
            v.lower,
            None if v.upper == np.inf else v.upper,
            ["Continuous", "Integer"][v.is_integer],
        )
        for j, v in enumerate(model.variables)
    ]
    problem += linear(costs(model), x) + 5
    rows = [
        RELATIONS[r.sign](linear(r.terms, x), r.side) for r in model.rows if np.isfinite(r.side)
    ]
    for row in rows:
        problem += row
    # PuLP's HiGHS interface negates the duals of a maximisation; docs/pulp.md says so.
    sign = -1 if model.maximize and not ours else 1
    for each in (model, model.with_other_sides()):
        for row, changed in zip(rows[:3], each.rows, strict=False):
            row.changeRHS(changed.side)
        problem.solve((for_pulp.CRLP if ours else pulp.HiGHS)(msg=False))
        if problem.status != pulp.LpStatusOptimal:
            yield answer((problem.status, problem.sol_status))
            continue
        values = [problem.objective.value(), *(row.slack for row in rows)]
        duals, reduced = [sign * row.pi for row in rows], [v.dj and sign * v.dj for v in x]
        yield answer(problem.sol_status, values, [v.varValue for v in x], duals, reduced)


def by_linopy(model, ours):
    m, two = linopy.Model(), pd.RangeIndex(2, name="i")
    x = [m.add_variables(v.lower, v.upper, integer=v.is_integer) for v in model.variables]
    masked = m.add_variables(1, 1, coords=[two], mask=xr.DataArray([True, False], [two]))
    rows = [m.add_constraints(RELATIONS[r.sign](linear(r.terms, x), r.side)) for r in model.rows]
    m.add_objective(linear(costs(model), x), sense="max" if model.maximize else "min")
    for each in (model, model.with_other_sides()):
        for row, changed in zip(rows[:3], each.rows, strict=False):
            row.update(rhs=changed.side)
        keywords = {"io_api": "direct", "output_flag": False}
        if ours:
            assert m.matrices.A is not None  # a look that linopy's own solve would not survive
        status = for_linopy.solve(m, **keywords) if ours else m.solve("highs", **keywords)
        if status[0] != "ok":
            yield answer(status)
            continue
        values = [m.objective.value, *masked.solution.values]
        yield answer(status, values, [v.solution for v in x], [row.dual for row in rows])


def numbers(values):
    return np.array(
        [np.nan if v is None else float(v) for v in np.atleast_1d(np.array(values, object))]
    )


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("library", [by_scipy, by_cvxpy, by_pyomo, by_pulp, by_linopy])
def test_all_that_comes_back_is_as_from_highs(library, seed):
    model = odd_model(seed)
    for ours, theirs in zip(library(model, True), library(model, False), strict=True):
        assert ours.status == theirs.status
        close = {"abs": 2e-4 if seed % 4 == 3 else 1e-6, "nan_ok": True}
        assert numbers(ours.objective) == pytest.approx(numbers(theirs.objective), **close)
        for v, a, b in zip(model.variables, numbers(ours.x), numbers(theirs.x), strict=False):
            if v.is_idle and not np.isnan(b):
                assert a in (v.lower, v.upper)  # HiGHS itself takes now one, now the other
            else:
                assert a == pytest.approx(b, **close)
        # Only the first rows and variables are in general position, with unique multipliers.
        for name, generic in (("duals", 3), ("reduced", 4)):
            a, b = numbers(getattr(ours, name)), numbers(getattr(theirs, name))
            assert np.array_equal(np.isnan(a), np.isnan(b))
            assert a[:generic] == pytest.approx(b[:generic], **close)


def test_rounding_is_no_infeasibility_to_a_drop_in_but_solve_is_strict():
    assert crlp.linprog([1], [[1]], [NOISE]).fun == 0
    assert crlp.linprog([1], [[1]], [-1e-5]).status == 2
    assert crlp.linprog([1], [[1]], [-1e-5], options={"primal_feasibility_tolerance": 1e-4}).success
    assert crlp.linprog([1], bounds=[(1 + 1e-9, 1)]).success
    assert crlp.milp([0, 1], integrality=1, constraints=([[1, -1]], -np.inf, NOISE)).fun == 0
    assert crlp.solve(crlp.LinearProgram([1], [[1]], row_upper=-1e-8)).status == "infeasible"
    noisy = crlp.LinearProgram([1], [[1]], row_upper=NOISE)
    assert [crlp.solve(noisy, exact=e).status for e in (False, True)] == ["unknown", "infeasible"]


@pytest.mark.parametrize("side", [1024.1 - 1023.1, sum([0.1] * 1000), 1 + 1e-13, 7 - 1e-8])
@pytest.mark.parametrize("integrality", [[1, 1, 0], [1, 1, 1]])
@pytest.mark.parametrize("factor", [1, 1 / 3])
def test_rounding_cuts_off_no_integer_point(side, integrality, factor):
    row, held = [[factor, factor, 0]], side * factor
    for cost, limits in (
        (-1, {"constraints": (row, -np.inf, held)}),
        (1, {"constraints": (row, held, np.inf)}),
        (1, {"constraints": (row, held, held)}),
        (1, {"bounds": optimize.Bounds([side, 0, 0], [side, 0, 0])}),
    ):
        ours = crlp.milp([cost, cost, 1], integrality=integrality, **limits)
        theirs = optimize.milp([cost, cost, 1], integrality=integrality, **limits)
        assert (ours.status, ours.fun) == (0, pytest.approx(theirs.fun))


@pytest.mark.parametrize("M", [1e6, 1e9])
def test_a_small_side_beside_a_big_m_is_no_rounding(M):
    assert crlp.linprog([1, 1], [[1, M]], [-1e-6]).status == 2
    assert crlp.linprog([1e8, 1], [[-1, M]], [-1e-8]).fun == pytest.approx(1)


def test_a_limit_without_a_point_reads_as_from_highs():
    problem = knapsack()
    problem.solve(for_pulp.CRLP(msg=False, timeLimit="0", presolve=False))
    assert problem.sol_status == pulp.LpSolutionNoSolutionFound

    m, rng = linopy.Model(), np.random.default_rng(0)
    x = m.add_variables(binary=True, coords=[pd.RangeIndex(40, name="j")])
    weights = xr.DataArray(rng.integers(20, 99, (6, 40)), dims=["i", "j"])
    m.add_constraints((x * weights[1:]).sum("j") <= 700)
    m.add_objective((x * weights[0]).sum(), sense="max")
    assert for_linopy.solve(m, time_limit=0) == ("ok", "time_limit") and x.solution.isnull().all()
    assert for_linopy.solve(m, mip_max_nodes=0) == m.solve("highs", mip_max_nodes=0)


@pytest.mark.parametrize("seed", range(6))
def test_pyomo_takes_its_own_optimum_as_fixed_values(seed):
    rng, m = np.random.default_rng(seed), pyo.ConcreteModel()
    m.x, m.rows = pyo.Var(range(8), bounds=(-9, 9)), pyo.ConstraintList()
    for sign in ["==", "<=", ">="] * 2:
        m.rows.add(RELATIONS[sign](linear(dict(enumerate(rng.normal(size=8))), m.x), rng.normal()))
    m.goal = pyo.Objective(expr=linear(dict(enumerate(rng.normal(size=8))), m.x))
    first = SolverFactory("crlp").solve(m).incumbent_objective
    m.x.fix()
    assert SolverFactory("crlp").solve(m).incumbent_objective == pytest.approx(first)
    m.x[0].value += 1e-3
    assert (
        pyo.SolverFactory("crlp").solve(m, load_solutions=False).solver.termination_condition
        == "infeasible"
    )


@pytest.mark.parametrize("freeze", [False, True])
@pytest.mark.parametrize(
    "row", [lambda x: 0 * x >= 2, lambda x: 0 * x == -2, lambda x: x - x <= -2]
)
def test_linopy_keeps_a_zero_row_that_cannot_be_met(row, freeze):
    m = linopy.Model()
    x = m.add_variables(0, 1, coords=[pd.RangeIndex(3, name="i")])
    m.add_constraints(row(x), freeze=freeze)
    m.add_objective(x.sum())
    assert [for_linopy.solve(m)[1] for _ in range(2)] == ["infeasible"] * 2


def knapsack():
    rng, problem = np.random.default_rng(0), pulp.LpProblem("knapsack", pulp.LpMaximize)
    x = [problem.add_variable(f"x{j}", 0, 1, "Integer") for j in range(40)]
    problem += linear(dict(enumerate(rng.integers(20, 99, 40).tolist())), x)
    for _ in range(5):
        problem += linear(dict(enumerate(rng.integers(20, 99, 40).tolist())), x) <= 700
    return problem


@pytest.mark.parametrize("solver", ["HiGHS", "highs", "IPM", "gurobi", "SCIP", "cplex"])
def test_a_gap_reaches_the_solver_however_that_is_named(solver):
    problem = knapsack()
    problem.solve(for_pulp.CRLP(msg=False, gapRel=0.3, solver=solver))
    assert problem.solverModel.status == "optimal" and 1e-3 < problem.solverModel.gap <= 0.3


@pytest.mark.parametrize(
    "options",
    [{"threads": 0}, {"threads": 2.0}, {"mip_max_nodes": 1e4}, {"random_seed": np.float32(3)}],
)
def test_options_are_taken_as_highs_takes_them(options):
    x = cp.Variable(integer=True)
    problem = cp.Problem(cp.Minimize(x), [2 * x >= 3])
    assert problem.solve(solver=for_cvxpy.CRLP(), **options) == 2


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")
@pytest.mark.parametrize("library", [by_scipy, by_cvxpy, by_pyomo, by_pulp, by_linopy])
@pytest.mark.parametrize("huge", [1e9, 1e15])
@pytest.mark.parametrize(
    ("lower", "row", "x"),
    [
        (4, Row({0: 1, 1: 1, 2: 2}, ">=", 1), [4, 0, 0]),
        (4, Row({0: 1, 1: 1, 2: 2}, "<=", 5), [4, 0, 0]),
        (0, Row({0: 1, 1: -1}, "==", 3), [3, 0, 0]),
        (0, Row({2: 1e10}, ">=", 1), [0, 0, 1]),
    ],
)
def test_a_huge_number_changes_no_optimum(library, huge, lower, row, x):
    variables = [Variable(lower, huge, 1), Variable(0, huge, 1), Variable(0, 5, 1, is_integer=True)]
    idle = Row({0: 1, 1: 1, 2: 1}, ">=", -1)
    found = next(library(OddModel(variables, [row, idle, idle], maximize=False), True))
    assert numbers(found.x) == pytest.approx(x)
