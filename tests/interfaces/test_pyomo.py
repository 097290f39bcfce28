import inspect

import numpy as np
import pyomo.environ as pyo
import pytest
from planted import planted_lp
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.tests.solvers import test_solvers as theirs

import crlp
from crlp.interfaces.pyomo import CRLP

# Pyomo runs each test for a list of solvers. Those that it runs for HiGHS are run here for crlp.
OF_HIGHS = [
    pytest.param(holder, inspect.getclosurevars(test).nonlocals["func"], id=name)
    for holder in (
        theirs.TestDualSignConvention,
        theirs.TestSolvers,
        theirs.TestLegacySolverInterface,
    )
    for name, test in vars(holder).items()
    if name.startswith("test_") and name.endswith("_highs")
]
pyo.SolverFactory.register("crlp_v2")(type(pyo.SolverFactory("crlp")))  # as its tests name it


@pytest.mark.parametrize(("holder", "test"), OF_HIGHS)
def test_pyomos_own_tests_for_highs(holder, test, monkeypatch):
    monkeypatch.setattr(theirs, "dual_solvers", [("crlp", CRLP)])
    arguments = ("crlp", CRLP, None)[: len(inspect.signature(test).parameters) - 1]
    test(holder(), *arguments)


def test_pyomos_own_tests_were_found():
    assert len(OF_HIGHS) > 30


def as_model(lp, domain=pyo.Reals, flip=lambda i: 1):
    def finite(*bounds):
        return tuple(float(bound) if np.isfinite(bound) else None for bound in bounds)

    def row(m, i):
        entries, sign = lp.A[[i]], flip(i)
        lower, upper = finite(*sorted([sign * lp.row_lower[i], sign * lp.row_upper[i]]))
        if not entries.nnz or lower is upper is None:
            return pyo.Constraint.Skip
        terms = zip(entries.data.tolist(), entries.indices.tolist(), strict=True)
        return lower, sum(sign * a * m.x[j] for a, j in terms), upper

    m = pyo.ConcreteModel()
    m.x = pyo.Var(
        range(lp.num_cols),
        domain=domain,
        bounds=lambda _, j: finite(lp.col_lower[j], lp.col_upper[j]),
    )
    m.rows = pyo.Constraint(range(lp.num_rows), rule=row)
    cost = sum(c * m.x[j] for j, c in enumerate(lp.c.tolist())) + lp.offset
    m.goal = pyo.Objective(expr=cost, sense=pyo.maximize if lp.maximize else pyo.minimize)
    return m


@pytest.mark.parametrize("factory", [pyo.SolverFactory, SolverFactory])
@pytest.mark.parametrize("seed", range(10))
def test_a_unique_optimum_comes_back_as_from_highs(seed, factory):
    rng = np.random.default_rng(seed)
    A = np.vstack([rng.normal(size=(5, 4)), np.eye(4)[:2] * [[2], [-1]]])
    lp = crlp.LinearProgram(
        rng.normal(size=4), A, -rng.random(7), rng.random(7), -0.4, 0.3, seed % 2, 5
    )
    answers = []
    for name in ("crlp", "highs"):
        m = as_model(lp)
        m.dual, m.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
        factory(name).solve(m)
        duals = [m.dual[row] for row in m.rows.values()] + [m.rc[x] for x in m.x.values()]
        answers.append([pyo.value(m.goal), *(x.value for x in m.x.values()), *duals])
    assert answers[0] == pytest.approx(answers[1], abs=1e-7)


@pytest.mark.parametrize("domain", [pyo.Reals, pyo.Integers], ids=str)
@pytest.mark.parametrize("seed", range(12))
def test_symmetric_models_get_the_condition_and_value_of_highs(seed, domain):
    lp = planted_lp(seed)
    lp = lp.derive(col_lower=np.maximum(lp.col_lower, -5), col_upper=np.minimum(lp.col_upper, 5))
    quiet = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False, "rel_gap": 0}
    ours, other = (SolverFactory(n).solve(as_model(lp, domain), **quiet) for n in ("crlp", "highs"))
    assert ours.termination_condition == other.termination_condition
    assert ours.incumbent_objective == pytest.approx(other.incumbent_objective, abs=1e-5)


def test_a_benchmark_folds_as_far_as_its_matrix_whatever_the_signs(capfd):
    m = as_model(crlp.instances.build("cod83r"), flip=lambda i: (-1) ** i)
    assert SolverFactory("crlp").solve(m).extra_info.solution.reduced_shape == (6, 6)
    classic = pyo.SolverFactory("crlp").solve(
        m, tee=True, timelimit=60, options={"presolve": "off"}
    )
    pyo.assert_optimal_termination(classic)
    assert "219 -> 6 columns" in classic.solver.message in capfd.readouterr().out


@pytest.mark.parametrize("sign", [1, -1])
def test_a_quadratic_objective_folds_and_has_duals(sign):
    m = pyo.ConcreteModel()
    m.x, m.fixed = pyo.Var(range(6), bounds=(0, 3)), pyo.Var(initialize=2)
    m.fixed.fix()
    m.enough = pyo.Constraint(expr=sum(m.x.values()) >= 9)
    cost = sum(m.fixed * x**2 + x * m.x[(i + 1) % 6] - 3 * x for i, x in m.x.items())
    m.goal = pyo.Objective(expr=sign * (cost + 1), sense=sign)
    results = SolverFactory("crlp").solve(m)
    # At x = 1.5 the cost is 6 (3 x² - 3 x) + 1, and each slope is 6 x - 3.
    assert results.incumbent_objective == pytest.approx(sign * 14.5)
    assert results.solution_loader.get_duals()[m.enough] == pytest.approx(sign * 6)
    assert results.extra_info.solution.reduced_shape == (1, 1)


def test_what_is_not_convex_is_refused():
    for change in (
        lambda m: m.goal.set_value(m.x[0] * m.x[1]),
        lambda m: m.goal.set_value(m.x[0] ** 3),
        lambda m: m.add_component("c", pyo.Constraint(expr=m.x[0] ** 2 <= 2)),
        lambda m: m.add_component("c", pyo.Constraint(expr=pyo.exp(m.x[0]) <= 2)),
        lambda m: m.add_component("s", pyo.SOSConstraint(var=m.x, sos=1)),
        lambda m: m.add_component("other", pyo.Objective(expr=m.x[0])),
    ):
        change(m := as_model(crlp.instances.build("sts27")))
        with pytest.raises(util.IncompatibleModelError):
            SolverFactory("crlp").solve(m)


def test_a_result_that_fails_the_check_is_not_optimal():
    def wrong(lp):
        return crlp.Solution("optimal", None, lp.col_upper, np.zeros(lp.num_rows))

    with pytest.raises(util.NoOptimalSolutionError):
        SolverFactory("crlp").solve(
            as_model(crlp.instances.build("sts27")), solver_options={"solver": wrong}
        )
