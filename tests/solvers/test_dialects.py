"""Limits, bounds and licences of the solvers behind CVXPY."""

import itertools
import time
from types import SimpleNamespace

import endless
import numpy as np
import pytest
from scipy import sparse

import crlp
from crlp.solvers.cvxpy import dialects, problem

NO_NODES = {
    "gurobi": {"NodeLimit": 0, "Heuristics": 0, "Cuts": 0},
    "cplex": {"cplex_params": {"mip.limits.nodes": 0}},
    "scip": {"limits/nodes": 1},
    "xpress": {"maxnode": 1},
    "scipy": {"scipy_options": {"node_limit": 1}},
}
WIDE_GAPS = {
    "gurobi": {"mipgap": 0.3},
    "cplex": {"cplex_params": {"mip.tolerances.mipgap": 0.3}},
    "scip": {"scip_params": {"limits/gap": 0.3}},
    "xpress": {"miprelstop": 0.3},
    "scipy": {"scipy_options": {"mip_rel_gap": 0.3}},
}


def market_split(rows=4):
    """Feasible, but no solver finds a point soon."""
    rng = np.random.default_rng(0)
    A = rng.integers(0, 100, (rows, 10 * rows))
    sides = A @ rng.integers(0, 2, 10 * rows)
    return crlp.LinearProgram(rng.integers(1, 9, 10 * rows), A, sides, sides, 0, 1, integrality=1)


@pytest.mark.parametrize("solver", NO_NODES)
def test_a_limit_without_a_point_is_no_infeasibility(solver):
    assert (
        crlp.solve(market_split(), solver=solver, options=NO_NODES[solver]).status
        == "iteration_limit"
    )
    assert crlp.solve(market_split(6), solver=solver, time_limit=0.3).status == "time_limit"


def test_a_linear_program_at_gurobis_limit_is_not_infeasible():
    lp = crlp.instances.build("cov1054sb")
    assert (
        crlp.solve(lp, solver="gurobi", options={"IterationLimit": 1, "Method": 1}).status
        == "iteration_limit"
    )


@pytest.mark.parametrize(
    ("code", "status"), [(6, "iteration_limit"), (8, "time_limit"), (21, "unknown")]
)
def test_the_limits_of_copt_are_read_from_its_own_status(code, status):
    run = dialects.Ended({"model": SimpleNamespace(status=code)}, None)
    assert dialects.dialect_of("COPT").stop(run) == status


@pytest.mark.parametrize("solver", WIDE_GAPS)
def test_the_bound_is_the_solvers_own(solver):
    lp = endless.knapsack(20, 3).derive(offset=100.0)
    optimum = crlp.solve(lp, options={"mip_rel_gap": 0}).objective
    rough = crlp.solve(lp, solver=solver, options=WIDE_GAPS[solver])
    assert rough.status == "optimal" and rough.objective <= optimum <= rough.bound + 1e-6
    assert rough.bound > rough.objective
    assert crlp.solve(lp, solver=solver).bound == pytest.approx(optimum, rel=1e-4)


def test_a_solver_that_tells_no_bound_gets_none_or_a_proved_one():
    small = endless.knapsack(8, 2)
    points = np.array(list(itertools.product([0, 1], repeat=8)))
    optimum = (points @ small.c)[(points @ small.A.T <= small.row_upper).all(1)].max()
    found = crlp.solve(small, solver="glpk_mi")
    assert (found.status, found.bound) == ("optimal", pytest.approx(optimum))
    large = crlp.solve(endless.knapsack(35, 1), solver="glpk_mi")
    assert (large.status, large.bound) == ("feasible", None)


@pytest.mark.parametrize("solver", ["xpress", "gurobi", "cplex"])
def test_a_model_beyond_the_free_licence_is_an_error_that_says_so(solver):
    n = 5100
    lp = crlp.LinearProgram(np.arange(1, n + 1), sparse.csr_array(np.ones((1, n))), 1, col_lower=0)
    found = crlp.solve(lp, solver=solver)
    if found.status == "optimal" and not found.message:
        pytest.skip(f"{solver} has a full licence here")
    assert found.status == "error" and found.message.startswith(f"{solver.upper()}: ")
    assert any(word in found.message.lower() for word in ("licen", "community", "maximum"))


def test_building_the_solvers_model_ends_at_the_time_limit():
    n = 150_000  # CVXPY needs minutes to hand so many integers to CPLEX
    lp = crlp.LinearProgram(np.ones(n), np.ones((1, n)), 1, integrality=1)
    start = time.monotonic()
    assert crlp.solve(lp, method="none", solver="cplex", time_limit=1).status == "time_limit"
    assert time.monotonic() - start < 15
    endless.assert_nothing_goes_on()


def test_a_solver_in_a_child_gives_its_answer(monkeypatch):
    monkeypatch.setattr("crlp.solvers.cvxpy.adapter._SECONDS_TO_BUILD", 1e9)
    monkeypatch.setattr(problem, "_solved", None)  # in this process
    found = crlp.solve(crlp.instances.build("sts27"), solver="scip", time_limit=100)
    assert (found.status, found.objective) == ("optimal", pytest.approx(9))


@pytest.mark.parametrize(
    ("solver", "limit_of"),
    [
        ("GUROBI", lambda run: run.raw["model"].Params.TimeLimit),
        ("CPLEX", lambda run: run.raw["model"].parameters.timelimit.get()),
        ("SCIP", lambda run: run.raw["model"].getParam("limits/time")),
        ("XPRESS", lambda run: run.native.controls.timelimit),
    ],
)
def test_the_solver_gets_the_time_that_is_left_after_building(solver, limit_of, monkeypatch):
    limits, clock = [], []
    known = dialects.DIALECTS[solver]
    watched = dialects.Dialect(known.time_limit, stop=lambda run: limits.append(limit_of(run)))
    monkeypatch.setitem(dialects.DIALECTS, solver, watched)

    def remaining(_):
        clock.append(100 - len(clock))
        return clock[-1]

    problem.answer(problem.Question(solver, crlp.ConvexProgram(endless.cycle()), {}), remaining)
    assert limits == [clock[-2]] and limits[0] < clock[2]
