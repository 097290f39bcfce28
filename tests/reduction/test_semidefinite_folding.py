import itertools

import numpy as np
import pytest
from planted_convex import GROUPS, assert_optimal, planted_semidefinite
from scipy import linalg, sparse

import crlp
from crlp.cones import quotient, splitting
from crlp.instances import build, theta
from crlp.partition.refinement import refine_csr
from crlp.reduction.convex import fold_convex


def orbits_of_pairs(group, copies):
    """The orbit of each unordered pair of points, where the group acts on several copies."""
    points = len(group[0])
    images = np.array([np.add.outer(points * np.arange(copies), g).ravel() for g in group])
    i, j = images[:, :, None], images[:, None, :]
    least = (np.minimum(i, j) * images.shape[1] + np.maximum(i, j)).min(axis=0)
    return np.unique(least, return_inverse=True)[1].reshape(least.shape).astype(np.int32)


def with_a_variable_for_each_class(labels):
    count = labels.max() + 1
    lp = crlp.LinearProgram(np.arange(count), col_lower=-np.inf)
    block = crlp.Semidefinite(sparse.eye_array(count, format="csr")[labels.ravel()])
    return crlp.ConvexProgram(lp, None, [block])


def eigenvalues(model, x):
    """Of all blocks, and of those of order 1, which are rows."""
    found = [model.lp.A @ x - model.lp.row_lower]
    for cone, order in zip(model.cones, model.cones.block_orders, strict=True):
        found.append(np.linalg.eigvalsh((cone.A @ x + cone.b).reshape(order, order)))
    return np.concatenate(found)


def assert_same_set(ours, theirs):
    distances = np.abs(ours[:, None] - theirs)
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 1e-9


@pytest.mark.parametrize(
    ("group", "size", "copies", "orders"),
    [
        ("cyclic", 5, 3, [6, 6, 3]),  # complex
        ("cyclic", 36, 3, [6] * 17 + [3, 3]),
        ("dihedral", 6, 2, [2, 2, 2, 2]),
        ("dihedral", 60, 2, [2] * 31),
        ("symmetric", 4, 3, [3, 3]),
        ("quaternion", 8, 3, [12, 3, 3, 3, 3]),
    ],
)
def test_a_split_block_has_the_orders_of_representation_theory_and_the_same_eigenvalues(
    group, size, copies, orders
):
    model = with_a_variable_for_each_class(orbits_of_pairs(GROUPS[group](size), copies))
    folded = crlp.reduce(model).lp
    x = np.random.default_rng(0).standard_normal(model.num_cols)
    assert folded.cones.block_orders.tolist() == orders
    assert_same_set(eigenvalues(folded, x), eigenvalues(model, x))


def test_the_quotients_of_a_block_have_its_eigenvalues():
    subsets = np.array([s for s in itertools.product([0, 1], repeat=9) if 2 <= sum(s) <= 4])
    sizes = subsets.sum(axis=1)
    keys = 100 * (subsets @ subsets.T) + 10 * np.minimum.outer(sizes, sizes)
    keys += np.maximum.outer(sizes, sizes)
    labels = np.unique(keys, return_inverse=True)[1].reshape(keys.shape).astype(np.int32)
    values = np.random.default_rng(0).standard_normal(labels.max() + 1)
    # Around a set of size s, a cell is a size and an overlap: 9 + 11 + 12 of them for s = 2, 3, 4.
    smaller = (quotient.quotients(labels) @ values).reshape(32, 32)
    assert_same_set(np.linalg.eigvalsh(smaller), np.linalg.eigvalsh(values[labels]))


@pytest.mark.parametrize("failures", [1, 99])
def test_a_split_that_fails_its_verification_is_tried_again_and_then_left_out(
    monkeypatch, failures
):
    honest, calls = splitting._components, itertools.count()
    monkeypatch.setattr(
        splitting, "_components", lambda algebra: honest(algebra)[next(calls) < failures :]
    )
    model = build("thetaprime-polarity-3", primal=True)
    assert crlp.reduce(model).lp.cones.block_orders.tolist() == ([3, 2, 2], [13])[failures > 1]
    assert crlp.solve(model).objective == pytest.approx(5)


def test_squares_tell_apart_what_colour_refinement_cannot():
    """A triangle beside a square is regular, but no symmetry takes the one to the other."""
    edges = [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 6), (6, 3)]
    model = theta(edges)
    solution = crlp.solve(model)
    assert solution.reduced_shape[1] == 3 and solution.objective == pytest.approx(1 + 2)
    assert_optimal(model, solution)


def test_like_blocks_are_one_block_also_if_their_lines_are_in_another_order():
    A = np.array([[1, 0], [0, 0], [0, 0], [0, 0]])
    first = crlp.Semidefinite(A, [[0, 1], [1, 2]])
    second = crlp.Semidefinite(A[::-1, ::-1], [[2, 1], [1, 0]])
    model = crlp.ConvexProgram(crlp.LinearProgram([1, 1]), None, [first, second])
    assert crlp.reduce(model).lp.cones.block_orders.tolist() == [2]
    assert_optimal(model, crlp.solve(model))


@pytest.mark.parametrize("seed", range(8))
def test_folding_does_not_depend_on_the_threads_and_keeps_the_least_eigenvalue(seed):
    planted = planted_semidefinite(3 * seed + 1)
    free = crlp.LinearProgram(planted.lp.c, col_lower=-np.inf)
    model = crlp.ConvexProgram(free, None, planted.cones)
    one, two = (crlp.reduce(model, threads=threads) for threads in (1, 2))
    assert (one.lp.cones.A != two.lp.cones.A).nnz == 0 and one.lp.size < model.size
    z = np.random.default_rng(seed).standard_normal(one.lp.num_cols)
    assert_same_set(eigenvalues(one.lp, z), eigenvalues(model, one.lift(z)))


def test_a_block_must_be_square_and_symmetric():
    for arguments, message in (
        ((np.ones((3, 1)),), "needs n \\* n rows"),
        (([[0], [1], [2], [0]],), r"A is not symmetric: the entries \(0, 1\)"),
        ((np.ones((4, 1)), linalg.toeplitz([0, 1], [0, 2])), "b is not symmetric"),
    ):
        with pytest.raises(ValueError, match=message):
            crlp.Semidefinite(*arguments)


def test_blocks_that_would_not_fit_are_refused_before_they_are_folded(monkeypatch):
    model = build("theta-cycle-601")
    monkeypatch.setattr("crlp.runtime.memory_bytes", lambda: 2**20)
    with pytest.raises(MemoryError, match="folding these blocks would need"):
        crlp.reduce(model)


@pytest.mark.parametrize("scaled", [False, True])
def test_rows_that_came_from_blocks_can_be_folded_again(scaled):
    ring = linalg.circulant([0, 1, 0, 0, 0, 1])
    identity = np.eye(6).reshape(36, 1)
    blocks = [crlp.Semidefinite(identity, -matrix) for matrix in (ring, 2 * np.eye(6) - ring)]
    model = crlp.ConvexProgram(crlp.LinearProgram([1], col_lower=-np.inf), None, blocks)
    solution = crlp.solve(model, iterate=True, scaled=scaled)
    assert solution.reduced_shape == (7, 1) and solution.objective == pytest.approx(4)
    assert_optimal(model, solution)


@pytest.mark.parametrize("scaled", [False, True])
def test_a_chain_of_blocks_folds_to_its_half_in_a_few_refinements(scaled):
    count, calls = 301, []

    def source(*arguments):
        calls.append(arguments)
        return refine_csr(*arguments, threads=1)

    links = [
        sparse.csr_array(([1.0, 1], ([0, 3], [k, k + 1])), (4, count)) for k in range(count - 1)
    ]
    cones = [crlp.Semidefinite(A, [0, 1, 1, 0]) for A in links]
    model = crlp.ConvexProgram(crlp.LinearProgram(np.ones(count)), None, cones)
    places = np.arange(count)
    assert (
        fold_convex(model, source, scaled).cols.tolist()
        == np.minimum(places, places[::-1]).tolist()
    )
    assert len(calls) <= 10
