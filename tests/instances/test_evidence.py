"""Our builds against Margot's files, and the comparison itself."""

import gzip
import hashlib
import itertools
from collections import Counter

import numpy as np
import pytest
from support import SHARED, read_quietly

import crlp
from crlp.instances import APPENDIX, build, designs, evidence, graphs, stable_set
from crlp.instances.evidence import difference, evidence_for
from crlp.instances.public_copies import PUBLIC_COPIES


def original(name):
    path = next(SHARED.glob(f"margot/{name}.*"), None)
    return path or pytest.skip("the reference data ../shared/margot is absent")


@pytest.mark.parametrize("name", PUBLIC_COPIES)
def test_each_public_copy_has_its_checksum_and_is_isomorphic_to_our_build(name):
    path, copy = original(name), PUBLIC_COPIES[name]
    content = path.read_bytes() if copy.path.endswith(".gz") else gzip.decompress(path.read_bytes())
    assert hashlib.sha256(content).hexdigest() == copy.sha256
    assert difference(read_quietly(path), build(name)) is None


@pytest.mark.parametrize("name", ["sts63", "sts81", "sts135"])
def test_triple_systems_are_in_the_order_of_margots_files(name):
    assert (read_quietly(original(name)).A != build(name).A).nnz == 0


def test_56_rows_count():
    assert Counter(map(evidence_for, APPENDIX)) == {
        evidence.ISOMORPHIC: 8,
        evidence.REBUILT: 32,
        evidence.INFERRED: 16,
        evidence.FITTED: 1,
    }


def test_schoenheims_bound_has_the_sizes_of_cov1075_and_another_optimum(monkeypatch):
    right = build("cov1075")
    monkeypatch.setattr(designs, "_COVERING_NUMBERS", {})
    assert difference(build("cov1075"), right) == "right-hand sides"
    optima = [crlp.solve(lp).objective for lp in (build("cov1075"), right)]
    assert optima == pytest.approx([110 / 7, 120 / 7])


def test_a_model_is_isomorphic_to_itself_in_another_order_sense_and_form():
    lp, rng = build("jgt18"), np.random.default_rng(0)
    rows, cols = rng.permutation(lp.num_rows), rng.permutation(lp.num_cols)
    sides = -lp.row_upper[rows], -lp.row_lower[rows]
    other = crlp.LinearProgram(-lp.c, -lp.A[rows][:, cols], *sides, col_upper=1, maximize=True)
    assert difference(lp, other) is None and difference(lp, other.to_inequality_form()) is None


@pytest.mark.parametrize(
    ("part", "what"),
    [
        ("c", "costs"),
        ("col_upper", "bounds"),
        ("col_lower", "bounds"),
        ("row_lower", "right-hand sides"),
    ],
)
def test_one_changed_number_is_named(part, what):
    lp = build("sts27")
    changed = getattr(lp, part).copy()
    changed[5] += 1e-9
    assert difference(lp, lp.derive(**{part: changed})) == what


def test_models_that_colour_refinement_cannot_tell_apart_are_told_apart():
    triangles = np.vstack([graphs.cycle(3), graphs.cycle(3) + 3])
    assert difference(stable_set(graphs.cycle(6)), stable_set(triangles)) == "pattern of nonzeros"


def by_brute_force(first, second):
    def key(lp, cols):
        table = np.column_stack([lp.A.toarray()[:, cols], lp.row_upper])
        return sorted(map(tuple, table)), list(lp.c[cols]), list(lp.col_upper[cols])

    orders = [list(order) for order in itertools.permutations(range(first.num_cols))]
    return key(second, orders[0]) in [key(first, order) for order in orders]


@pytest.mark.parametrize("seed", range(40))
def test_the_same_numbers_in_other_places_are_isomorphic_only_if_brute_force_says_so(seed):
    rng = np.random.default_rng(seed)
    A, pair = np.array([[1, 1, 0, 0], [0, 0, 1, 1], [1, 1, 1, 2]]), []
    for _ in range(2):
        c, upper, sides = (rng.permutation(v) for v in ([1, 1, 1, 2], [1, 1, 1, 3], [5, 5, 6]))
        pair.append(crlp.LinearProgram(c, A, row_upper=sides, col_upper=upper))
    shuffled = rng.permutation(4)
    if seed % 3 == 0:
        pair[1] = crlp.LinearProgram(
            pair[0].c[shuffled], A[:, shuffled], -np.inf, pair[0].row_upper, 0, upper[shuffled]
        )
    assert (difference(*pair) is None) == by_brute_force(*pair)
