import pickle

import numpy as np
import pytest
import scipy.sparse.linalg  # noqa: F401
from scipy import sparse

import crlp
from crlp import ConvexProgram, LinearProgram, SecondOrder


def free(n, **more):
    return LinearProgram(np.zeros(n), col_lower=-np.inf, **more)


def test_only_the_symmetric_part_of_q_counts():
    assert ConvexProgram(free(2), [[2, 2], [0, 2]]).Q.toarray().tolist() == [[2, 1], [1, 2]]
    assert ConvexProgram(free(2), [[0, 1], [-1, 0]]).Q is None


def test_a_saddle_that_looks_convex_once_folded_is_refused():
    with pytest.raises(ValueError, match=r"not convex.*positive semidefinite"):
        ConvexProgram(free(2), [[1, 2], [2, 1]])
    with pytest.raises(ValueError, match=r"not convex.*negative semidefinite"):
        ConvexProgram(free(2, maximize=True), np.eye(2))


@pytest.mark.parametrize("seed", range(12))
def test_convexity_is_told_by_the_least_eigenvalue_in_any_units(seed):
    """Q is singular, and has been rounded to twelve digits."""
    rng, n = np.random.default_rng(seed), (6, 40, 400)[seed % 3]
    F = sparse.random_array((n - 2, n), density=3 / n, rng=rng) + sparse.eye_array(n - 2, n)
    Q = (F.T @ F).toarray()
    flat = np.linalg.eigh(Q)[1][:, :1]
    flat[np.abs(flat) < 1e-9] = 0
    units = 10.0 ** rng.integers(-2, 3, n)
    rounded = Q * (1 + 1e-12 * rng.uniform(-1, 1, Q.shape))
    assert ConvexProgram(free(n), units * rounded * units[:, None]).Q is not None
    with pytest.raises(ValueError, match="not convex"):
        ConvexProgram(free(n), units * (Q - 1e-4 * flat @ flat.T) * units[:, None])


def test_the_test_of_convexity_stays_sparse():
    n = 50_000  # a dense Q would take 20 GB
    second = sparse.diags_array([1.0, -2, 1], offsets=[0, 1, 2], shape=(n - 2, n))
    assert ConvexProgram(free(n), second.T @ second).Q.nnz == 5 * n - 6
    with pytest.raises(ValueError, match="not convex"):
        ConvexProgram(free(n), second.T @ second - 1e-6 * sparse.eye_array(n))


@pytest.mark.parametrize("hubs", [1, 3])
def test_dense_rows_of_q_are_kept_from_the_search_for_an_order(hubs, monkeypatch):
    """Minimum degree would take quadratic time on them."""
    longest, splu = [], sparse.linalg.splu

    def watched(M, ordering, **options):
        if ordering != "NATURAL":
            longest.append(np.diff(M.indptr).max())
        return splu(M, ordering, **options)

    monkeypatch.setattr(sparse.linalg, "splu", watched)
    n = 5000
    path = sparse.diags_array([3.0, 1], offsets=[0, 1], shape=(n - hubs, n - hubs))
    B = sparse.hstack([sparse.csr_array(np.full((n - hubs, hubs), 2.0)), path])
    assert ConvexProgram(free(n), B.T @ B).Q is not None
    for place in (0, n - 1):  # Q is singular, so a little less is not convex
        dent = sparse.coo_array(([1.0], ([place], [place])), shape=(n, n))
        with pytest.raises(ValueError, match="not convex"):
            ConvexProgram(free(n), B.T @ B - dent)
    assert max(longest) == 3


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ConvexProgram(free(2), np.eye(3)), r"Q has shape \(3, 3\)"),
        (lambda: ConvexProgram(free(1), [[np.nan]]), r"Q\[0, 0\] is NaN"),
        (lambda: ConvexProgram(free(2), [[0, 1e-20], [1e-20, 0]]), "not convex"),
        (lambda: ConvexProgram(free(1, integrality=1), [[1]]), "integer.*quadratic"),
        (
            lambda: ConvexProgram(free(1, integrality=1), None, [SecondOrder([[1]])]),
            "integer.*cones",
        ),
        (lambda: ConvexProgram(free(2), None, [SecondOrder([[1]])]), r"cones\[0\] has 1 column"),
        (lambda: ConvexProgram(free(1), None, ["exp"]), "must be one of SecondOrder, .*, not str"),
        (lambda: ConvexProgram("model.lp"), "expected a LinearProgram"),
        (lambda: SecondOrder([[1], [1]], [1, 2, 3]), r"b has shape \(3,\)"),
        (lambda: SecondOrder([[1]], [np.inf]), r"b\[0\] is inf"),
        (lambda: SecondOrder(np.zeros((0, 2))), "at least one row"),
    ],
)
def test_bad_parts_are_refused_by_name(build, message):
    with pytest.raises((ValueError, TypeError), match=message):
        build()


def test_a_model_gives_its_cones_back_and_cannot_be_changed():
    given = [SecondOrder([[1, 2]], 3), SecondOrder([[0, 0], [4, 5]], [6, 7])]
    model = pickle.loads(pickle.dumps(ConvexProgram(free(2), np.eye(2), iter(given))))
    assert [(c.A.toarray().tolist(), c.b.tolist()) for c in model.cones] == [
        ([[1, 2]], [3]),
        ([[0, 0], [4, 5]], [6, 7]),
    ]
    assert len(model.cones[-1].b) == 2 and isinstance(model.cones[:1][0], SecondOrder)
    for array in (model.Q.data, model.cones[0].b):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0


def test_a_convex_program_without_convex_parts_is_solved_as_the_linear_one():
    model = ConvexProgram(LinearProgram([1], [[3]], row_lower=1))
    assert str(crlp.solve(model, exact=True).exact.objective) == "1/3"
