from dataclasses import replace

import exact
import numpy as np
import pytest
from numpy import inf

import crlp
from crlp import LinearProgram, Solution
from crlp.solving import job

LP = LinearProgram([1, 2], [[1, 1]], row_lower=2, col_upper=[1.5, np.inf], offset=1e9)
BEST = Solution("optimal", None, np.array([1.5, 0.5]), np.array([2.0]), np.array([-1.0, 0]))


def test_an_optimum_passes_with_its_residuals():
    checked = crlp.check(LP, BEST)
    assert (checked.status, checked.objective) == ("optimal", 1e9 + 2.5)
    assert (checked.primal_residual, checked.dual_residual, checked.gap) == (0, 0, 0)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"x": [1.5, 0.4]}, "primal residual 1.0e-01"),
        ({"x": [1.7, 0.4]}, "primal residual 2.0e-01"),
        ({"x": [np.nan, 0.5]}, "primal residual inf"),
        ({"x": [1, 1]}, "gap 1.7e-01"),
        ({"row_duals": [1.9]}, "dual residual 3.4e-02"),
        ({"row_duals": [np.nan]}, "dual residual"),
        ({"row_duals": [3], "col_duals": [-2, -1]}, "dual residual 5.0e-01"),
    ],
)
def test_a_wrong_answer_is_not_called_optimal(changes, fault):
    checked = crlp.check(LP, replace(BEST, **changes))
    assert checked.status == "inaccurate"
    assert fault in checked.message


def test_a_point_without_duals_is_only_feasible():
    assert crlp.check(LP, Solution("optimal", x=BEST.x)).status == "feasible"


def test_no_point_satisfies_crossed_bounds():
    lp = LinearProgram([0], col_lower=2, col_upper=1)
    assert crlp.check(lp, Solution("feasible", x=np.ones(1))).status == "inaccurate"


@pytest.mark.parametrize(
    "claim",
    [
        Solution("infeasible", dual_ray=np.array([1.0])),
        Solution("infeasible", dual_ray=np.array([0.0])),
        Solution("unbounded", primal_ray=np.array([-1.0, 0])),
        Solution("unbounded", primal_ray=np.array([0, 1.0])),
    ],
)
def test_a_false_ray_proves_nothing(claim):
    assert crlp.check(LP, claim).status == "unknown"


def test_solve_checks_on_the_original_so_a_wrong_partition_does_no_harm(monkeypatch):
    wrong = crlp.Partition([0], [0, 0])
    monkeypatch.setattr(job, "reduce", lambda lp, *_, **__: crlp.reduction.fold.fold(lp, wrong))
    assert crlp.solve(LP).x.tolist() == [1.5, 0.5]


def rescaled(lp, claim, seed):
    """The same model and the same claim in other units."""
    other, w, r, s = exact.in_other_units(lp, np.random.default_rng(seed), 4)
    factors = {"x": 1 / s, "primal_ray": 1 / s, "row_duals": w / r, "dual_ray": 1 / r}
    vectors = {
        k: getattr(claim, k) * f for k, f in factors.items() if getattr(claim, k) is not None
    }
    return other, replace(claim, col_duals=None, **vectors)


def apart(*limits, **bounds):
    """x - y >= 1 and x - y <= 0, and perhaps limits on x + y."""
    A = [[1, -1], [1, -1]] + [[1, 1]] * bool(limits)
    return LinearProgram([0, 0], A, [1, -inf, *limits[:1]], [inf, 0, *limits[1:]], **bounds)


def at(x, y):
    return Solution("optimal", x=np.array(x, float), row_duals=np.array(y, float))


def cancelling(size, A=((1, -1),), sides=(0, 0), bounds=(-1000, 1000)):
    return LinearProgram([size, 1 - size], A, *sides, *bounds)


FALSE_CLAIMS = [
    *((apart(), at([far + step, far], [0, 0])) for far in (1e6, 1e12, 1e15) for step in (0, 1)),
    (apart(), at([1e18, 1e18], [0, 0])),
    (apart(col_upper=1e11), at([1e11, 1e11 - 1], [0, 0])),
    (apart(1e11, 1e15), at([1e11 + 1, 1e11], [0, 0, 0])),
    # Large values along a ray without cost do not make a gap look small.
    *(
        (LinearProgram([-1, -1], [[1, 1]], -1, 1, -inf), at([far, 0.9999 - far], [-1]))
        for far in (1e5, 1e9)
    ),
    # The bounds of a flow are far, so they do not make a leak look small.
    (
        LinearProgram([0] * 3, [[1, 0, 0], [1, -1, 0], [0, 1, -1]], [9, 0, 0], [9, 0, 0], 0, 1e9),
        at([9, 9, 8], [0, 0, 0]),
    ),
    (LinearProgram([0, 0], [[1, -1e9]], row_upper=0, col_upper=[10, 1]), at([1, 0], [0])),
    *((cancelling(size), at([x, x], [size])) for size in (1e7, 1e9) for x in (0, 500)),
    (cancelling(1e7), replace(at([0, 0], [1e7]), col_duals=np.zeros(2))),
    (cancelling(1e7, bounds=(-inf, inf)), at([0, 0], [1e7])),
    (cancelling(1e7, [[1, -1], [1, 1]], ([0, -2e3], [0, inf]), (-inf, inf)), at([0, 0], [1e7, 0])),
    (LinearProgram([-5e-8, -6e-8], [[1, 1]], row_upper=1e12), at([1e12, 0], [-5e-8])),
    (LinearProgram([1e-8], [[1]], row_upper=4e9, maximize=True), at([0], [0])),
    # Huge duals that cancel do not hide that the model is unbounded.
    (LinearProgram([-1, 0], [[1, -1], [1, -1]], 0, 0), at([0, 0], [1e15, -1e15])),
    (LinearProgram([1], [[1]], row_lower=1e6), Solution("infeasible", dual_ray=np.ones(1))),
    (LinearProgram([1], [[1e-8]], 1), Solution("infeasible", dual_ray=np.ones(1))),
    (
        LinearProgram([0, 0], [[1, -1], [1, -1 - 1e-7]], [1, -inf], [inf, 0]),
        Solution("infeasible", dual_ray=np.array([1.0, -1])),
    ),
    (LinearProgram([-1], [[1e-8]], row_upper=1), Solution("unbounded", primal_ray=np.ones(1))),
    (LinearProgram([-1], [[1]], 1), Solution("infeasible", primal_ray=np.ones(1))),
    (apart(), Solution("unbounded", dual_ray=np.array([1.0, -1]))),
    (LinearProgram([-1], [[1]], 1), Solution("unbounded", x=np.zeros(1), primal_ray=np.ones(1))),
]


@pytest.mark.parametrize(("lp", "claim"), FALSE_CLAIMS, ids=range(len(FALSE_CLAIMS)))
def test_a_false_claim_is_refused_in_any_units(lp, claim):
    cases = [(lp, claim), *(rescaled(lp, claim, seed) for seed in range(20))]
    assert {crlp.check(*case).status for case in cases} <= {"inaccurate", "unknown"}


@pytest.mark.parametrize("unit", [2.0**-40, 1, 2.0**40])
def test_no_term_is_swallowed_by_rounding(unit):
    """The units are powers of two, since rounded ones would make this model feasible at 1e17."""
    A = np.array([[1, 1, -1], [0, 1, -1]]) * unit
    lp = LinearProgram([0] * 3, A, [-inf, 0], [0, inf], [1, 0, 0])
    assert crlp.check(lp, at([1, 1e17, 1e17], [0, 0])).status == "inaccurate"


@pytest.mark.parametrize("seed", range(150))
def test_in_any_units_an_answer_passes_and_a_disturbed_one_only_with_its_value(seed):
    rng = np.random.default_rng(seed)
    lp = exact.integer_lp(rng)
    answer, noise = crlp.solve(lp), rng.choice([0, 3e-14, 3e-11, 3e-8, 3e-5, 3e-2])
    names = [
        n for n in ("x", "row_duals", "primal_ray", "dual_ray") if getattr(answer, n) is not None
    ]
    vectors = {name: getattr(answer, name) for name in names}
    claim = replace(answer, **{k: v + noise * rng.normal(size=len(v)) for k, v in vectors.items()})
    for other in range(8):
        model, restated = rescaled(lp, claim, other)
        checked = crlp.check(model, restated)
        assert checked.status == answer.status or noise > 0
        if checked.status == "optimal":
            best = crlp.check(*rescaled(lp, answer, other)).objective
            assert checked.objective == pytest.approx(
                best, rel=2e-6, abs=1e-6 * (not answer.objective)
            )


def test_a_verdict_without_a_ray_says_that_it_is_unproved():
    checked = crlp.check(apart(), Solution("infeasible"))
    assert (checked.status, "unproved" in checked.message) == ("infeasible", True)


def test_the_bound_comes_from_the_row_duals_alone():
    loose = crlp.check(LP, Solution("time_limit", x=np.array([0, 2.0]), row_duals=np.array([1.5])))
    assert (loose.objective - 1e9, loose.bound - 1e9) == (4, 2.25)
    assert crlp.check(LP, replace(BEST, row_duals=[3], col_duals=None)).bound is None


def test_a_negative_tolerance_and_a_bare_point_are_refused():
    lp = crlp.LinearProgram([1])
    with pytest.raises(ValueError, match="tolerance must be positive"):
        crlp.solve(lp, tolerance=-1)
    with pytest.raises(TypeError, match="expected a Solution, not list"):
        crlp.check(lp, [0])
