"""A modelling layer solves once, on one clock, and passes `repair` and `verbose` on."""

import cvxpy as cp
import numpy as np
import pulp
import pytest
from scipy import optimize

import crlp
from crlp.checking import points
from crlp.interfaces import pulp as for_pulp
from crlp.interfaces.cvxpy import CRLP


def cover():
    x = cp.Variable(10)
    return cp.Problem(cp.Minimize(cp.sum(x)), [x + x[np.roll(range(10), 1)] >= 1, 2 * x >= 0.2])


def test_the_answer_is_checked_once_and_on_the_model_with_all_its_rows(monkeypatch):
    sums, rows = points.Sums, []
    monkeypatch.setattr(points, "Sums", lambda lp, *a: rows.append(lp.num_rows) or sums(lp, *a))
    problem = cover()
    assert problem.solve(solver=CRLP(repair=False)) == pytest.approx(5)
    assert (rows, problem.solver_stats.extra_stats.reduced_shape) == ([20], (1, 1))


@pytest.mark.parametrize(("repair", "most"), [(True, 10), (False, 1)])
def test_a_solver_that_never_passes_is_not_given_a_second_plan(repair, most):
    calls = []

    def wrong(model):
        calls.append(model)
        return crlp.Solution("optimal", None, np.full(model.num_cols, 9), np.zeros(model.num_rows))

    with pytest.raises(cp.SolverError, match="inaccurate"):
        cover().solve(solver=CRLP(solver=wrong, repair=repair))
    assert 1 <= len(calls) <= most


@pytest.mark.parametrize("repair", [True, False])
def test_leniency_is_a_tolerance_and_the_first_answer_stands(repair):
    crossed = crlp.linprog([1], bounds=[(1 + 1e-9, 1)], repair=repair)
    assert [each.status for each in crossed.attempts] == ["optimal"]
    tight = crlp.linprog([1, 2], [[1, 1], [-1, -1]], [1, -1 - 1e-8], repair=repair)
    assert (tight.success, tight.attempts[0].chosen) == (True, True)
    assert len(crlp.milp([-1], integrality=1, bounds=(0, 2.5), repair=False).attempts) == 1


@pytest.mark.parametrize("miss", [3e-13, 3e-12, 3e-11, 1e-9, 5e-8, 5e-7])
@pytest.mark.parametrize("unit", [0, 1e-4, 1])
def test_the_solvers_first_run_decides_whether_a_model_is_within_its_tolerance(miss, unit):
    model = {"c": [1, 2], "A_ub": [[1, 1], [-1, -1]], "b_ub": [unit - miss, -unit]}
    found = crlp.linprog(**model)
    assert found.status == optimize.linprog(**model).status and found.attempts[0].chosen


@pytest.mark.parametrize(
    ("c", "A", "b"),
    [
        ([8, 3, 4], [[2, -1.7, -1.5], [-2, 1.8, -0.7]], [1.1, 1.9]),
        ([7, 6, 2, 8], [[1.1, 1.5, -1.1, 0], [-1, 0.9, 0.1, -1.1]], [1.3, 0.5]),
    ],
)
def test_rows_that_just_contradict_their_rounded_sum_get_scipys_answer(c, A, b):
    """The rounding makes the model feasible, but only at 1e7."""
    model = c, np.vstack([A, -np.sum(A, axis=0)]), [*b, -sum(b) - 1e-9]
    found = crlp.linprog(*model)
    assert found.success and found.fun == pytest.approx(optimize.linprog(*model).fun)


def test_an_optimum_of_the_size_of_the_violation_is_forgiven_too():
    found = crlp.linprog([1, 0], [[2, 3], [0, 1], [-2, -4]], [6, 2, -8.00000001])
    assert found.success and 0 <= found.fun <= 1e-7


@pytest.mark.parametrize(("cost", "status"), [(1, 0), (-1, 3)])
def test_a_model_that_is_feasible_within_the_tolerance_may_be_unbounded(cost, status):
    assert crlp.linprog([1, 2, cost], [[1, 1, 0], [-1, -1, 0]], [1, -1 - 1e-9]).status == status


def test_verbose_shows_the_sizes_the_attempts_and_the_log_of_a_named_solver(capfd):
    cover().solve(solver=CRLP(solver="clarabel"), verbose=True)
    out = capfd.readouterr().out
    assert all(each in out for each in ("10 -> 1 columns", "attempt 1, clarabel", "Clarabel.rs"))

    problem = pulp.LpProblem("one")
    problem += problem.add_variable("x", 1, 2)
    problem.solve(for_pulp.CRLP(solver="cvxopt", repair=False))
    out = capfd.readouterr().out
    assert "attempt 1, cvxopt" in out and "pcost" in out
