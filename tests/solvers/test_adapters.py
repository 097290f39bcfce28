"""Each adapter alone: one run, with no folding, polishing or fallback behind it."""

import numpy as np
import pytest
import reference
from planted import planted_lp
from planted_convex import assert_optimal, planted_convex, planted_semidefinite

import crlp
from crlp import LinearProgram
from crlp.solvers.request import Request
from crlp.solvers.table import solver_for

TRIANGLE = [[1, 2, 0], [0, 1, 3], [1, 0, 1]]


def by_function(model):
    return crlp.solve(model, "none")


def alone(model, solver):
    solution = crlp.solve(model, "none", solver, repair=False)
    name = "function" if callable(solver) else solver
    assert (solution.solver, len(solution.attempts)) == (name, 1)
    return solution


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("solver", ["highs", "cvxopt", "clarabel", "scip", "gurobi", by_function])
def test_the_adapter_gives_the_point_and_duals_of_a_linear_program(solver, maximize):
    costs = np.array([2, 3, 5]) * (-1 if maximize else 1)
    lp = LinearProgram(costs, TRIANGLE, [4, 6, 2], [9, 6, np.inf], 0, 3, maximize)
    reference.assert_optimal(lp, alone(lp, solver))


@pytest.mark.parametrize("solver", ["highs", "cvxopt", "clarabel", "scs", "piqp"])
def test_the_adapter_gives_the_point_and_duals_of_a_quadratic_program(solver):
    model = crlp.ConvexProgram(LinearProgram([2, 3, 5], TRIANGLE, [4, 6, 2]), np.diag([1, 2, 3]))
    assert_optimal(model, alone(model, solver))


@pytest.mark.parametrize("solver", ["cvxopt", "clarabel", "scs"])
def test_the_adapter_gives_the_point_and_duals_of_cones(solver):
    disc = crlp.SecondOrder([[0, 0], [1, 0], [0, 2]], [3, 0, 0])
    block = crlp.Semidefinite([[1, 0], [0, 0], [0, 0], [0, 1]], [0, 1, 1, 0])
    model = crlp.ConvexProgram(LinearProgram([-1, 2], [[1, 1]], 1), None, [disc, block])
    assert_optimal(model, alone(model, solver))


@pytest.mark.parametrize("solver", ["highs", "cvxopt", "clarabel"])
def test_the_adapter_gives_rays(solver):
    infeasible = alone(LinearProgram([1, 1, 1], TRIANGLE, row_lower=5, col_upper=1), solver)
    assert infeasible.status == "infeasible" and infeasible.dual_ray is not None
    # Without a point to start from, a primal ray leaves the verdict open.
    ray = alone(LinearProgram([-1, 1, 1], TRIANGLE, row_lower=5), solver).primal_ray
    assert np.min(TRIANGLE @ ray) >= 0 and ray @ [-1, 1, 1] < 0


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_the_adapter_searches_for_integers(solver):
    found = alone(LinearProgram([3, 2], [[2, 2]], 0, 7.5, 0, [2, 9], True, integrality=1), solver)
    assert (found.status, found.x.tolist(), found.bound) == ("optimal", [2, 1], pytest.approx(8))


@pytest.mark.parametrize("seed", [1, 2, 4])
@pytest.mark.parametrize(
    ("solver", "make"),
    [
        *((name, planted_lp) for name in ("highs", "cvxopt", "clarabel")),
        *((name, planted_convex) for name in ("cvxopt", "clarabel", "scs")),
        *((name, planted_semidefinite) for name in ("cvxopt", "clarabel", "scs")),
    ],
)
def test_every_later_way_to_run_a_solver_reaches_the_optimum(solver, make, seed):
    """The later ways are reached only after a failure, so they are called here."""
    model = crlp.reduce(make(seed)).lp
    request, optimum = Request(model, {}, lambda: np.inf), crlp.solve(model, "none").objective
    answers = [run.answer(request) for run in solver_for(solver).runs(request)]
    values = [crlp.check(model, answer).objective for answer in answers if answer is not None]
    assert (
        values[1:] == pytest.approx([optimum] * len(values[1:]), rel=1e-4, abs=1e-4) and values[1:]
    )
