import numpy as np
import pytest
import reference
from planted import disguised, planted_lp

import crlp
from crlp.instances import APPENDIX, build
from crlp.reduction import scaled
from crlp.reduction.methods import source_for


@pytest.mark.parametrize("name", [*APPENDIX, "gridworld-11", "smokers-mckay", "example"])
def test_a_disguised_benchmark_folds_as_far_as_the_clean_one(name):
    rng = np.random.default_rng(len(name))
    for clean in (build(name), build(name).to_inequality_form()):
        expected, found = crlp.solve(clean), crlp.solve(disguised(clean, rng), scaled=True)
        assert found.reduced_shape[1] <= expected.reduced_shape[1]
        assert (found.status, found.objective) == ("optimal", pytest.approx(expected.objective))


@pytest.mark.parametrize("options", [{}, {"iterate": True}, {"method": "orbits"}])
@pytest.mark.parametrize("seed", range(60))
def test_scaled_folding_lifts_optima_and_is_never_larger(seed, options):
    for lp in (planted_lp(seed), disguised(planted_lp(seed), np.random.default_rng(seed))):
        r = crlp.reduce(lp, scaled=True, **options)
        assert np.less_equal(r.lp.A.shape, crlp.reduce(lp, **options).lp.A.shape).all()
        reference.assert_optimal(lp, r.lift(crlp.solve(r.lp, "none")))


def test_a_variable_that_mirrors_itself_is_fixed_at_its_centre():
    lp = crlp.LinearProgram([0, 1], [[1, 1], [-1, 1]], row_lower=[4, -2], col_upper=[6, 9])
    r = crlp.reduce(lp, scaled=True)
    assert (r.cols.tolist(), r.rows.tolist()) == ([-1, 0], [0, 0])
    assert crlp.solve(lp, scaled=True).x.tolist() == [3, 1]


def test_a_model_can_fold_to_nothing():
    lp = crlp.LinearProgram([0, 0], [[1, 1]], row_lower=1, row_upper=1, col_upper=1)
    solution = crlp.solve(lp, scaled=True)
    assert (solution.reduced_shape, solution.x.tolist()) == ((0, 0), [0.5, 0.5])


def test_huge_bounds_do_not_hide_a_small_difference():
    lp = crlp.LinearProgram([1, 1], np.eye(2), row_lower=[1, 1.001], col_upper=1e14)
    assert crlp.solve(lp, scaled=True).x.tolist() == [1, 1.001]


@pytest.mark.parametrize("seed", range(200))
def test_signs_give_the_classes_of_the_model_with_both_signs(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    lp = planted_lp(seed, solvable=seed % 2)
    if seed % 3 == 0:  # so that little is turned by its cost or its bounds
        sides = np.where(np.isfinite(lp.row_upper), 1.0, np.inf)
        lp = crlp.LinearProgram(lp.c * (seed % 2), lp.A, np.where(sides == 1, -1, 1), sides, -1, 1)
    lp = disguised(lp, rng) if seed % 5 else lp
    doubled = scaled.scaled_fold(crlp.reduce(lp), source_for("refinement", "", 1), by_signs=False)
    monkeypatch.setattr(scaled, "refine_doubled", None)
    found = crlp.reduce(lp, scaled=True)
    assert (found.rows.tolist(), found.cols.tolist()) == (
        doubled.rows.tolist(),
        doubled.cols.tolist(),
    )


def test_a_difference_too_fine_for_rounded_sums_fixes_no_variable():
    lp = crlp.LinearProgram(
        [0, 1, 1], [[1, 1, 0], [-1 - 1.5e-12, 0, 1]], 1, np.inf, [-1, 0, 0], [1, 5, 5]
    )
    assert (crlp.reduce(lp, scaled=True).cols >= 0).all()
