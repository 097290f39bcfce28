"""crlp is named, cached, warm started and reported as CVXPY's own solvers are."""

import cvxpy as cp
import numpy as np
import pytest

import crlp
from crlp.interfaces.cvxpy import CRLP


def ring():
    x = cp.Variable(9, nonneg=True)
    return cp.Problem(cp.Minimize(cp.sum(x)), [x + x[np.roll(np.arange(9), 1)] >= 1])


def parametrised(integer=False):
    rng = np.random.default_rng(0)
    x, supply = cp.Variable(40, integer=integer), cp.Parameter(30, value=rng.uniform(20, 40, 30))
    rules = [rng.random((30, 40)) @ x <= supply, x >= 0, x <= 2]
    return cp.Problem(cp.Maximize(rng.random(40) @ x), rules)


@pytest.mark.parametrize(
    ("keywords", "columns", "behind"),
    [
        ({"solver": "CRLP"}, 1, "highs"),
        ({"solver": "crlp", "backend": "SCS"}, 1, "scs"),
        ({"solver": "CRLP", "method": "none"}, 9, "highs"),
        ({"method": "CRLP"}, 1, "highs"),
        ({"method": "CRLP", "solver": cp.CLARABEL}, 1, "clarabel"),
        ({"method": "orbits"}, 1, "highs"),
        ({"solver": CRLP(solver="scs"), "method": "none", "use_indirect": True}, 9, "scs"),
    ],
)
def test_each_way_to_name_crlp_and_its_method(keywords, columns, behind):
    problem = ring()
    assert problem.solve(**keywords) == pytest.approx(4.5)
    found = problem.solver_stats.extra_stats
    assert (found.reduced_shape[1], found.solver) == (columns, behind)
    assert "method" not in getattr(keywords.get("solver"), "settings", {})


def test_the_name_changes_no_default_and_crlp_is_not_its_own_solver():
    problem = ring()
    problem.solve()
    assert problem.solver_stats.solver_name != "CRLP" and "CRLP" in cp.installed_solvers()
    with pytest.raises(ValueError, match="solver must be one of"):
        crlp.solve(crlp.LinearProgram([1]), solver="crlp")


def test_equal_solvers_compile_a_parametrised_problem_once(monkeypatch):
    compiled, can_solve = [], CRLP.can_solve
    monkeypatch.setattr(CRLP, "can_solve", lambda *a: compiled.append(1) or can_solve(*a))
    problem = parametrised()
    for limit, count in ((9, 1), (9, 1), (8, 2), (8, 2)):
        problem.solve(solver=CRLP(time_limit=limit, options={"presolve": "on"}))
        assert len(compiled) == count
    assert len({CRLP(), CRLP(), CRLP(scaled=False)}) == 2


@pytest.mark.parametrize("name", ["HiGHS", "Clarabel", "SCS", "CVXOPT", "OSQP", "PIQP", "SCIP"])
def test_an_unknown_option_names_the_solver_behind(name):
    with pytest.raises(ValueError, match=f"(?s){name}.*no_such"):
        ring().solve(solver=CRLP(solver=name), no_such=1)


def test_the_statistics_are_filled():
    problem = parametrised()
    problem.solve(solver="CRLP")
    stats = problem.solver_stats
    assert stats.solver_name == "CRLP" and stats.num_iters > 0 and stats.setup_time > 0
    assert stats.setup_time + stats.solve_time == pytest.approx(
        sum(stats.extra_stats.times.values())
    )


@pytest.mark.parametrize("behind", ["highs", "scs", "osqp"])
def test_a_warm_start_saves_iterations(behind):
    problem, counts = parametrised(), []
    if behind == "osqp":  # which is slow on linear programs
        goal = problem.objective.expr - cp.sum_squares(problem.variables()[0])
        problem = cp.Problem(cp.Maximize(goal), problem.constraints)
    solver = CRLP(solver=behind, repair=False, tolerance=1e-2)
    for warm_start in (True, True, False):
        problem.solve(solver=solver, warm_start=warm_start)
        counts.append(problem.solver_stats.num_iters)
    assert 2 * counts[1] < min(counts[0], counts[2])


def test_a_search_for_integers_starts_from_the_last_point():
    problem = parametrised(integer=True)
    best = problem.solve(solver="CRLP")
    hasty = {"mip_max_nodes": 0, "mip_heuristic_effort": 0.0, "repair": False}
    with pytest.warns(UserWarning, match="inaccurate"):
        assert problem.solve(solver="CRLP", **hasty) == pytest.approx(best)


@pytest.mark.parametrize("behind", ["highs", "scs", "osqp"])
def test_a_warm_start_survives_a_change_of_the_fold(behind):
    x, costs, A = cp.Variable(4, nonneg=True), cp.Parameter(4), cp.Parameter((2, 4))
    problem = cp.Problem(cp.Minimize(costs @ x), [A @ x >= 1])
    for seed in range(8):
        rng = np.random.default_rng(seed)
        costs.value, A.value = rng.integers(1, 3, 4), rng.integers(2, size=(2, 4)) + np.eye(2, 4)
        expected = crlp.solve(crlp.LinearProgram(costs.value, A.value, 1)).objective
        assert problem.solve(solver=CRLP(solver=behind)) == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore:Solver failed")  # as it does with Clarabel alone
def test_a_quasiconvex_problem_is_bisected():
    x, y = cp.Variable(), cp.Variable(pos=True)
    problem = cp.Problem(cp.Minimize(-cp.sqrt(x) / y), [cp.exp(x) <= y])
    assert problem.solve(solver="CRLP", qcp=True) == pytest.approx(-np.sqrt(0.5 / np.e), abs=1e-4)
