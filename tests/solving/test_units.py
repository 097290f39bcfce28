"""A verdict is right in any units. docs/check.md gives the command for a long run."""

import os

import exact
import numpy as np
import pytest

import crlp
from crlp import LinearProgram

FIRST, COUNT = int(os.environ.get("CRLP_FIRST_SEED", 0)), int(os.environ.get("CRLP_SEEDS", 400))


@pytest.mark.parametrize("solver", ["highs", "cvxopt"])
def test_no_verdict_is_wrong_and_nearly_all_are_proved(solver):
    undecided = []
    for seed in range(FIRST, FIRST + COUNT):
        rng = np.random.default_rng(seed)
        lp = exact.integer_lp(rng)
        status, optimum = exact.answer(lp)
        scaled, factor, _, _ = exact.in_other_units(lp, rng)
        found = crlp.solve(scaled, solver=solver)
        if found.status in ("optimal", "infeasible", "unbounded"):
            assert found.status == status, seed
            if status == "optimal":
                assert found.objective / factor == pytest.approx(optimum, 2e-6, 1e-6), seed
        if found.status != status or "unproved" in found.message:
            undecided.append(seed)
    print("undecided:", undecided)
    assert len(undecided) <= COUNT // 100


@pytest.mark.parametrize("solver", ["highs", "cvxopt"])
@pytest.mark.parametrize("options", [{}, {"vertex": True}, {"scaled": True}])
@pytest.mark.parametrize(
    ("lp", "optimum"),
    [
        (LinearProgram([1e-8, 2e-8], [[1, 1], [1, 3]], row_upper=[4e9, 6e9], maximize=True), 50),
        (LinearProgram([-5e-8, -6e-8], [[1, 1]], row_upper=1e12), -60000),
        (LinearProgram([1, 3], [[1, 2]], row_lower=1e8), 1e8),
        (LinearProgram([1], [[1e-8]], row_upper=1, maximize=True), 1e8),
        (LinearProgram([1], [[1e-13]], row_lower=1), 1e13),
        (LinearProgram([1e7, 1 - 1e7], [[1, -1]], 0, 0, -1000, 1000), -1000),
        (LinearProgram([1e17] * 200, [[1] * 200], row_lower=3, col_upper=1), 3e17),
        (LinearProgram([-1e17] * 200, [[1] * 200], row_upper=3, col_upper=1), -3e17),
        (LinearProgram([1e19] * 200, [[1] * 200], row_lower=3, col_upper=1), 3e19),
        (LinearProgram([1], [[1]], row_lower=1e25), 1e25),
        (LinearProgram([-1, -1], [[1, 2]], -1e30, 4, 0, 1e30), -4),
        (LinearProgram([1, 1], [[1, -1]], 0.1 + 0.2 - 0.3, 0.1 + 0.2 - 0.3, [1, 0]), 2),
        (LinearProgram([1], col_lower=0.1 + 0.2, col_upper=0.3), 0.3),
    ],
    ids=range(13),
)
def test_extreme_units_get_the_optimum(solver, options, lp, optimum):
    found = crlp.solve(lp, solver=solver, **options)
    assert (found.status, found.objective) == ("optimal", pytest.approx(optimum, rel=2e-6))


@pytest.mark.parametrize("solver", ["highs", "cvxopt"])
@pytest.mark.parametrize("huge", [1e20, 1e25, 1e30])
def test_a_huge_bound_is_infinite_for_the_model_and_every_solver(solver, huge):
    lp = LinearProgram([-1], [[1]], -huge, huge, -huge, huge)
    assert np.isinf([lp.row_lower, lp.row_upper, lp.col_lower, lp.col_upper]).all()
    assert crlp.solve(lp, solver=solver).status == "unbounded"
    assert crlp.solve(
        LinearProgram([-1], col_upper=9e19), solver=solver
    ).objective == pytest.approx(-9e19)


@pytest.mark.parametrize("cost", [1e17, -1e17, 1e300])
def test_folding_may_take_a_cost_past_any_limit_of_highs(cost):
    lp = LinearProgram([cost] * 2000, [[1] * 2000], 3, 3, col_upper=1)
    assert crlp.solve(lp).objective == pytest.approx(3 * cost)


@pytest.mark.parametrize("seed", [2069, 12093, 17492, 17828, 19571])
def test_a_point_that_drifts_along_a_ray_without_cost_gives_no_wrong_value(seed):
    rng = np.random.default_rng(seed)
    lp = exact.integer_lp(rng)
    scaled, factor, _, _ = exact.in_other_units(lp, rng)
    found = crlp.solve(scaled, solver="cvxopt")
    assert found.status == "optimal"
    assert found.objective / factor == pytest.approx(exact.answer(lp)[1], 2e-6, 1e-6)
