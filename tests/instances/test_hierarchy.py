"""Sherali-Adams levels, against polynomials in fractions and against known bounds."""

import itertools
import tracemalloc
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from support import command

import crlp
from crlp.instances import build, hierarchy, sherali_adams
from crlp.instances.hierarchy import bytes_to_build
from crlp.model.meaning import meaning


def random_program(seed):
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 6), rng.integers(0, 4)
    A = rng.integers(-3, 4, (m, n))
    activity = A @ rng.integers(0, 2, n) + (rng.random(m) < 0.1)
    lower = np.where(rng.random(m) < 0.4, -np.inf, activity - rng.integers(0, 2, m))
    upper = np.where(rng.random(m) < 0.4, np.inf, activity + rng.integers(0, 2, m))
    bounds = rng.choice([0] * 9 + [0.5, 1], n), rng.choice([1] * 15 + [0.5, 0], n)
    c = rng.integers(-5, 6, n)
    return crlp.LinearProgram(c, A / 10, lower / 10, upper / 10, *bounds, bool(seed % 2), 2.5)


def times(first, second):
    """Polynomials map sets of columns to coefficients, and x * x is x."""
    product = Counter()
    for (s, a), (t, b) in itertools.product(first.items(), second.items()):
        product[s | t] += a * b
    return product


def by_definition(lp, level):
    n, one = lp.num_cols, frozenset()
    rows = np.vstack([lp.A.toarray(), np.eye(n)])
    sides = (1, [*lp.row_lower, *lp.col_lower]), (-1, [*lp.row_upper, *lp.col_upper])
    factors = [
        {one: -sign * meaning(side), **{frozenset([j]): sign * meaning(row[j]) for j in range(n)}}
        for sign, limits in sides
        for row, side in zip(rows, limits, strict=True)
        if np.isfinite(side)
    ]
    products = []
    for columns in itertools.combinations(range(n), min(level, n)):
        literals = [({frozenset([j]): 1}, {one: 1, frozenset([j]): -1}) for j in columns]
        for chosen, product in itertools.product(itertools.product(*literals), factors):
            for literal in chosen:
                product = times(product, literal)
            products.append(product)
    sets = [frozenset(s) for k in range(level + 1) for s in itertools.combinations(range(n), k + 1)]
    A = [[float(product.get(s, 0)) for s in sets] for product in products]
    lower = [-float(product.get(one, 0)) for product in products]
    c = np.pad(lp.c, (0, len(sets) - n))
    return crlp.LinearProgram(c, A, lower, col_upper=1, maximize=lp.maximize, offset=lp.offset)


def outcome(lp):
    solution = crlp.solve(lp, exact=True)
    return solution.status, solution.exact.objective


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(40))
def test_a_level_is_the_polytope_of_the_definition(seed, monkeypatch):
    monkeypatch.setattr(hierarchy, "_BLOCK", 200)
    lp, level = random_program(seed), seed % 4
    ours, defined = sherali_adams(lp, level), by_definition(lp, level)
    assert outcome(ours) == outcome(defined)
    # Costs on the products too, which also holds the order of the columns.
    c = np.random.default_rng(seed).integers(-5, 6, defined.num_cols).astype(float)
    assert outcome(ours.derive(c=c)) == outcome(defined.derive(c=c))


@pytest.mark.parametrize("seed", range(15))
def test_the_last_level_and_all_above_it_have_the_integer_optimum(seed):
    lp = random_program(seed)
    best = crlp.solve(lp.derive(integrality=np.ones(lp.num_cols, bool)))
    for level in (lp.num_cols, 10**15):
        found = crlp.solve(sherali_adams(lp, level))
        assert (found.status, found.objective) == (best.status, pytest.approx(best.objective))


@pytest.mark.parametrize("level", range(5))
def test_on_a_clique_level_k_gives_n_over_k_plus_2(level):
    assert outcome(build("sherali_adams", "stable", "clique", 6, level))[1] == Fraction(
        6, level + 2
    )


@pytest.mark.parametrize(
    ("name", "level", "columns", "classes", "orbits", "bound"),
    [
        ("sts27", 1, 378, 2, 2, 11.57),
        ("sts27", 2, 3303, 4, None, 12.6),
        ("sts45", 1, 1035, 2, 8, 19.29),
        ("cod-6-3", 1, 2080, 4, 4, -8.71),
        ("colouring-petersen", 1, 1035, 8, 8, 15),
        ("colouring-petersen", 2, 15225, 49, None, None),
        ("stable-frucht", 1, 78, 78, 78, 5),
        ("stable-frucht", 2, 298, 298, 298, 5),
    ],
)
def test_levels_fold_and_bound_as_known(name, level, columns, classes, orbits, bound):
    lp = sherali_adams(build(name), level)
    solution = crlp.solve(lp)
    assert (lp.num_cols, solution.reduced_shape[1]) == (columns, classes)
    assert solution.status == ("infeasible" if bound is None else "optimal")
    assert solution.objective == pytest.approx(bound, abs=0.005)
    assert orbits is None or crlp.reduce(lp, "orbits", engine="bliss").lp.num_cols == orbits


def test_the_numbers_that_people_write_leave_no_huge_or_tiny_coefficient():
    lp = crlp.LinearProgram([1, 1, 1], [[0.1, 0.2, 0.3]], -1e15, 0.3, col_upper=1)
    sizes = np.abs(sherali_adams(lp, 2).A.data)
    assert (sizes.min(), sizes.max()) == (0.1, 1)


@pytest.mark.parametrize("seed", range(5))
def test_rounding_in_computed_data_loses_no_point_and_an_exact_solve_says_so(seed):
    a = np.random.default_rng(seed).random(5) / [3, 7, 11, 13, 17]
    lp = sherali_adams(crlp.LinearProgram(np.ones(5), [a], a[0] + a[1], a[0] + a[1], 0, 1), 5)
    assert crlp.solve(lp).objective == pytest.approx(2)
    with pytest.warns(crlp.formats.FormatWarning, match="level are rounded"):
        crlp.solve(lp, exact=True)


@pytest.mark.parametrize(("name", "level"), [("sts27", 2), ("stable-path-300", 1)])
def test_the_estimate_of_memory_is_above_the_peak_and_near_it(name, level, monkeypatch):
    monkeypatch.setattr(hierarchy, "_BLOCK", 2**15)
    lp = build(name)
    tracemalloc.start()
    sherali_adams(lp, level)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= bytes_to_build(lp, level) <= 2 * peak


def test_a_level_that_will_not_fit_is_refused_before_it_is_built(monkeypatch):
    monkeypatch.setattr(hierarchy, "_blocks", None)
    monkeypatch.setattr("crlp.runtime.memory_bytes", lambda: 2**29)
    with pytest.raises(MemoryError, match=r"level 3 .* 1\.0 GiB"):
        sherali_adams(build("sts27"), 3)
    for level in (5, 10**15):
        with pytest.raises(ValueError, match="nonzeros, the limit"):
            sherali_adams(build("cod105"), level)


@pytest.mark.parametrize(
    ("lp", "level", "message"),
    [
        (build("bibd738"), 1, r"column c0 has the bounds \[0, 8\]"),
        (crlp.LinearProgram([1, 1], col_upper=1, integrality=[1, 0]), 1, "c1 is continuous"),
        *((build("sts-9"), level, "whole number from 0") for level in (-1, 1.5, "2", True)),
    ],
)
def test_what_is_no_level_of_a_zero_one_program_is_refused(lp, level, message):
    with pytest.raises(ValueError, match=message):
        sherali_adams(lp, level)


def test_generate_writes_a_level_of_an_instance_or_of_a_file(tmp_path):
    crlp.write(build("stable-clique-5"), tmp_path / "k5.mps.gz")
    for words, name in (
        (["sherali_adams", "stable", "clique", 5, 2], "sherali_adams-stable-clique-5-2.mps"),
        (["sherali-adams", "k5.mps.gz", 2], "sherali-adams-k5-2.mps"),
    ):
        assert command("generate", *words, cwd=tmp_path).returncode == 0
        assert crlp.solve(crlp.read(tmp_path / name)).objective == pytest.approx(5 / 4)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["sts27"], "and then a level"),
        (["sts27", -1], "whole number from 0, not '-1'"),
        (["mine.lp", 1, 2], "takes one level"),
        (["theta-petersen", 1], "0/1 program"),
    ],
)
def test_a_wrong_name_for_a_level_is_explained(words, message):
    with pytest.raises(ValueError, match=message):
        build("sherali_adams", *words)


def test_edges_may_be_a_set_or_an_iterator():
    for edges in ({(0, 1), (1, 2)}, zip([0, 1], [1, 2], strict=True)):
        assert crlp.instances.stable_set(edges).A.shape == (2, 3)
