"""The estimates of a factorisation, against the operations that one really takes."""

import endless
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

import crlp
from crlp.checking.polishing.equations import least_change, saddle_point
from crlp.concurrency.placement import BRIEF_SECONDS
from crlp.model import as_convex
from crlp.solvers import effort


def chain(n, *more_rows):
    A = sparse.vstack([sparse.eye_array(n - 1, n) - sparse.eye_array(n - 1, n, k=1), *more_rows])
    return crlp.ConvexProgram(crlp.LinearProgram(np.ones(n), A, -1, 1), sparse.eye_array(n))


def is_brief(model, has_dense_blocks=True):
    return effort.of_newton_system(as_convex(model), has_dense_blocks) <= BRIEF_SECONDS


def test_a_large_model_is_brief_if_it_cannot_fill_in():
    n = 20_000
    ball = crlp.SecondOrder(sparse.eye_array(n + 1, n, k=-1), np.eye(1, n + 1)[0])
    assert is_brief(chain(n)) and is_brief(chain(n, np.ones((3, n))))
    assert is_brief(crlp.ConvexProgram(chain(n).lp, cones=[ball]))
    assert is_brief(crlp.LinearProgram(np.ones(n)))
    assert not is_brief(endless.filling(4000))


def test_a_transport_problem_is_brief_although_it_has_no_narrow_band():
    each, all_of_them = sparse.eye_array(80), np.ones((1, 80))
    A = sparse.vstack([sparse.kron(each, all_of_them), sparse.kron(all_of_them, each)])
    cones = crlp.Exponential(sparse.kron(sparse.eye_array(6400), [[1], [1], [0]]), 1)
    assert is_brief(crlp.ConvexProgram(crlp.LinearProgram(np.ones(6400), A, 1, 1), cones=[cones]))


def test_a_block_is_dense_only_for_an_interior_point_method():
    assert is_brief(endless.cut(30)) and is_brief(endless.cut(100), has_dense_blocks=False)
    assert not is_brief(endless.cut(100))


@pytest.mark.parametrize("seed", range(5))
def test_the_estimate_is_above_the_work_of_a_minimum_degree_ordering(seed):
    rng, n = np.random.default_rng(seed), 400
    B = sparse.random_array((n, n), density=rng.uniform(1, 6) / n, rng=rng) + sparse.eye_array(n)
    K = sparse.block_array([[None, B], [B.T, None]]) + 100 * sparse.eye_array(2 * n)
    L = splu(K.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True}).L
    work = effort.of_operations(np.sum(np.diff(L.indptr) ** 2.0))
    assert work <= effort.of_basis(B.tocsr()) <= effort.of_dense(2 * n)


def test_polishing_starts_no_factorisation_that_could_take_long(monkeypatch):
    banded, filling = chain(20_000), endless.filling(6000)
    assert saddle_point(banded.Q, banded.lp.A) is not None
    monkeypatch.setattr("scipy.sparse.linalg.splu", None)
    assert saddle_point(filling.Q, filling.lp.A) is None
    square = filling.lp.A[:6000] + 9 * sparse.eye_array(6000)
    step = least_change(square, np.ones(6000))(np.ones(6000))
    assert square @ step == pytest.approx(1, rel=1e-4)
