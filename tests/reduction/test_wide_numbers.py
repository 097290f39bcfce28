"""Folding beside huge bounds and tiny differences. No check or fallback stands between."""

import logging
import os
import sys
from fractions import Fraction

import numpy as np
import pytest
import wide_models
from planted import disguised
from scipy import sparse

import crlp
from crlp.instances import build
from crlp.reduction import convex, methods
from crlp.reduction.bound_rows import BoundRows
from crlp.reduction.methods import source_for
from crlp.reduction.shrinking import shrink

FIRST_SEED = int(os.environ.get("CRLP_FIRST_SEED", 0))
SEEDS = range(FIRST_SEED, FIRST_SEED + int(os.environ.get("CRLP_SEEDS", 120)))
NO_BOUNDS = [1e6, 1e9, 1e12, 1e15, sys.maxsize]


@pytest.fixture
def unverified(monkeypatch):
    """Whatever is found is used."""
    for module in (methods, convex):
        monkeypatch.setattr(module, "is_verified", lambda *steps: True)


@pytest.mark.parametrize("kind", wide_models.KINDS)
def test_a_folded_model_has_the_answer_of_the_original(kind, caplog):
    caplog.set_level(logging.INFO, "crlp")
    differences, beyond_plain = {}, 0
    for seed in SEEDS:
        model = wide_models.wide_model(seed, kind)
        method = "refinement" if seed % 7 else "orbits"
        r = crlp.reduce(model, method, scaled=True, iterate=seed % 3 == 0, engine="bliss")
        beyond_plain += r.shape != crlp.reduce(model).shape
        if r.lp is not model and (difference := wide_models.disagreement(model, r.lp)):
            differences[seed] = difference
    assert not differences
    assert beyond_plain >= len(SEEDS) // 4
    assert len(caplog.records) <= 1 + len(SEEDS) // 50  # folds that the verifier refused


@pytest.mark.parametrize("seed", range(40))
def test_exact_scaled_folding_proves_the_answer_of_the_original(seed):
    lp = wide_models.wide_model(seed, "linear")
    in_fractions = np.frompyfunc(lambda v: v if np.isinf(v) else Fraction(v), 1, 1)
    parts = lp.c, lp.A.toarray(), lp.row_lower, lp.row_upper, lp.col_lower, lp.col_upper
    stated = crlp.LinearProgram(*map(in_fractions, parts))
    found = crlp.solve(stated, exact=True, scaled=True, iterate=True)
    assert (found.status, found.exact.objective) == wide_models.answer(lp)


@pytest.mark.parametrize("seed", range(60))
def test_shrinking_keeps_the_optimum_of_the_relaxation(seed):
    lp = wide_models.wide_model(seed, "integer")
    lp = lp.derive(integrality=np.ones(lp.num_cols, dtype=bool))
    shrunk = shrink(lp, source_for("refinement", "", 1)).lp
    assert not wide_models.disagreement(*(each.derive(integrality=None) for each in (lp, shrunk)))


@pytest.mark.parametrize(
    ("huge", "lower"), [(1e15, 4), (sys.maxsize, 1000), (1e12, 0.008), (1e10, 8e-5), (1e9, 1e-6)]
)
def test_a_huge_upper_bound_hides_no_lower_one(huge, lower, unverified):
    lp = crlp.LinearProgram(
        [1, 1, 1],
        [[1, 1, 2]],
        lower / 4,
        np.inf,
        [lower, 0, 0],
        [huge, huge, 5],
        integrality=[0, 0, 1],
    )
    assert crlp.reduce(lp, scaled=True).lp is lp


@pytest.mark.parametrize("huge", [1e6, 1e9, 1e15])
def test_a_range_with_a_huge_bound_is_found_again_once_it_is_moved(huge):
    lp = crlp.LinearProgram(
        [1, 1, -1], [[1, 1, -1]], 9, np.inf, [0, 2, -huge - 1], [huge, huge + 2, -1]
    )
    r = crlp.reduce(lp, scaled=True)
    assert (r.cols.tolist(), wide_models.answer(r.lp)) == ([0, 0, 0], ("optimal", 9))


@pytest.mark.parametrize(("bound", "side"), [(1e15, 3), (1e12, 0.005), (1e9, 5e-6), (1e3, 1e-13)])
@pytest.mark.parametrize("cost", [0, 1])
def test_large_bounds_drop_no_row(bound, side, cost, unverified):
    A = [[1, -1, 0, 0], [0, 0, 1, -1]]
    for upper in (bound, [10, 10, bound, bound]):
        lp = crlp.LinearProgram([cost, cost, 2, 3], A, [side, -np.inf], [side, 0], 0, upper)
        r = crlp.reduce(lp, scaled=True)
        assert r.rows[0] >= 0 and wide_models.answer(r.lp) == ("optimal", cost * side)


@pytest.mark.parametrize(("bound", "q"), [(1e15, 1), (1e9, 1e3), (1e12, 1), (1e5, 1e3)])
def test_large_bounds_merge_no_costs_of_a_qp(bound, q, unverified):
    lp = crlp.LinearProgram(-np.linspace(1, 2, 1000), col_upper=bound)
    model = crlp.ConvexProgram(lp, q * sparse.eye_array(1000))
    assert crlp.reduce(model, scaled=True).lp is model


@pytest.mark.parametrize("order", [[0, 1], [1, 0]])
@pytest.mark.parametrize(("big_m", "side"), [(1e15, 3), (1e12, 0.005), (1e9, 1e-6), (1e6, 1e-9)])
def test_a_big_m_on_a_complemented_variable_hides_no_side(big_m, side, order):
    A, sides = np.array([[big_m, 0, 1, 0], [0, -big_m, 0, 1]]), np.array([side, -big_m])
    upper = np.array([1, 1, np.inf, np.inf])
    lp = crlp.LinearProgram(
        [0, 0, -1, -1], A[:, [*order, 2, 3]][order], -np.inf, sides[order], 0, upper
    )
    assert wide_models.answer(crlp.reduce(lp, scaled=True).lp) == ("optimal", -side)


def test_one_row_with_large_terms_does_not_join_the_sides_of_others(unverified):
    A = np.zeros((3, 2002))
    A[0, 0], A[1, 1], A[2, 2:] = 1, 1, 1
    upper = np.append([np.inf, np.inf], np.full(2000, 1e5))
    lp = crlp.LinearProgram(np.ones(2002), A, [1, 1 + 1e-7, 1e8 + 1], np.inf, 0, upper)
    assert crlp.reduce(lp, scaled=True).rows.tolist() == [0, 1, 2]


@pytest.mark.parametrize("huge", NO_BOUNDS)
@pytest.mark.parametrize("name", ["cod105", "cov1054", "gridworld-11"])
def test_a_symmetric_model_folds_as_far_with_huge_bounds_as_with_none(name, huge):
    clean = build(name)
    lp = disguised(
        clean.derive(col_upper=np.full(clean.num_cols, np.inf)), np.random.default_rng(0)
    )
    bounded = lp.derive(col_lower=lp.col_lower.clip(-huge), col_upper=lp.col_upper.clip(None, huge))
    found = crlp.reduce(bounded, scaled=True)
    assert found.shape == crlp.reduce(lp, scaled=True).shape
    assert found.lp.num_cols <= crlp.reduce(clean).lp.num_cols


def test_a_folded_row_keeps_the_units_of_its_first_member():
    """Divided by its largest coefficient, this row would have no bound."""
    lp = crlp.LinearProgram([-1, -1], [[1e-3, 2e-3], [-4e-3, -2e-3]], [0, -2e19], [1e19, 0])
    folded = crlp.reduce(lp, scaled=True).lp
    assert (folded.A.toarray().tolist(), folded.row_upper.tolist()) == ([[3e-3]], [1e19])


@pytest.mark.parametrize("scaled", [False, True])
@pytest.mark.parametrize("with_cone", [False, True])
def test_iterating_loses_no_small_entry_between_large_ones(scaled, with_cone):
    """After one step the first row is (1e15 + 3) z - 1e15 x, which looks like the last."""
    A = [[1e15, 3, -1e15], [3, 1e15, -1e15], [-5e14, -5e14, 1e15]]
    model = crlp.LinearProgram([-1, -1, -2], A, -np.inf, 6, 0, 10)
    if with_cone:
        cones = [crlp.SecondOrder([[0, 0, 0], row], [6, 0]) for row in A]
        model = crlp.ConvexProgram(crlp.LinearProgram(model.c, col_upper=10), None, cones)
    assert crlp.reduce(model, iterate=True, scaled=scaled).lp.num_cols == 2


@pytest.mark.parametrize("huge", NO_BOUNDS)
def test_splitting_a_block_adds_no_huge_constant_to_a_small_one(huge):
    A, b = np.zeros((4, 4, 2)), np.diag([huge, -3, -3, -3.0])
    A[0, 1:, 0] = A[1:, 0, 0] = A[[1, 2, 3], [1, 2, 3], 1] = 1
    block = crlp.Semidefinite(A.reshape(16, 2), b)
    model = crlp.ConvexProgram(crlp.LinearProgram([0, 1]), None, [block])
    (folded,) = crlp.reduce(model).lp.cones
    assert sorted(folded.b) == pytest.approx([-3, 0, 0, huge], rel=1e-13, abs=0)


@pytest.mark.parametrize(("factor", "side", "least"), [(1e10, 1, 1), (0.7, 7e8, 1e9)])
def test_a_row_that_bounds_an_integer_is_not_divided(factor, side, least):
    lp = crlp.LinearProgram([1, 1], [[factor, 0], [0, 2]], [side, 0], integrality=[1, 0])
    rest = BoundRows.of(lp).model
    assert rest.num_rows == 1 and crlp.solve(rest).objective == least


def test_a_row_stays_one_if_its_bound_would_count_as_infinite():
    lp = crlp.LinearProgram([-1, -1], [[1e-300, 0], [0, 1e-3]], [1e10, 0], [np.inf, 1e19])
    assert BoundRows.of(lp) is None


@pytest.mark.parametrize(
    "colours",
    [
        [1, "1"],
        ["a", b"a"],
        [2**53, 2**53 + 1, 0.5],
        [(1, "a"), ("1", "a")],
        [1.0, "1.0"],
        [None, (), (1, 2)],
    ],
)
def test_colours_that_numpy_would_make_equal_stay_apart(colours):
    apart = list(range(len(colours)))
    assert crlp.refine(np.ones((len(colours), 1)), colours).rows.tolist() == apart
    assert crlp.Partition(colours, []).rows.tolist() == apart
