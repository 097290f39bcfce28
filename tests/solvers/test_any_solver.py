import numpy as np
import pytest
import reference
from planted import planted_lp
from scipy import optimize

import crlp
from crlp import LinearProgram, Solution


def by_scipy(lp):
    """A solver of the user's, which knows neither rays nor reduced costs."""
    sense, form = -1 if lp.maximize else 1, lp.to_inequality_form()
    result = optimize.linprog(
        sense * lp.c, form.A, form.row_upper, bounds=(None, None), options={"presolve": False}
    )
    if result.status:
        return Solution({2: "infeasible", 3: "unbounded"}.get(result.status, "unknown"))
    above, below = np.isfinite(lp.row_upper), np.isfinite(lp.row_lower)
    y, marginals = np.zeros(lp.num_rows), sense * result.ineqlin.marginals
    y[above] += marginals[: above.sum()]
    y[below] -= marginals[above.sum() :][: below.sum()]
    return Solution("optimal", x=result.x.tolist(), row_duals=y)


@pytest.mark.parametrize("solver", ["clarabel", "SCIP", by_scipy])
@pytest.mark.parametrize("seed", range(24))
def test_any_solvers_answer_is_lifted_and_checked(seed, solver):
    lp = planted_lp(seed, solvable=seed < 12)
    found, expected = crlp.solve(lp, solver=solver, time_limit=60), crlp.solve(lp)
    assert (found.status, "unproved" in found.message) == (expected.status, False)
    if found.status == "optimal":
        reference.assert_optimal(lp, found, tolerance=1e-5)


def test_scip_solves_an_integer_program_and_clarabel_is_refused():
    lp = LinearProgram(
        [3, 2, 1, 1],
        [[2, 2, 1, 1]],
        0,
        7.5,
        0,
        [2.5, 9, 0.6, 0.6],
        True,
        1,
        integrality=[1, 1, 0, 0],
    )
    found = crlp.solve(lp, solver="scip")
    assert (found.status, found.objective, found.reduced_shape) == (
        "optimal",
        pytest.approx(10.2),
        (1, 3),
    )
    with pytest.raises(ValueError, match="Clarabel cannot take integer"):
        crlp.solve(lp, solver="clarabel")


def test_a_function_is_not_believed_and_a_point_without_duals_is_only_feasible():
    lp, seen = crlp.instances.build("sts27"), []

    def point(model):
        seen.append(model.A.shape)
        return Solution("optimal", x=model.col_upper)

    assert (crlp.solve(lp, solver=point).status, seen) == ("feasible", [(1, 1)])
    wrong = crlp.solve(
        lp, solver=lambda m: Solution("optimal", None, m.col_upper, np.zeros(m.num_rows))
    )
    assert wrong.status == "inaccurate"
    with pytest.raises(TypeError, match=r"must return a crlp\.Solution"):
        crlp.solve(lp, solver=lambda model: 3)
    with pytest.raises(ValueError, match="x has shape"):
        crlp.solve(lp, solver=lambda model: Solution("optimal", x=np.ones(5)))


def test_names_options_and_limits_reach_the_solver():
    lp = crlp.instances.build("cov1054sb")
    assert crlp.solve(lp, solver="clarabel", options={"max_iter": 1}).status == "iteration_limit"
    assert crlp.solve(lp, solver="clarabel", time_limit=0).status == "time_limit"
    with pytest.raises(ValueError, match="refuses an option"):
        crlp.solve(lp, solver="clarabel", options={"fast": True})
    with pytest.raises(ValueError, match=r"one of highs, clarabel, .*cvxopt, .*not 'magic'"):
        crlp.solve(lp, solver="magic")
