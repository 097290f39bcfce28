from dataclasses import replace

import numpy as np
import pytest

import crlp
from crlp import LinearProgram, Solution
from crlp.solving import pipeline

LP = LinearProgram([1, 2], [[1, 1]], row_lower=2, col_upper=[1.5, np.inf], offset=1e9)
BEST = Solution("optimal", None, np.array([1.5, 0.5]), np.array([2.0]), np.array([-1.0, 0]))


def test_an_optimum_passes_with_its_residuals():
    checked = crlp.check(LP, BEST)
    assert (checked.status, checked.objective) == ("optimal", 1e9 + 2.5)
    assert (checked.primal_residual, checked.dual_residual, checked.gap) == (0, 0, 0)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"x": [1.5, 0.4]}, "primal residual 5.0e-02"),
        ({"x": [1.7, 0.4]}, "primal residual 1.3e-01"),
        ({"x": [np.nan, 0.5]}, "primal residual inf"),
        ({"x": [1, 1]}, "gap 1.7e-01"),
        ({"row_duals": [1.9]}, "dual residual 1.0e-01"),
        ({"row_duals": [np.nan]}, "dual residual"),
        ({"row_duals": [3], "col_duals": [-2, -1]}, "dual residual 1.0e+00"),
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


def test_solve_checks_on_the_original_so_a_wrong_partition_is_caught(monkeypatch):
    wrong = crlp.Partition([0], [0, 0])
    monkeypatch.setattr(
        pipeline, "reduce", lambda lp, *_, **__: crlp.reduction.fold.fold(lp, wrong)
    )
    assert crlp.solve(LP).status == "inaccurate"
