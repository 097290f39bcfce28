import numpy as np
import pytest
import reference
from planted import planted_lp

import crlp
from crlp import LinearProgram

pytestmark = pytest.mark.parametrize("solver", ["highs", "cvxopt"])


@pytest.mark.parametrize("method", ["refinement", "none"])
@pytest.mark.parametrize("seed", range(60))
def test_both_solvers_give_optimal_primal_and_dual_values(solver, seed, method):
    lp = planted_lp(seed)
    solution = crlp.solve(lp, method, solver)
    reference.assert_optimal(lp, solution, tolerance=1e-5)
    assert max(solution.primal_residual, solution.dual_residual, solution.gap) <= 1e-6
    assert list(solution.times) == ["reduce", "solve", "lift", "check"]


def test_the_solver_itself_answers_with_no_help_from_the_exact_solve(solver):
    """That would hide a solver or a lift that fails. CVXOPT does fail on a few singular models."""
    firsts = [crlp.solve(planted_lp(seed), solver=solver, repair=False) for seed in range(60)]
    assert {solution.solver for solution in firsts} == {solver}
    answered = {seed: s for seed, s in enumerate(firsts) if s.status == "optimal"}
    assert len(answered) >= {"highs": 60, "cvxopt": 30}[solver]
    for seed, solution in answered.items():
        reference.assert_optimal(planted_lp(seed), solution, tolerance=1e-5)


def within(values, lower, upper):
    """The least that `values @ x` can be within the bounds."""
    moving = np.abs(values) > 1e-7 * np.abs(values).max(initial=1)
    return values[moving] @ np.where(values > 0, lower, upper)[moving]


@pytest.mark.parametrize("scaled", [False, True])
@pytest.mark.parametrize("seed", range(80))
def test_infeasible_and_unbounded_models_get_their_status_and_a_true_ray(solver, seed, scaled):
    lp = planted_lp(seed, solvable=False)
    solution = crlp.solve(lp, solver=solver, scaled=scaled)
    feasible = reference.optimum(lp.derive(c=0 * lp.c)) is not None
    if reference.optimum(lp) is not None:
        reference.assert_optimal(lp, solution, tolerance=1e-5)
        return
    assert solution.status == ("unbounded" if feasible else "infeasible")
    if (y := solution.dual_ray) is not None:
        least_activity = within(y, lp.row_lower, lp.row_upper)
        assert least_activity > -within(-(lp.A.T @ y), lp.col_lower, lp.col_upper)
    elif (ray := solution.primal_ray) is not None:
        bounds = lp.row_lower, lp.row_upper, lp.col_lower, lp.col_upper
        cone = LinearProgram(lp.c, lp.A, *(np.where(np.isfinite(b), 0, b) for b in bounds))
        reference.assert_feasible(cone, ray / np.abs(ray).max())
        assert (lp.c @ ray > 0) == lp.maximize


def test_rays_are_lifted_to_every_member(solver):
    A = [[1, 1, 0], [0, 1, 1], [1, 0, 1]]
    infeasible = crlp.solve(LinearProgram([1] * 3, A, row_lower=3, col_upper=1), solver=solver)
    unbounded = crlp.solve(LinearProgram([-1] * 3, A, row_lower=3), solver=solver)
    for ray in (infeasible.dual_ray, unbounded.primal_ray):
        assert ray.tolist() == [ray[0]] * 3
        assert ray[0] > 0


@pytest.mark.parametrize(
    ("lp", "status", "objective"),
    [
        (LinearProgram([1, 1], col_lower=2), "optimal", 4),
        (LinearProgram([-1, 1]), "unbounded", None),
        (LinearProgram([0], col_lower=-np.inf), "optimal", 0),
        (LinearProgram([], np.zeros((0, 0)), offset=3), "optimal", 3),
        (LinearProgram([], np.zeros((1, 0)), row_lower=1), "infeasible", None),
        (LinearProgram([1, 1], [[0, 0], [1, 0]], row_lower=[-1, 2]), "optimal", 2),
        (LinearProgram([1], [[0]], row_lower=1), "infeasible", None),
        (LinearProgram([1], col_lower=2, col_upper=1), "infeasible", None),
        (LinearProgram([1, 2], [[1, 1], [2, 2]], [1, 2], [1, 2]), "optimal", 1),
        (LinearProgram([1, 2], [[1, 1], [2, 2]], [1, 3], [1, 3]), "infeasible", None),
        (LinearProgram([1, 2], [[1, 2]], row_lower=1, col_lower=-np.inf), "optimal", 1),
        (LinearProgram([1, 3], [[1, 2]], row_lower=1, col_lower=-np.inf), "unbounded", None),
        (LinearProgram([-1, 0], [[0, 1]], row_upper=-1), "infeasible", None),
    ],
)
def test_empty_and_rank_deficient_models_are_answered(solver, lp, status, objective):
    solution = crlp.solve(lp, solver=solver)
    assert (solution.status, solution.objective) == (status, pytest.approx(objective, abs=1e-6))


def test_limits_are_statuses(solver):
    lp = crlp.instances.build("cov1054sb")
    few = {"highs": {"simplex_iteration_limit": 1}, "cvxopt": {"maxiters": 1}}[solver]
    assert crlp.solve(lp, solver=solver, time_limit=0).status == "time_limit"
    assert crlp.solve(lp, solver=solver, options=few).status == "iteration_limit"


def test_an_unknown_option_is_named(solver):
    with pytest.raises(ValueError, match="no option 'fast'"):
        crlp.solve(planted_lp(0), solver=solver, options={"fast": True})


def test_a_large_folded_model_agrees_with_value_iteration(solver):
    world = crlp.instances.mdp.Gridworld(80)
    solution = crlp.solve(world.lp(), solver=solver)
    assert solution.x == pytest.approx(world.value_iteration(), abs=1e-3)
