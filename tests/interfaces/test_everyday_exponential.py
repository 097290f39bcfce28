"""Everyday problems with exponential and power cones, against Clarabel through CVXPY."""

import contextlib
import os
import warnings

import cvxpy as cp
import numpy as np
import pytest

from benchmarks.exponential_models import KINDS, everyday_problem
from crlp.interfaces.cvxpy import CRLP

FIRST, COUNT = int(os.environ.get("CRLP_FIRST_SEED", 0)), int(os.environ.get("CRLP_SEEDS", 32))
TIGHT = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), 1e-11)


def solved(seed, solver, **options):
    problem = everyday_problem(seed)
    with warnings.catch_warnings(action="ignore"):
        try:
            problem.solve(solver=solver, gp=not problem.is_dcp(), **options)
        except cp.SolverError:
            return None
    return problem


def status_of(problem):
    return problem.status if problem else "refused"


def agree(first, second):
    values = (problem.solution.opt_val for problem in (first, second))
    return np.isclose(*values, rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize(
    "seed", range(COUNT), ids=lambda k: KINDS[(FIRST + k) % len(KINDS)].__name__
)
def test_no_answer_is_wrong_and_none_of_clarabels_right_ones_is_refused(seed):
    ours, theirs = solved(FIRST + seed, CRLP()), solved(FIRST + seed, "CLARABEL")
    verdicts = cp.OPTIMAL, cp.INFEASIBLE, cp.UNBOUNDED
    print(f"crlp: {status_of(ours)}; Clarabel: {status_of(theirs)}")
    if status_of(ours) in verdicts and status_of(theirs) in verdicts and agree(ours, theirs):
        assert np.isfinite(ours.value) or not np.isfinite(theirs.value)
        return
    judges = solved(FIRST + seed, "CLARABEL", **TIGHT), solved(FIRST + seed, "SCS", eps=1e-9)
    judges = [each for each in judges if status_of(each).removesuffix("_inaccurate") in verdicts]
    if status_of(ours) in verdicts:
        assert any(agree(ours, judge) for judge in judges)
    elif status_of(theirs) in verdicts:
        assert not any(agree(theirs, judge) for judge in judges)


@pytest.mark.parametrize("seed", [4, 5, 10, 11, 12, 24, 39])
def test_the_duals_are_clarabels(seed):
    """These models have only one dual optimum, but for a constant in that of transport."""
    ours, theirs = solved(seed, CRLP(repair=False)), solved(seed, "CLARABEL", **TIGHT)
    assert ours.solver_stats.extra_stats.solver == "clarabel"
    for own, other in zip(ours.constraints, theirs.constraints, strict=True):
        difference = np.atleast_1d(own.dual_value - other.dual_value)
        shift = difference.mean() if seed == 10 else 0
        assert np.abs(difference - shift).max() <= 1e-3 * np.abs(other.dual_value).max() + 1e-7


@pytest.mark.parametrize("level", [29, 30, 45, 200])
def test_a_model_whose_points_are_all_huge_is_not_infeasible(level):
    x, t = cp.Variable(), cp.Variable()
    for goal, rules in (
        (cp.exp(x), [x >= level]),
        (x, [cp.log(x) >= level]),
        (t, [cp.log(x) >= level, t == 3 * x]),
        (cp.power(x, 4, approx=False), [x >= np.exp(min(level, 45) / 4)]),
    ):
        with warnings.catch_warnings(action="ignore"), contextlib.suppress(cp.SolverError):
            assert cp.Problem(cp.Minimize(goal), rules).solve(solver=CRLP()) < np.inf


@pytest.mark.parametrize("seed", range(8))
def test_infeasibility_that_needs_some_cones_and_not_others_is_proved(seed):
    rng, x = np.random.default_rng(seed), cp.Variable(6)
    goal = cp.sum(cp.logistic(rng.normal(size=(9, 6)) @ x)) + cp.pnorm(x, 2.5, approx=False)
    rules = [
        [cp.log_sum_exp(x) <= 1, cp.sum(x) >= 0],
        [cp.sum(cp.entr(x)) >= 2, cp.sum(x) == 1],
        [cp.geo_mean(x, approx=False) >= 2, cp.norm(x) <= 3],
        [cp.log_det(cp.diag(x[:3]) + 1) >= 9, x <= 2],
    ]
    assert cp.Problem(cp.Minimize(goal), rules[seed % 4]).solve(solver=CRLP()) == np.inf
