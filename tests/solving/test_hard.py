"""Everyday models on which tolerances mislead. docs/check.md gives the command for a long run."""

import os
from collections import Counter

import hard_models
import numpy as np
import pytest
from support import SHARED, shared_rows

import crlp
from crlp.cli import main

BATCH = 70  # five of each kind
FIRST, COUNT = int(os.environ.get("CRLP_FIRST_SEED", 0)), int(os.environ.get("CRLP_SEEDS", 140))
FOLDINGS = (
    {},
    {"method": "none"},
    {"method": "orbits", "engine": "bliss"},
    {"scaled": True},
    {"iterate": True},
    {"threads": 1},
)
FOR_LINEAR = (*FOLDINGS, {"vertex": True}, {"adaptive": True}, {"scaled": True, "vertex": True})


def outcome(seed):
    """Whether crlp is right, wrong or undecided on the model of this seed, and the details."""
    rng = np.random.default_rng(seed)
    kind = hard_models.KINDS[seed % len(hard_models.KINDS)]
    case = kind(rng)
    (status, optimum), lp, factor = case.answer(), case.model(), 1
    solver = rng.choice(
        ["highs", "highs", "scip"]
        if case.integers
        else ["highs", "highs", "cvxopt", "clarabel", "scip"]
    )
    if (solver, kind) == ("scip", hard_models.budgets):
        solver = "cplex"  # SCIP itself can take minutes over seven items that cost 1e11 each
    if rng.random() < 0.4:
        factor = int(rng.integers(2, 4 if case.integers else 12))
        lp = hard_models.copied(lp, factor)
    if rng.random() < 0.4:
        lp, factor = hard_models.flipped(lp, rng), -factor
    options = rng.choice(FOLDINGS if case.integers else FOR_LINEAR)
    found = crlp.solve(lp, solver=str(solver), **options)
    wanted = None if optimum is None else float(factor * optimum)
    details = (
        seed,
        kind.__name__,
        str(solver),
        options,
        status,
        wanted,
        found.status,
        found.objective,
        found.bound,
    )

    if found.status in ("optimal", "feasible") and status != "optimal":
        return "wrong", details
    if found.bound is not None and wanted is not None:
        overshoot = (wanted - found.bound) if lp.maximize else (found.bound - wanted)
        if overshoot > 1e-4 * abs(wanted):
            return "wrong", details
    if found.status not in ("optimal", "infeasible", "unbounded"):
        return "undecided", details
    is_right = found.status == status
    if is_right and wanted is not None:
        is_right = found.objective == pytest.approx(wanted, rel=1e-4, abs=0)
    if is_right and status == "optimal" and case.integers:
        is_right = not (found.x[lp.integrality] % 1).any()
    return "right" if is_right else "wrong", details


@pytest.mark.parametrize("first", range(FIRST, FIRST + COUNT, BATCH))
def test_no_verdict_value_or_bound_is_wrong_and_nearly_all_are_decided(first):
    outcomes = [outcome(seed) for seed in range(first, first + BATCH)]
    print(Counter(word for word, _ in outcomes))
    assert [details for word, details in outcomes if word == "wrong"] == []
    assert len([details for word, details in outcomes if word == "undecided"]) <= 1


def test_an_optimum_of_zero_is_not_left_with_the_noise_of_refinement():
    A = [[1e-9, 0], [-0.999999999, 1], [1, -0.999999999], [0, 1e-9]]
    lp = crlp.LinearProgram([1, 1], A, [-2, 3, -3, -2], col_lower=-np.inf)
    assert [crlp.solve(lp, solver=name).objective for name in ("scip", "highs")] == [0, 0]


@pytest.mark.parametrize("method", ["none", "refinement"])
@pytest.mark.parametrize(
    ("values", "optimum"),
    [
        ([899.99999993, 1199.99999994, 1499.99999995], 0),
        ([899.99999993, 1199.99999994, 1499.99999995004], 1e-11),
        ([8999999.3, 11999999.4, 14999999.5], 0),
        ([8999999.3, 11999999.4, 14999999.500008], 2e-6),
    ],
)
def test_an_optimum_that_rounding_the_sides_would_move_is_that_of_the_decimals(
    values, optimum, method
):
    """The best line through three evenly spaced points misses by |a - 2 b + c| / 4."""
    A = [[1, t, sign] for sign in (-1, 1) for t in range(3)]
    lower, upper = [-np.inf] * 3 + values, values + [np.inf] * 3
    found = crlp.solve(crlp.LinearProgram([0, 0, 1], A, lower, upper, -np.inf), method=method)
    assert (found.status, found.objective) == ("optimal", pytest.approx(optimum, rel=1e-6, abs=0))


def test_a_solver_that_gives_up_at_a_feasible_point_is_rescued():
    word, (_, kind, solver, *_) = outcome(6182)
    assert (word, kind, solver) == ("right", "growth", "clarabel")


@pytest.mark.parametrize("seed", [10901, 11559, 14135])
def test_a_stock_that_shrinks_to_1e_minus_13_is_not_zero(seed):
    word, (_, kind, *_) = outcome(seed)
    assert (word, kind) == ("right", "stock")


@pytest.mark.parametrize("bound", [1e12, 1e15, np.inf])
@pytest.mark.parametrize("seed", range(8))
def test_a_cycle_that_costs_only_rounding_is_not_taken_up_to_a_far_bound(seed, bound):
    """Each arc costs a difference of potentials, so all paths between two nodes cost the same."""
    tails, heads = np.nonzero(1 - np.eye(6))
    A, potentials = (np.eye(6)[heads] - np.eye(6)[tails]).T, np.random.default_rng(seed).random(6)
    demands = [-1, 0, 0, 0, 0, 1]
    lp = crlp.LinearProgram(100 * potentials @ A, A, demands, demands, 0, bound)
    found = crlp.solve(lp)
    assert (found.objective, crlp.check(lp, found).status) == (
        pytest.approx(100 * potentials @ demands),
        "optimal",
    )


@pytest.mark.parametrize("seed", [8003173, 8003593])
def test_the_check_agrees_with_solve_on_an_integer_optimum_of_zero(seed, monkeypatch):
    solve = crlp.solve
    monkeypatch.setattr(crlp, "solve", lambda lp, **how: crlp.check(lp, solve(lp, **how)))
    word, (*_, objective, _) = outcome(seed)
    assert (word, objective) == ("right", 0)


def test_an_exact_optimum_that_doubles_cannot_hold_still_overturns_another_value():
    word, (_, kind, *_) = outcome(9003377)
    assert (word != "wrong", kind) == (True, "trends")


def line_through_times(start, points, is_whole=False, splits_constant=False, rises=False):
    """The line 3 (t - start) misses the points by 5 on either side in turn, so it is the best."""
    steps, ones = 7 * np.arange(points), np.ones((points, 1))
    values = 3 * steps + 5 * (-1) ** np.arange(points)
    terms = np.column_stack([ones, *[-ones] * splits_constant, start + steps])
    A = np.block([[-ones, terms], [-ones, -terms]])
    sides = np.append(values, -values)
    if rises:  # as a row, not as a bound
        A, sides = np.vstack([A, [0, 0, -1]]), np.append(sides, 0)
    first = np.arange(A.shape[1]) == 0
    return crlp.LinearProgram(
        1.0 * first,
        A,
        row_upper=sides,
        col_lower=0 if splits_constant else -np.inf,
        integrality=first & is_whole,
    )


@pytest.mark.parametrize("start", [1.7e9, 1.7e12])
@pytest.mark.parametrize("points", [8, 700])  # only the first is small enough to be settled anyway
@pytest.mark.parametrize(
    ("variant", "keywords"),
    [
        ({}, {}),
        ({}, {"vertex": True}),
        ({}, {"solver": "clarabel"}),
        ({"splits_constant": True}, {}),
        ({"is_whole": True}, {}),
        ({"rises": True}, {}),
    ],
)
def test_columns_that_nearly_cancel_hide_no_better_point(start, points, variant, keywords):
    found = crlp.solve(line_through_times(start, points, **variant), **keywords)
    assert (found.status, found.objective) == ("optimal", pytest.approx(5, rel=1e-6))


def test_the_check_doubts_the_best_level_line_where_a_sloping_one_is_better():
    lp, duals = line_through_times(1.7e12, 3), [0, 0, -0.5, -0.5, 0, 0]
    found = crlp.check(lp, crlp.Solution("optimal", x=[21, 26, 0], row_duals=duals))
    assert (found.status, found.bound) == ("inaccurate", None)


@pytest.mark.parametrize("row", shared_rows("hard/expected.csv"))
def test_the_reference_files_get_their_expected_outcome(row, capfd):
    code = main(["solve", str(SHARED / "hard" / row["file"]), *row["flags"].split()])
    out, err = capfd.readouterr()
    if row["expected"].startswith("refuse"):
        assert (code, "has no brackets" in err) == (2, True)
    elif row["expected"] == "infeasible":
        assert code == 3
    else:
        facts = dict(line.split(maxsplit=1) for line in out.splitlines())
        assert facts["status"] == "optimal"
        assert float(facts["objective"]) == pytest.approx(float(row["expected"]), rel=1e-9, abs=0)
