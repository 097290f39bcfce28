"""Right answers that a check must not refuse, on models too large for the exact solve to help."""

import os

import numpy as np
import pytest
from scipy import optimize
from support import SHARED, shared_rows

import crlp
from benchmarks.medium_models import medium_model
from crlp import LinearProgram, Solution
from crlp.solvers import baseline

FIRST, COUNT = int(os.environ.get("CRLP_FIRST_SEED", 0)), int(os.environ.get("CRLP_SEEDS", 21))


@pytest.fixture(autouse=True)
def without_the_exact_solve(monkeypatch):
    monkeypatch.setattr("crlp.solving.driver.solve_exactly", lambda *_: Solution("unknown"))


@pytest.mark.parametrize("seed", range(FIRST, FIRST + COUNT))
@pytest.mark.parametrize("method", ["simplex", "ipm"])
def test_whichever_method_wins_the_answer_is_right_and_the_check_agrees(seed, method):
    _, lp, optimum = medium_model(seed, 5000)
    found = crlp.solve(lp, options={"solver": method})
    if found.status == "optimal":
        assert found.objective == pytest.approx(optimum, rel=2e-6, abs=0)
        assert crlp.check(lp, found).status == "optimal"
    else:
        alone = baseline.solve(lp, {}, 10)
        assert found.status in ("inaccurate", "unknown")
        assert alone.x is None or lp.c @ alone.x != pytest.approx(optimum, rel=1e-6, abs=0)


@pytest.mark.parametrize("seed", range(7))
def test_the_check_returns_the_values_that_it_was_given(seed):
    _, lp, _ = medium_model(seed, 2000)
    found, rounded = crlp.solve(lp), np.vectorize(lambda value: float(f"{value:.8g}"))
    claim = Solution("optimal", x=rounded(found.x), row_duals=rounded(found.row_duals))
    checked = crlp.check(lp, claim)
    assert np.array_equal(checked.x, claim.x) and np.array_equal(checked.row_duals, claim.row_duals)


def test_a_probability_of_1e_minus_37_sets_no_price_on_a_violation():
    _, lp, optimum = medium_model(7077)
    found = crlp.solve(lp, threads=1)
    assert (found.attempts[0].status, found.objective) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize("seed", [21125, 21263], ids=["transport", "dispatch"])
@pytest.mark.parametrize("sense", [1, -1])
def test_a_second_attempt_goes_on_from_the_basis_of_the_first(seed, sense):
    _, lp, optimum = medium_model(seed)
    lp = lp.derive(c=sense * lp.c, maximize=sense < 0)
    first, found = (crlp.solve(lp, threads=1, repair=repair) for repair in (False, True))
    assert [each.status for each in found.attempts] == ["inaccurate", "optimal"]
    assert found.objective == pytest.approx(sense * optimum, rel=1e-9)
    assert found.iterations < first.iterations / 2


def test_a_verdict_of_presolve_that_has_no_ray_is_followed_by_a_run_without_presolve():
    _, lp, optimum = medium_model(21125)
    found = crlp.solve(lp, threads=1, options={"primal_feasibility_tolerance": 1e-10})
    assert found.objective == pytest.approx(optimum)
    assert found.attempts[1].chosen and found.attempts[1].reason.endswith("now without presolve")


def test_the_solver_gets_the_costs_of_an_average_as_they_are():
    n, seen = 5000, []
    lp = LinearProgram(np.full(n, 1 / n), col_lower=np.arange(n))
    crlp.solve(lp, solver=lambda lp: seen.append(lp.c) or Solution("unknown"), repair=False)
    assert np.array_equal(seen[0], lp.c)


@pytest.mark.parametrize("total", [1, 1e9])
def test_totals_that_differ_by_rounding_are_infeasible_only_on_request(total):
    supplies = np.array([0.1, 0.2, 0.7]) * total / 3
    demand = np.nextafter(supplies.sum(), np.inf) * (1 + 4e-16)
    sides = np.append(supplies, demand)
    lp = LinearProgram([1, 2, 3], np.vstack([np.eye(3), np.ones(3)]), sides, sides)
    assert crlp.solve(lp).objective == pytest.approx(supplies @ [1, 2, 3])
    assert crlp.solve(lp, exact=True).status == "infeasible"


def test_a_cost_that_stands_for_zero_is_no_reason_to_refuse():
    rng = np.random.default_rng(0)
    costs = np.where(rng.random((40, 40)) < 0.02, 1e-18, rng.random((40, 40)))
    A = np.vstack([np.kron(np.eye(40), np.ones(40)), np.kron(np.ones(40), np.eye(40))])
    lp = LinearProgram(costs.ravel(), A, 1, 1)
    best = costs[optimize.linear_sum_assignment(costs)].sum()
    found = crlp.solve(lp, repair=False, threads=1)
    assert (found.status, found.objective) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize("row", shared_rows("refused/expected.csv"))
def test_public_models_with_noise_get_their_optimum_or_an_honest_gap(row):
    model = crlp.read(SHARED / "refused" / row["file"], convex=True)
    found, optimum = crlp.solve(model), float(row["optimum"])
    if found.status == "inaccurate" and row["file"].startswith("qplib_9002"):
        assert found.gap >= abs(found.objective - optimum) / abs(found.objective)
    else:
        assert (found.status, found.objective) == ("optimal", pytest.approx(optimum, rel=2e-6))
