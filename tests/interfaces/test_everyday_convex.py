"""Convex models that tempt a check to refuse a right answer, or to pass a huge point."""

import cvxpy as cp
import numpy as np
import pytest

from crlp.interfaces.cvxpy import CRLP


def status_of(problem):
    try:
        problem.solve(solver=CRLP())
    except cp.SolverError:
        return "refused"
    return problem.status


@pytest.mark.parametrize("steps", [30, 60])
def test_a_path_may_end_at_the_apex_of_a_cone(steps):
    """A point moves to the origin within a cone, and the straight line is the shortest way."""
    start, path = np.array([120.0, -50, 900]), cp.Variable((steps + 1, 3))
    within = cp.norm(path[:, :2], axis=1) <= 4 * path[:, 2]
    length = cp.sum(cp.norm(cp.diff(path), axis=1))
    problem = cp.Problem(cp.Minimize(length), [path[0] == start, path[steps] == 0, within])
    assert (status_of(problem), problem.value) == ("optimal", pytest.approx(np.linalg.norm(start)))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("margin", [1, 1e-6])
@pytest.mark.parametrize("growth", [-0.3, 0.3])
def test_only_a_stable_system_has_a_lyapunov_matrix(seed, margin, growth):
    A = np.random.default_rng(seed).normal(size=(4, 4))
    A += (growth - np.linalg.eigvals(A).real.max()) * np.eye(4)
    X, least = cp.Variable((4, 4), symmetric=True), margin * np.eye(4)
    problem = cp.Problem(cp.Minimize(0), [A.T @ X + X @ A << -least, X >> least])
    allowed = {"optimal"} if growth < 0 else {"infeasible", "refused"}
    assert status_of(problem) in ({"infeasible"} if growth > 0 and margin == 1 else allowed)


def test_a_model_that_is_feasible_only_at_infinity_is_not_optimal():
    X = cp.Variable((2, 2), PSD=True)
    assert status_of(cp.Problem(cp.Minimize(0), [X[0, 0] == 0, X[0, 1] == 1])) != "optimal"


@pytest.mark.parametrize("precision", ["twelve places", "single"])
def test_a_singular_covariance_may_be_rounded(precision):
    returns = np.random.default_rng(3).normal(0, 0.01, (9, 5))
    S = np.cov(returns).round(12)
    S = cp.psd_wrap(np.cov(returns, dtype=np.float32)) if precision == "single" else S
    w = cp.Variable(9)
    goal = cp.Maximize(returns.mean(axis=1) @ w - 5 * cp.quad_form(w, S))
    best = cp.Problem(goal, [cp.sum(w) == 1, w >= 0]).solve("CLARABEL", tol_gap_abs=1e-12)
    problem = cp.Problem(goal, [cp.sum(w) == 1, w >= 0])
    assert (status_of(problem), problem.value) == ("optimal", pytest.approx(best, rel=1e-5))


@pytest.mark.parametrize("centre", [1e3, 1e4, 1e6])
def test_the_constant_of_the_objective_counts_in_its_digits(centre):
    x = cp.Variable()
    problem = cp.Problem(cp.Minimize(cp.square(x) - 2 * centre * x + centre**2 + 1), [x >= centre])
    assert (status_of(problem), problem.value) == ("optimal", pytest.approx(1))


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("budget", [1e4, 1e5, 1e7])
def test_a_large_value_without_a_cost_does_not_excuse_a_small_optimum(budget):
    x = cp.Variable()
    problem = cp.Problem(cp.Minimize(cp.inv_pos(x)), [x <= budget])
    assert status_of(problem) != "optimal" or problem.value == pytest.approx(1 / budget, 1e-5, 0)
