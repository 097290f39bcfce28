"""This runs with PuLP 3 here, and with PuLP 4 under `make wheel`."""

import importlib

import numpy as np
import pulp
import pytest
from planted import planted_lp

import crlp
from crlp.interfaces.pulp import CRLP

IS_4 = hasattr(pulp, "LpSolveStatus")
theirs = importlib.import_module(f"pulp.tests.{'solver_common' if IS_4 else 'test_pulp'}")
pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


class TestPuLPsOwn(theirs.BaseSolverTest.PuLPTest):
    solveInst = CRLP
    if IS_4:  # as for PuLP's other solvers that write no file
        pulp_test_overrides = {"test_repeated_name": theirs.ALLOW_REPEATED_VAR_NAMES}

    @pytest.fixture(autouse=True)
    def in_a_folder(self, tmp_path, monkeypatch):
        monkeypatch.chdir(tmp_path)


def as_problem(lp, category="Continuous", flip=lambda i: 1):
    problem = pulp.LpProblem("model", pulp.LpMaximize if lp.maximize else pulp.LpMinimize)
    bounds = np.where(np.isinf([lp.col_lower, lp.col_upper]), None, [lp.col_lower, lp.col_upper])
    x = [problem.add_variable(f"x{j}", *pair, category) for j, pair in enumerate(bounds.T)]
    problem += pulp.lpSum(c * v for c, v in zip(lp.c.tolist(), x, strict=True)) + lp.offset
    for i, (lower, upper) in enumerate(
        zip(lp.row_lower.tolist(), lp.row_upper.tolist(), strict=True)
    ):
        row, sign = lp.A[[i]], flip(i)
        terms = zip(row.data.tolist(), row.indices, strict=True)
        left = pulp.lpSum(sign * a * x[j] for a, j in terms)
        for side, above in ((lower, sign > 0), (upper, sign < 0)) if row.nnz else ():
            if np.isfinite(side):
                problem += left >= sign * side if above else left <= sign * side
    return problem, x


def status(problem, solver):
    result = problem.solve(solver)
    return result.status.name if IS_4 else pulp.LpStatus[result].replace(" ", "")


def rows_of(problem):
    return problem.constraints() if callable(problem.constraints) else problem.constraints.values()


@pytest.mark.parametrize("seed", range(20))
def test_a_unique_optimum_comes_back_as_from_highs(seed):
    rng = np.random.default_rng(seed)
    A = np.vstack([rng.normal(size=(5, 4)), np.eye(4)[:2] * [[2], [-1]]])
    lp = crlp.LinearProgram(
        rng.normal(size=4), A, -rng.random(7), rng.random(7), -0.4, 0.3, seed % 2, 5
    )
    answers = []
    for solver in (CRLP(msg=False), pulp.HiGHS(msg=False)):
        problem, x = as_problem(lp)
        assert status(problem, solver) == "Optimal"
        # PuLP 3 hands HiGHS the negated objective and does not turn the duals back, unlike for Cbc.
        sign = -1 if lp.maximize and solver.name == "HiGHS" and not IS_4 else 1
        duals = [sign * v.dj for v in x] + [sign * row.pi for row in rows_of(problem)]
        slacks = [row.slack for row in rows_of(problem)]
        answers.append([pulp.value(problem.objective), *(v.varValue for v in x), *duals, *slacks])
    assert answers[0] == pytest.approx(answers[1], abs=1e-7)


@pytest.mark.parametrize("category", ["Continuous", "Integer"])
@pytest.mark.parametrize("seed", range(12))
def test_symmetric_models_get_the_value_of_highs(seed, category):
    lp = planted_lp(seed)
    lp = lp.derive(col_lower=np.maximum(lp.col_lower, -5), col_upper=np.minimum(lp.col_upper, 5))
    (ours, _), (other, _) = as_problem(lp, category), as_problem(lp, category)
    assert status(ours, CRLP(msg=False, gapRel=0)) == status(other, pulp.HiGHS(msg=False, gapRel=0))
    if ours.solverModel.status == "optimal":
        assert pulp.value(ours.objective) == pytest.approx(pulp.value(other.objective), abs=1e-5)


def test_a_benchmark_folds_as_far_as_its_matrix_whatever_the_signs(capfd):
    lp = crlp.instances.build("cod83r")
    problem, _ = as_problem(lp, flip=lambda i: (-1) ** i)
    assert status(problem, CRLP(timeLimit=60)) == "Optimal"
    assert problem.solverModel.reduced_shape == crlp.reduce(lp).lp.A.shape
    assert "219 -> 6 columns" in capfd.readouterr().out


def test_a_result_that_fails_the_check_is_not_optimal_and_leaves_no_values():
    problem, x = as_problem(crlp.instances.build("sts27"))
    assert status(problem, CRLP(msg=False)) == "Optimal"

    def wrong(lp):
        return crlp.Solution("optimal", None, lp.col_upper, np.zeros(lp.num_rows))

    assert (status(problem, CRLP(msg=False, solver=wrong)), x[0].varValue) == ("NotSolved", None)


def test_sos_constraints_and_unknown_options_are_refused():
    problem, x = as_problem(crlp.instances.build("sts27"))
    with pytest.raises(pulp.PulpSolverError, match="no option 'fast'"):
        problem.solve(CRLP(msg=False, fast=True))
    if IS_4:
        problem.add_sos_group(pulp._rustcore.SosKind.Sos1, "s", {x[0]: 1, x[1]: 2})
    else:
        problem.sos1["s"] = {x[0]: 1, x[1]: 2}
    with pytest.raises(pulp.PulpSolverError, match="SOS"):
        problem.solve(CRLP(msg=False))
