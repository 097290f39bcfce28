import signal
from fractions import Fraction

import numpy as np
import pytest
import reference
from planted import permuted, planted_lp
from scipy import sparse

import crlp
from benchmarks import matrices


def classes(partition):
    return partition.rows.tolist(), partition.cols.tolist()


def assert_like_reference(A, rows=None, cols=None, entries=None):
    colours = [
        [0] * size if c is None else c for c, size in zip((rows, cols), A.shape, strict=True)
    ]
    expected = reference.refine(entries or reference.exact_entries(A), *colours)
    assert classes(crlp.refine(A, rows, cols)) == expected


@pytest.mark.parametrize("seed", range(150))
def test_planted_models_get_the_reference_partition(seed):
    lp = planted_lp(seed)
    assert_like_reference(lp.A, *reference.colours(lp))
    assert_like_reference(lp.A)


@pytest.mark.parametrize(
    "weights", [[1], [1, -1, 2], [0.1, 0.2, 0.3], [1, -1, 2.0**70, -(2.0**70)]]
)
@pytest.mark.parametrize("seed", range(12))
def test_forests_which_refine_slowly_get_the_reference_partition(seed, weights):
    """Waiting classes split here, and then every part must stay waiting."""
    rng = np.random.default_rng(seed)
    n = rng.integers(5, 90)
    parent = np.maximum(np.arange(1, n) - rng.geometric(rng.uniform(0.3, 0.95), n - 1), 0)
    places = np.tile(np.arange(n - 1), 2), np.concatenate([np.arange(1, n), parent])
    values = np.where(rng.random(2 * n - 2) < 0.1, rng.choice(weights, 2 * n - 2), weights[0])
    tree = sparse.coo_array((values.astype(float), places))
    assert_like_reference(sparse.block_diag([tree, tree.tocsr()[1:], tree][: rng.integers(1, 4)]))


@pytest.mark.parametrize("make", [matrices.cut_cube, matrices.grid, matrices.path, matrices.random])
def test_the_benchmark_matrices_get_the_reference_partition(make):
    assert_like_reference(make(600))


@pytest.mark.parametrize("links", [0, 1, 7])
def test_long_rows_of_distinct_data_split_the_many_short_rows_that_they_meet(links):
    """As in a regression: the data are in a few rows, and most rows belong to small cones."""
    data = np.random.default_rng(links).permutation(6000).reshape(60, 100) + 1.0
    paths = sparse.block_diag([np.eye(3, 4) + np.eye(3, 4, 1)] * 20)
    ties = np.eye(60, 80) * (np.arange(80) < links)
    assert_like_reference(sparse.block_array([[data, ties], [None, paths]], format="csr"))


@pytest.mark.parametrize("copies", [1, 2])
@pytest.mark.parametrize("distinct", [False, True])
def test_a_few_symmetries_are_found_among_many_single_classes(distinct, copies):
    rng = np.random.default_rng(copies)
    bulk = matrices.random(6000)
    if distinct:
        bulk.data = rng.permutation(bulk.nnz) + 1.0
    gadget = [[0.1, 0.2, 0.3, 0], [0, 0.3, 0.2, 0.1], [0.5, 0.1, 0.1, 0.5]]
    A = sparse.block_diag([bulk] * copies + [gadget, bulk[:9], bulk[:9]], format="lil")
    A[0, -1204:-1200] = 7
    assert_like_reference(A.tocsr())


@pytest.mark.parametrize("seed", range(50))
def test_permuting_the_input_changes_nothing(seed):
    lp, rng = planted_lp(seed), np.random.default_rng(seed)
    other, p, q = permuted(lp, rng)
    entries = other.A.tocoo()
    order = rng.permutation(entries.nnz)
    places = entries.row[order], entries.col[order]
    shuffled = sparse.coo_array((entries.data[order], places), shape=entries.shape)
    before = crlp.refine(lp.A, *reference.colours(lp))
    after = crlp.refine(shuffled, *reference.colours(other))
    assert after == crlp.Partition(before.rows[p], before.cols[q])


def twice(A):
    return sparse.block_diag([A, A], format="csr")


def wide():
    A = matrices.world(5e5).A.copy()
    A.data[A.data == 1] = 1e40
    return A


@pytest.mark.parametrize(
    "make",
    [
        lambda: matrices.cut_cube(5e5),
        lambda: matrices.grid(5e5),
        lambda: matrices.random(5e5),
        lambda: twice(matrices.random(3e5)),
        lambda: matrices.with_values(matrices.random(5e5), distinct=True),
        lambda: twice(matrices.with_values(matrices.random(2e5), distinct=True)),
        lambda: matrices.world(5e5).A[1:],
        wide,
    ],
)
def test_the_number_of_threads_changes_nothing(make):
    A = make()
    one, *others = (crlp.refine(A, threads=threads) for threads in (1, 2, 5))
    assert others == [one, one]
    assert crlp.theory.is_equitable(A, one)


def test_large_matrices_have_the_class_counts_of_their_symmetry():
    assert crlp.refine(matrices.path(2 * 100_000)).shape == (50_000, 50_001)
    assert crlp.refine(matrices.grid(4 * 300**2)).shape == (150 * 150, 150 * 151 // 2)
    assert crlp.refine(matrices.cut_cube(15 * 2**14)).shape == (14, 14)


@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (2, 3)])
def test_a_matrix_without_entries_has_one_class_a_side(shape):
    assert classes(crlp.refine(np.zeros(shape))) == ([0] * shape[0], [0] * shape[1])


@pytest.mark.parametrize(
    "colours",
    [
        ["b", "a", "b"],
        [7, -1, 7],
        np.array([2**60, 2**60 + 1, 2**60]),
        np.array([5, -5, 5], dtype=np.int32),
        [0.1 + 0.2, np.inf, 0.3],
        [(1, 2), (1, 3), (1, 2)],
        [None, Fraction(1), None],
    ],
)
def test_colours_may_be_any_labels(colours):
    assert crlp.refine(np.ones((3, 1)), colours).rows.tolist() == [0, 1, 0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"A": [[np.inf, np.inf]]}, r"A\[0, 0\] is inf"),
        ({"A": np.append(np.arange(1, 9000), np.nan)[None]}, r"A\[0, 8999\] is NaN"),
        ({"row_colours": [1, 2]}, "row_colours has shape"),
        ({"col_colours": [np.nan]}, r"col_colours\[0\] is NaN"),
        ({"threads": 0}, "threads must be"),
        ({"A": sparse.csr_array(([1.0], [5], [0, 1]), shape=(1, 2))}, "index out of range"),
        ({"A": sparse.csr_array(([1.0], [0], [0, 9, 1]), shape=(2, 2))}, "index out of range"),
        ({"A": sparse.coo_array((1, 2**31))}, "2,147,483,648 columns; the limit is"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        crlp.refine(**{"A": [[1]], **arguments})


def test_the_environment_sets_the_threads(monkeypatch):
    monkeypatch.setenv("CRLP_THREADS", "many")
    with pytest.raises(ValueError, match="CRLP_THREADS must be"):
        crlp.refine([[1]])


def test_a_signal_stops_the_kernel_before_it_returns():
    A = twice(matrices.with_values(matrices.random(1e6), distinct=True))
    arguments, returned = (A.indptr, A.indices, A.data, A.shape[1], None, None, 1), []

    def interrupt(*_):
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGALRM, interrupt)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.01)
        with pytest.raises(KeyboardInterrupt):
            # Python runs no handler between the kernel's return and the list's growth.
            returned.extend(map(crlp.kernel.native.refine, *([a] for a in arguments)))
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert not returned
