import os

import numpy as np
import pytest
from planted_convex import assert_optimal, by_scs, planted_semidefinite, restatements
from support import SHARED, shared_rows

import crlp
from crlp.instances import build

FIRST, COUNT = int(os.environ.get("CRLP_FIRST_SEED", 0)), int(os.environ.get("CRLP_SEEDS", 16))


def orders(model):
    blocks = [cone for cone in getattr(model, "cones", ()) if isinstance(cone, crlp.Semidefinite)]
    return sorted((round(len(block.b) ** 0.5) for block in blocks), reverse=True)


@pytest.mark.parametrize("row", shared_rows("convex/expected.csv", "sdp/"))
def test_public_models_fold_and_reach_their_optima(row):
    model = crlp.read(SHARED / "convex" / row["file"], convex=True)
    folded, solution = crlp.reduce(model).lp, crlp.solve(model)
    assert model.num_cols == int(row["variables"])
    assert folded.num_cols <= int(row["folded_variables"])
    assert max(orders(folded), default=1) <= int(row["largest_block"])
    if row["optimum"] in ("infeasible", "unbounded"):
        assert (solution.status, solution.message) == (row["optimum"], "")
    else:
        assert solution.status == "optimal"
        assert solution.objective == pytest.approx(float(row["optimum"]), rel=2e-6, abs=1e-7)


@pytest.mark.parametrize(
    ("q", "variables", "value"),
    [(3, 12, 5), (5, 15, 10.066926), (7, 18, 15.743402), (13, 27, 40.50939)],
)
def test_schrijvers_number_of_a_polarity_graph_is_the_published_one(q, variables, value):
    primal, dual = (build("thetaprime", "polarity", q, primal=each) for each in (True, False))
    folded = crlp.reduce(primal).lp
    assert (folded.num_cols, orders(folded)) == (variables, [3] + [2] * ((q + 1) // 2))
    for model in (primal, dual):
        assert crlp.solve(model).objective == pytest.approx(value, rel=1e-6)


@pytest.mark.parametrize("n", [5, 7, 51])
def test_lovaszs_number_of_an_odd_cycle_is_a_linear_program(n):
    model, cosine = build("theta", "cycle", n), np.cos(np.pi / n)
    solution = crlp.solve(model)
    assert not crlp.reduce(model).lp.cones
    assert solution.objective == pytest.approx(n * cosine / (1 + cosine), rel=1e-9)
    assert_optimal(model, solution)


@pytest.mark.parametrize("seed", range(COUNT))
def test_planted_models_agree_with_scs_also_in_disguise_and_in_other_units(seed):
    seed += FIRST
    model = planted_semidefinite(seed, signed=seed // 4 % 2, solvable=seed // 8 % 2 == 0)
    status, optimum = by_scs(model)
    for given, options, unit in restatements(model, seed, digits=3):
        solution = crlp.solve(given, **options)
        assert (solution.status, solution.message) == (status, "")
        if status == "optimal":
            assert solution.objective / unit == pytest.approx(optimum, rel=1e-5, abs=1e-5)
        if status == "optimal" and options:
            assert_optimal(given, solution)


@pytest.mark.parametrize("seed", [1, 3])
@pytest.mark.parametrize("solver", ["clarabel", "scs", "cvxopt"])
def test_each_solver_solves_the_folded_model_itself(solver, seed):
    model = crlp.reduce(planted_semidefinite(seed)).lp
    assert_optimal(model, crlp.solve(model, "none", solver))


def test_a_solver_that_takes_no_blocks_is_refused():
    with pytest.raises(ValueError, match="HiGHS cannot take cones"):
        crlp.solve(build("theta-polarity-3"), solver="highs")


def test_clarabel_is_refused_a_block_that_would_not_fit():
    model = build("theta-cycle-1000")
    with pytest.raises(MemoryError, match=r"Clarabel would need about .* SCS"):
        crlp.solve(model, "none", "clarabel")
