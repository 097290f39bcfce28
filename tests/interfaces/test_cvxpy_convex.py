import cvxpy as cp
import networkx as nx
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers as theirs
from cvxpy.tests.test_qp_solvers import QPTestBase
from planted_convex import as_problem, planted_convex
from scipy import linalg

from crlp.instances import graphs
from crlp.interfaces.cvxpy import CRLP

pytestmark = pytest.mark.filterwarnings("ignore:.*Defaulting to the SCIPY backend")

KINDS = "QPs", "SOCPs", "SDPs", "ECPs", "PCPs", "MixedCPs"
HOLDERS = [getattr(theirs, f"StandardTest{kind}") for kind in KINDS]
STANDARD = [
    pytest.param(getattr(holder, name), id=name)
    for holder in HOLDERS
    for name in vars(holder)
    if name.startswith("test_") and "_mi_" not in name
]


INFEASIBLE = [
    getattr(theirs.StandardTestInfeasibleProblems, f"test_{name}")
    for name in ("soc", "psd_cone", "exp_cone", "soc_exp_mixed", "power_cone_3d", "power_cone_nd")
]


@pytest.mark.parametrize("test", STANDARD + INFEASIBLE)
def test_cvxpys_own_convex_problems(test):
    test(solver=CRLP())


@pytest.mark.parametrize(
    "name",
    [
        n
        for n, f in vars(QPTestBase).items()
        if hasattr(f, "__code__") and f.__code__.co_varnames[1:2] == ("solver",)
    ],
)
def test_cvxpys_own_quadratic_problems(name):
    holder = QPTestBase()
    holder.setUp()
    holder.solve_QP = lambda problem, solver: (problem.solve(solver=solver), problem.solution)[1]
    holder.smooth_ridge(CRLP())  # which leaves the random state that `huber` counts on
    getattr(holder, name)(CRLP())


@pytest.mark.parametrize("seed", [1, 4, 5, 6, 22, 23])
def test_values_and_duals_satisfy_cvxpys_own_conditions(seed):
    model = planted_convex(seed, cones=seed > 3, solvable=seed < 16)
    ours, other = as_problem(model), as_problem(model)
    assert ours.solve(solver=CRLP()) == pytest.approx(other.solve(solver="CLARABEL"))
    assert ours.status == other.status
    if ours.status == "optimal":
        helper = theirs.SolverTestHelper(
            (ours.objective, None), [], [(c, None) for c in ours.constraints]
        )
        helper.prob = ours
        helper.check_dual_domains(5)
        helper.check_complementarity(4)


@pytest.mark.parametrize("measure", [cp.sum_squares, cp.norm])
@pytest.mark.parametrize("n", [8, 11])
def test_a_torus_folds_as_far_as_its_symmetry_whichever_way_its_edges_point(measure, n):
    torus, rng = nx.grid_2d_graph(n, n, periodic=True), np.random.default_rng(n)
    D = nx.incidence_matrix(torus, oriented=True).T.multiply(rng.choice([-1, 1], (2 * n * n, 1)))
    x = cp.Variable(n * n)
    problem = cp.Problem(cp.Minimize(measure(D.tocsr() @ x)), [x[0] == 1, cp.sum(x) == 0])
    expected = problem.solve(solver="CLARABEL")
    assert problem.solve(solver=CRLP()) == pytest.approx(expected)

    # The symmetries that keep the point 0 reflect each axis and exchange the two.
    orbit = {(i, j): tuple(sorted((min(i, n - i), min(j, n - j)))) for i, j in torus}
    edge_orbits = {frozenset((orbit[u], orbit[v])) for u, v in torus.edges if orbit[u] != orbit[v]}
    added_by_cvxpy = len(edge_orbits) if measure is cp.sum_squares else 1
    columns = problem.solver_stats.extra_stats.reduced_shape[1]
    assert columns == len(set(orbit.values())) + added_by_cvxpy


@pytest.mark.parametrize(("q", "variables", "value"), [(3, 12, 5), (7, 18, 15.743402)])
def test_a_theta_number_as_one_would_write_it_folds_as_far_as_published(q, variables, value):
    i, j = graphs.polarity(q).T
    X = cp.Variable((q * q + q + 1,) * 2, PSD=True)
    problem = cp.Problem(cp.Maximize(cp.sum(X)), [cp.trace(X) == 1, X[i, j] == 0, X >= 0])
    assert problem.solve(solver=CRLP()) == pytest.approx(value)
    assert problem.solver_stats.extra_stats.reduced_shape[1] == variables


def test_a_hermitian_variable_reaches_the_largest_eigenvalue_with_the_dual_of_scs():
    H = linalg.circulant([1, 2 + 1j, 0, 0, 2 - 1j])
    X = cp.Variable((5, 5), hermitian=True)
    constraints = [X >> 0, cp.real(cp.trace(X)) == 1]
    problem = cp.Problem(cp.Maximize(cp.real(cp.trace(H @ X))), constraints)
    problem.solve(solver="SCS", eps=1e-9)
    dual = constraints[0].dual_value
    assert problem.solve(solver=CRLP()) == pytest.approx(np.linalg.eigvalsh(H)[-1])
    assert constraints[0].dual_value == pytest.approx(dual, abs=1e-5)
    assert problem.solver_stats.extra_stats.reduced_shape[1] < 10


def test_a_batch_of_blocks_has_the_values_and_duals_of_separate_ones():
    C = np.random.default_rng(0).standard_normal((2, 3, 3))
    C = C + C.transpose(0, 2, 1)
    t, u = cp.Variable(2), cp.Variable(2)
    shifts = cp.multiply(cp.reshape(t, (2, 1, 1), order="F"), np.eye(3)[None])
    batch, separate = shifts >> C, [u[k] * np.eye(3) >> C[k] for k in range(2)]
    cp.Problem(cp.Minimize(cp.sum(t)), [cp.norm(t) <= 99, batch]).solve(solver=CRLP())
    cp.Problem(cp.Minimize(cp.sum(u)), separate).solve(solver="SCS", eps=1e-9)
    assert t.value == pytest.approx(np.linalg.eigvalsh(C)[:, -1])
    assert batch.dual_value == pytest.approx(np.array([c.dual_value for c in separate]), abs=1e-4)


@pytest.mark.parametrize("d", [2, 3])
def test_the_dual_of_a_hermitian_constraint_with_real_data_is_the_unique_one(d):
    entangled = np.outer(np.eye(d), np.eye(d)) / d
    sigma = cp.Variable((d, d), hermitian=True)
    above = cp.kron(np.eye(d), sigma) >> 0.7 * entangled + 0.3 * np.eye(d * d) / d**2
    cp.Problem(cp.Minimize(cp.real(cp.trace(sigma))), [above]).solve(solver=CRLP())
    assert above.dual_value == pytest.approx(d * entangled, abs=1e-5)


def test_cvxpy_infers_no_bounds_for_its_own_variables_since_some_would_be_wrong():
    X, w = np.array([[1, 2], [-1, -1]]), cp.Variable(2)
    hinge = cp.sum(cp.pos(1 - cp.multiply([1, -1], X @ w)))
    for objective, optimum in ((hinge + cp.sum_squares(w) / 2, 0.25), (hinge, 0)):
        assert cp.Problem(cp.Minimize(objective)).solve(solver=CRLP()) == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(3))
def test_cones_with_large_numbers_hold_in_the_users_units(seed):
    image, is_known = np.pad(np.ones((4, 4)), 4), np.random.default_rng(seed).random((12, 12)) < 0.4
    U = cp.Variable((12, 12))
    small, large = (
        cp.Problem(cp.Minimize(cp.tv(U)), [U[is_known] == white * image[is_known]])
        for white in (1, 65535)
    )
    assert large.solve(solver=CRLP()) == pytest.approx(65535 * small.solve(solver="CLARABEL"))


def test_a_failure_gives_its_reason():
    x = cp.Variable(2)
    with pytest.raises(cp.SolverError, match="no checked answer; time_limit"):
        cp.Problem(cp.Minimize(cp.norm(x - 1))).solve(solver=CRLP(time_limit=0))


def test_integers_together_with_cones_are_refused_by_name():
    k = cp.Variable(3, integer=True)
    for objective, constraints, message in (
        (cp.sum(cp.exp(k)), [], "integer.*exponential"),
        (-k[2], [cp.PowCone3D(k[0], k[1], k[2], 0.3), k <= 1], "integer.*power"),
        (cp.sum_squares(k - 0.5), [], "integer"),
        (cp.norm(k - 0.5), [], "integer"),
    ):
        with pytest.raises(cp.SolverError, match=message):
            cp.Problem(cp.Minimize(objective), constraints).solve(solver=CRLP())
