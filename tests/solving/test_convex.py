import os
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
from planted_convex import assert_optimal, by_scs, in_other_units, planted_convex, restatements
from scipy import sparse
from support import SHARED, shared_rows

import crlp
from crlp.solvers import auxiliary
from crlp.solvers.request import Run

FIRST, COUNT = int(os.environ.get("CRLP_FIRST_SEED", 0)), int(os.environ.get("CRLP_SEEDS", 32))


def of_seed(seed):
    return planted_convex(seed, seed // 4 % 2, signed=seed // 8 % 2, solvable=seed // 16 % 2 == 0)


@pytest.mark.parametrize("row", shared_rows("convex/expected.csv", "qp/"))
def test_public_models_fold_and_reach_their_optima(row):
    model = crlp.read(SHARED / "convex" / row["file"], convex=True)
    solution = crlp.solve(model)
    assert model.num_cols == int(row["variables"])
    assert solution.reduced_shape[1] <= int(row["folded_variables"])
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(float(row["optimum"]), rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("seed", range(COUNT))
def test_planted_models_agree_with_scs_also_in_disguise_and_in_other_units(seed):
    model = of_seed(FIRST + seed)
    status, optimum = by_scs(model)
    for given, options, unit in restatements(model, FIRST + seed, digits=5):
        solution = crlp.solve(given, **options)
        assert solution.status == status
        assert solution.message in ("", "solved in rational arithmetic")
        assert crlp.check(given, solution).status == status
        if status == "optimal":
            assert solution.objective / unit == pytest.approx(optimum, rel=1e-5, abs=1e-5)
        if status == "optimal" and options:
            assert_optimal(given, solution)


def test_a_qp_that_is_infeasible_only_in_the_last_digit_has_its_optimum():
    model, rng = of_seed(1_001_114), np.random.default_rng(1_001_114)
    cols, rows, (factor,) = (10.0 ** rng.integers(-5, 6, count) for count in (7, 18, 1))
    rounded = in_other_units(model, cols, 0, rows, np.zeros(0), factor)
    assert crlp.solve(rounded.lp, exact=True).status == "infeasible"
    assert crlp.solve(rounded).objective == pytest.approx(factor * by_scs(model)[1])


def test_a_convex_program_that_is_linear_has_a_dual_for_each_of_its_no_cones():
    solution = crlp.solve(crlp.ConvexProgram(crlp.LinearProgram([1], [[1]], row_lower=2)))
    assert (solution.objective, list(solution.cone_duals)) == (2, [])


@pytest.mark.parametrize("seed", [0, 1, 5, 6])
@pytest.mark.parametrize("solver", ["highs", "cvxopt", "scs", "osqp", "piqp", "gurobi", "cplex"])
def test_other_solvers_stand_behind(solver, seed):
    model = of_seed(seed)
    if model.cones and solver in ("highs", "osqp", "piqp"):
        with pytest.raises(ValueError, match=f"(?i)solver {solver} cannot"):
            crlp.solve(model, "none", solver)
    else:
        assert_optimal(model, crlp.solve(model, solver=solver))


def test_a_function_gets_the_folded_model_and_its_answer_is_checked():
    model, seen = of_seed(5), []

    def honest(folded):
        seen.append(folded.num_cols)
        found = crlp.solve(folded, "none")
        return replace(found, cone_duals=[dual.tolist() for dual in found.cone_duals])

    def boastful(folded):
        return replace(honest(folded), x=np.full(folded.num_cols, np.nan))

    assert_optimal(model, crlp.solve(model, solver=honest))
    assert seen[0] < model.num_cols
    assert crlp.solve(model, solver=boastful).status == "inaccurate"
    with pytest.raises(ValueError, match="cone_duals has 0 arrays"):
        crlp.solve(model, solver=lambda m: replace(honest(m), cone_duals=[]))


@pytest.mark.parametrize("seed", [1, 5])
@pytest.mark.parametrize("verdict", ["infeasible", "unbounded", "error"])
def test_a_false_verdict_on_the_folded_model_is_not_the_last_word(verdict, seed):
    model = of_seed(seed)

    def fickle(given):
        if given.num_cols == model.num_cols:
            return crlp.solve(given, "none")
        rays = {"dual_ray": np.ones(given.num_rows), "primal_ray": np.ones(given.num_cols)}
        return crlp.Solution(verdict, cone_duals=[np.ones(len(c.b)) for c in given.cones], **rays)

    assert_optimal(model, crlp.solve(model, solver=fickle))


@pytest.mark.parametrize("mode", ["vertex", "adaptive", "exact"])
@pytest.mark.parametrize(("seed", "kind"), [(0, "quadratic programs"), (4, "programs with cones")])
def test_linear_modes_are_refused_by_name(mode, seed, kind):
    with pytest.raises(ValueError, match=f"{mode}=True is for linear programs, not for {kind}"):
        crlp.solve(of_seed(seed), **{mode: True})


def test_limits_and_options_are_clarabels():
    model = of_seed(5)
    assert crlp.solve(model, time_limit=0).status == "time_limit"
    assert crlp.solve(model, options={"max_iter": 1}).status == "iteration_limit"
    for options in ({"presolve": "off"}, {"max_iter": "many"}, {"direct_solve_method": "guess"}):
        with pytest.raises(ValueError, match="Clarabel refuses"):
            crlp.solve(model, options=options)


@pytest.mark.parametrize(("radius", "status"), [(2, "optimal"), (1, "infeasible")])
def test_a_model_that_folds_to_no_columns_is_still_judged(radius, status):
    cone = crlp.SecondOrder([[0], [1], [1]], [radius, 1, -1])
    model = crlp.ConvexProgram(crlp.LinearProgram([0], col_lower=-np.inf), [[1]], [cone])
    solution = crlp.solve(model, scaled=True)
    assert (solution.status, solution.reduced_shape[1], solution.message) == (status, 0, "")


def test_a_line_through_unix_times_fits_as_it_does_through_small_ones():
    t, y = np.arange(30.0) ** 2, np.cos(np.arange(30.0)) + np.arange(30.0)
    A = sparse.hstack([np.c_[np.ones(30), 1.7e9 + t], sparse.eye_array(30)])
    lp = crlp.LinearProgram(np.zeros(32), A, y, y, -np.inf)
    model = crlp.ConvexProgram(lp, sparse.diags_array([0.0, 0.0] + [2.0] * 30))
    assert crlp.solve(model).objective == pytest.approx(np.polyfit(t, y, 1, full=True)[1][0])
    level = np.r_[y.mean(), 0, y - y.mean()]  # the best line without a slope
    claim = crlp.Solution("optimal", x=level, row_duals=2 * level[2:])
    assert crlp.check(model, claim).status == "inaccurate"


@pytest.mark.parametrize("weight", [1e4, 1e8])
@pytest.mark.parametrize("seed", range(6))
def test_a_heavy_penalty_does_not_hide_the_costs_along_its_valley(seed, weight):
    rng, n = np.random.default_rng(seed), 2 + seed % 3
    P, c = rng.integers(1, 10, (n - 1, n)) * 1.0, rng.standard_normal(n)
    free = crlp.LinearProgram(c, col_lower=-np.inf)
    assert crlp.solve(crlp.ConvexProgram(free, weight * P.T @ P)).status == "unbounded"

    rows = np.eye(n) + np.eye(n, k=1)
    bounds = np.repeat([100, 0], [n, n - 1])
    in_valley = crlp.LinearProgram(c, np.vstack([rows, P]), -bounds, bounds, -np.inf)
    lp = crlp.LinearProgram(c, rows, -100, 100, -np.inf)
    solution = crlp.solve(crlp.ConvexProgram(lp, weight * P.T @ P))
    if solution.status != "inaccurate" or weight < 1e8:
        assert solution.status == "optimal"
        assert solution.objective == pytest.approx(crlp.solve(in_valley).objective, rel=1e-5)


def test_linear_rows_whose_rays_all_fail_in_doubles_are_proved_infeasible_exactly():
    lp = crlp.LinearProgram([1, 1], [[1, 1]], row_lower=3, col_upper=1)
    failed_ray = crlp.Solution("infeasible", dual_ray=[-1])
    broken = Run("highs", lambda request: crlp.Solution("error"))
    with mock.patch.object(auxiliary, "FOR_SEARCHES", broken):
        found = crlp.solve(crlp.ConvexProgram(lp, np.eye(2)), solver=lambda model: failed_ray)
    assert (found.status, found.solver, found.dual_ray[0] > 0) == ("infeasible", "exact", True)
