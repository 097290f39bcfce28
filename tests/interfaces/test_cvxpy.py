import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers as theirs
from planted import planted_lp
from scipy import sparse

import crlp
from crlp.interfaces.cvxpy import CRLP


# test_lp_7 needs the multiple precision of SDPA.
@pytest.mark.parametrize(
    "name", [n for n in vars(theirs.StandardTestLPs) if n.startswith("test_") and n != "test_lp_7"]
)
def test_cvxpys_own_linear_and_integer_problems(name):
    getattr(theirs.StandardTestLPs, name)(solver=CRLP())


@pytest.mark.parametrize("name", ["test_lp_ineq_constraints", "test_lp_eq_constraints"])
def test_cvxpys_own_certificates_of_infeasibility(name):
    (holder,) = (c for c in vars(theirs).values() if isinstance(c, type) and name in vars(c))
    getattr(holder, name)(solver=CRLP())


def as_problem(lp, integer=False):
    x = cp.Variable(lp.num_cols, integer=integer)
    constraints = []
    for left, lower, upper in (
        (lp.A @ x, lp.row_lower, lp.row_upper),
        (x, lp.col_lower, lp.col_upper),
    ):
        equal = lower == upper
        for chosen, relation in (
            (equal, lambda k, left=left, upper=upper: left[k] == upper[k]),
            (np.isfinite(lower) & ~equal, lambda k, left=left, lower=lower: left[k] >= lower[k]),
            (np.isfinite(upper) & ~equal, lambda k, left=left, upper=upper: left[k] <= upper[k]),
        ):
            constraints += [relation(np.flatnonzero(chosen))] if chosen.any() else []
    goal = cp.Maximize if lp.maximize else cp.Minimize
    return cp.Problem(goal(lp.c @ x + lp.offset), constraints)


@pytest.mark.parametrize("seed", range(15))
def test_a_unique_optimum_comes_back_as_from_highs(seed):
    rng = np.random.default_rng(seed)
    lower, upper = -rng.random(5), rng.random(5)
    lower[0] = upper[0] = 0
    lp = crlp.LinearProgram(
        rng.normal(size=4), rng.normal(size=(5, 4)), lower, upper, -0.4, 0.3, seed % 2, 5
    )
    answers = []
    for solver in (CRLP(), "HIGHS"):
        (problem := as_problem(lp)).solve(solver=solver)
        duals = [constraint.dual_value for constraint in problem.constraints]
        answers.append(np.hstack([problem.value, problem.variables()[0].value, *duals]))
    assert answers[0] == pytest.approx(answers[1], abs=1e-7)


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("seed", range(20))
def test_symmetric_models_get_the_status_and_value_of_highs(seed, integer):
    lp = planted_lp(seed, solvable=seed % 2)
    if integer:
        lp = lp.derive(
            col_lower=np.maximum(lp.col_lower, -5), col_upper=np.minimum(lp.col_upper, 5)
        )
    ours, other = as_problem(lp, integer), as_problem(lp, integer)
    ours.solve(solver=CRLP(), mip_rel_gap=0)
    other.solve(solver="HIGHS", mip_rel_gap=0, presolve="off")
    assert (ours.status, ours.value) == (other.status, pytest.approx(other.value, abs=1e-5))


@pytest.mark.parametrize("name", ["cod83r", "oa25332", "mered"])
def test_a_benchmark_folds_as_far_as_its_matrix(name, capfd):
    lp = crlp.instances.build(name)
    (problem := as_problem(lp)).solve(solver=CRLP(), verbose=True)
    rows, cols = problem.solver_stats.extra_stats.reduced_shape
    assert (rows, cols) <= crlp.reduce(lp).lp.A.shape and cols <= crlp.reduce(lp).lp.num_cols
    assert f"-> {cols} columns" in capfd.readouterr().out


def congestion(n):
    """One unit of flow between opposite points of a torus, with the least load on any edge."""
    step = sparse.eye_array(n) - sparse.eye_array(n, k=1) - sparse.eye_array(n, k=1 - n)
    incidence = sparse.hstack(
        [sparse.kron(step, sparse.eye_array(n)), sparse.kron(sparse.eye_array(n), step)]
    )
    demand = np.zeros(n * n)
    demand[[0, n // 2 * (n + 1)]] = 1, -1
    flow = cp.Variable(2 * n * n)
    return cp.Problem(cp.Minimize(cp.norm_inf(flow)), [incidence @ flow == demand])


def test_signs_are_seen_through_by_default():
    problem, columns = congestion(80), []
    for solver in (CRLP(), CRLP(scaled=False)):
        assert problem.solve(solver=solver) == pytest.approx(0.25)
        columns.append(problem.solver_stats.extra_stats.reduced_shape[1])
    assert columns[0] <= 1641 < 6401 == columns[1]


def test_a_failed_check_is_an_error_and_a_limit_is_the_users():
    problem = as_problem(crlp.instances.build("sts81"))

    def wrong(lp):
        return crlp.Solution("optimal", None, lp.col_upper, np.zeros(lp.num_rows))

    with pytest.raises(cp.SolverError):
        problem.solve(solver=CRLP(solver=wrong))
    problem = as_problem(crlp.instances.build("sts81"), integer=True)
    with pytest.warns(UserWarning, match="inaccurate"):
        assert problem.solve(solver=CRLP(), mip_max_nodes=1) >= 61
    assert problem.status == "user_limit"
