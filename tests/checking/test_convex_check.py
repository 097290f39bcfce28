from dataclasses import replace

import numpy as np
import pytest
from planted_convex import planted_convex

import crlp
from crlp import ConvexProgram, LinearProgram, SecondOrder, Solution

FREE = {"col_lower": -np.inf}
# The least of 3 x + 4 y on the unit disc is -5.
DISC = ConvexProgram(
    LinearProgram([3, 4], **FREE), None, [SecondOrder([[0, 0], [1, 0], [0, 1]], [1, 0, 0])]
)
OPTIMUM = Solution("optimal", x=[-0.6, -0.8], cone_duals=[[5, 3, 4]])


def test_an_answer_from_anywhere_is_measured():
    checked = crlp.check(DISC, OPTIMUM)
    assert (checked.status, checked.objective, checked.bound) == ("optimal", -5, pytest.approx(-5))
    assert crlp.check(DISC, replace(OPTIMUM, cone_duals=None)).status == "feasible"


@pytest.mark.parametrize(
    ("change", "error"),
    [
        ({"x": [-0.6001, -0.8]}, "primal residual"),
        ({"x": [np.nan, -0.8]}, "primal residual"),
        ({"x": [-0.5999, -0.8]}, "gap"),
        ({"cone_duals": [[5.001, 3, 4]]}, "gap"),
        ({"cone_duals": [[5, 3.001, 3.999]]}, "dual residual"),
        ({"cone_duals": [[5, np.nan, 4]]}, "dual residual"),
        ({"col_duals": [0.01, 0]}, "dual residual"),
        # This is stationary and has no gap, but its dual is outside the cone.
        ({"x": [-0.3, -0.4], "cone_duals": [[2.5, 3, 4]]}, "gap"),
    ],
)
def test_each_condition_is_checked(change, error):
    checked = crlp.check(DISC, replace(OPTIMUM, **change))
    assert checked.status == "inaccurate" and error in checked.message


@pytest.mark.parametrize("seed", range(16))
def test_spoiled_answers_are_refused(seed):
    model, rng = planted_convex(seed, cones=seed // 4 % 2), np.random.default_rng(seed)
    right = replace(crlp.solve(model), col_duals=None)
    moved = crlp.check(model, replace(right, x=right.x + 0.01 * rng.normal(size=len(right.x))))
    assert moved.status == "inaccurate" or moved.objective == pytest.approx(right.objective)
    noise = 0.1 * rng.normal(size=model.num_rows)
    assert crlp.check(model, replace(right, row_duals=right.row_duals + noise)).status != "optimal"
    for verdict in ("infeasible", "unbounded"):
        claim = replace(right, status=verdict, dual_ray=right.row_duals + noise, primal_ray=right.x)
        assert crlp.check(model, claim).status == "unknown"


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_the_unit_of_the_objective_hides_no_error(unit):
    model = ConvexProgram(LinearProgram([-2 * unit], **FREE), [[2 * unit]])
    statuses = [crlp.check(model, Solution("optimal", x=[x])).status for x in (1, 1.01, 0)]
    assert statuses == ["optimal", "inaccurate", "inaccurate"]


def test_a_ray_of_cones_proves_infeasibility_only_from_inside_them():
    beyond = DISC.with_lp(LinearProgram([3, 4], [[3, 4]], row_lower=6, **FREE))
    for model, head, status in (
        (beyond, 5, "infeasible"),
        (beyond, 7, "unknown"),
        (DISC.with_lp(replace(beyond.lp, row_lower=4)), 3, "unknown"),
    ):
        claim = Solution("infeasible", dual_ray=[1], cone_duals=[[head, -3, -4]])
        assert crlp.check(model, claim).status == status


def test_a_ray_must_be_flat_and_stay_in_the_cones():
    def verdict(Q, cones, ray):
        model = ConvexProgram(LinearProgram([-1, 0], **FREE), Q, cones)
        return crlp.check(model, Solution("unbounded", primal_ray=ray)).status

    wedge = [SecondOrder([[0, 1], [1, 0]])]
    assert verdict(None, wedge, [1, 1]) == verdict([[1, -1], [-1, 1]], [], [1, 1]) == "unbounded"
    assert (
        verdict(None, wedge, [1, 1 - 1e-9]) == verdict(np.diag([1e-12, 1]), [], [1, 0]) == "unknown"
    )


def test_duals_of_the_wrong_size_are_an_error():
    with pytest.raises(ValueError, match=r"cone_duals\[0\] has the length 2.* needs 3"):
        crlp.check(DISC, replace(OPTIMUM, cone_duals=[[1, 2]]))


@pytest.mark.parametrize("order", [5, 101])
def test_each_condition_of_a_block_is_checked(order):
    """The largest eigenvalue of the matrix of ones, as the least t with t I - J semidefinite."""
    identity, ones = np.eye(order), np.ones((order, order))
    block = crlp.Semidefinite(identity.reshape(-1, 1), -ones)
    model = ConvexProgram(LinearProgram([1], **FREE), None, [block])

    def checked(t, dual):
        return crlp.check(model, Solution("optimal", x=[t], cone_duals=[dual]))

    assert checked(order, ones / order).status == "optimal"
    assert "primal residual" in checked(order - 1e-5, ones / order).message
    assert "gap" in checked(order * 1.00001, ones / order).message
    assert "dual residual" in checked(order, 1.00001 * ones / order).message
    # This has the trace 1 and no gap at a wrong t, but it is not semidefinite.
    indefinite = (2 * ones - identity) / order
    assert checked(2 * order - 1, indefinite).status == "inaccurate"


@pytest.mark.parametrize("weight", [1e2, 1e6, 1e10])
@pytest.mark.parametrize("offset", [0, 1e-7, 1e-2, 50])
def test_large_terms_of_q_that_cancel_hide_no_cost(weight, offset):
    """The least of x + weight (x + y)² / 2 + 1e4 z is at x = -100."""
    lp = LinearProgram([1, 0, 1e4], col_lower=[-100, -100, 1], col_upper=100)
    model = ConvexProgram(lp, weight * np.outer([1, 1, 0], [1, 1, 0]))
    assert crlp.check(model, Solution("optimal", x=[offset, -offset, 1])).status == "inaccurate"
    assert crlp.check(model, Solution("optimal", x=[-100, 100, 1])).status == "optimal"


@pytest.mark.parametrize("unit", [1, 1e-200])
def test_a_tiny_block_still_stops_a_ray(unit):
    block = crlp.Semidefinite(unit * np.eye(2).reshape(4, 1))
    model = ConvexProgram(LinearProgram([1], **FREE), None, [block])
    assert crlp.check(model, Solution("unbounded", primal_ray=[-1])).status == "unknown"


@pytest.mark.parametrize("huge", [1e9, 1e13, 1e15, 9e18])
def test_a_huge_bound_excuses_no_gap(huge):
    disc = crlp.SecondOrder(np.eye(3, 2, k=-1), [1, 0, 0])
    model = crlp.ConvexProgram(
        crlp.LinearProgram([-1, -1], None, -huge, huge, -huge, huge), None, [disc]
    )
    claim = crlp.Solution("optimal", x=[0, 0], cone_duals=[np.array([2**0.5, -1, -1])])
    assert crlp.check(model, claim).status == "inaccurate"
    found = crlp.solve(model)
    assert found.status != "optimal" or found.objective == pytest.approx(-(2**0.5))


@pytest.mark.parametrize("far", [1e7, 1e12, 1e15, 1e18])
def test_a_huge_point_earns_no_larger_allowance(far):
    """Neither [[0, 1], [1, x]] is ever semidefinite, nor is x >= |x + 1| for a positive x."""
    lp = crlp.LinearProgram([0])
    block = crlp.Semidefinite([[0], [0], [0], [1]], [0, 1, 1, 0])
    for cone in (block, crlp.SecondOrder([[1], [1]], [0, 1])):
        model = crlp.ConvexProgram(lp, cones=[cone])
        assert crlp.check(model, crlp.Solution("feasible", x=[far])).status == "inaccurate"
