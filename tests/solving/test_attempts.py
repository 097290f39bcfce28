"""The record of a solve, its limit on work, and `repair=False`."""

import logging
from dataclasses import replace

import numpy as np
import pytest
from planted_convex import planted_convex, planted_semidefinite

import crlp
from crlp import LinearProgram, Solution
from crlp.instances import build
from crlp.solvers.request import Run
from crlp.solvers.table import SOLVERS, default_for

LATE = LinearProgram([0, 1], [[1, -1]], row_upper=17e8, col_lower=[17e8 + 60, 0])
CYCLE = np.eye(21) + np.roll(np.eye(21), 1, axis=1)
INDEPENDENT_SET = LinearProgram(np.ones(21), CYCLE, 0, 1, 0, 1, True, integrality=1)
BIG_M = LinearProgram(
    [1, 100], [[1, -1e9], [1, 0]], [-np.inf, 1], [0, np.inf], 0, [np.inf, 1], integrality=[0, 1]
)


def assert_well_recorded(solution):
    (chosen,) = [attempt for attempt in solution.attempts if attempt.chosen]
    assert (chosen.solver, chosen.status) == (solution.solver, solution.status)
    assert all(isinstance(each, crlp.Attempt) and each.seconds >= 0 for each in solution.attempts)
    for attempt in solution.attempts[1:]:
        why, _, what = attempt.reason.partition("; now ")
        assert why and what, attempt


def outline(solution):
    assert_well_recorded(solution)
    return [(attempt.solver, attempt.shape, attempt.status) for attempt in solution.attempts]


def test_an_easy_model_takes_one_attempt_on_the_folded_model():
    assert outline(crlp.solve(build("cod83"))) == [("highs", (1, 1), "optimal")]


def wrong_point(model):
    cones = [np.zeros(len(cone.b)) for cone in getattr(model, "cones", ())]
    x, y = np.full(model.num_cols, 1e3), np.zeros(model.num_rows)
    return Solution("optimal", x=x, row_duals=y, cone_duals=cones)


def false_ray(model):
    return replace(wrong_point(model), status="unbounded", primal_ray=np.ones(model.num_cols))


FAILURES = [wrong_point, false_ray, lambda _: Solution("infeasible"), lambda _: Solution("error")]


@pytest.mark.parametrize("failure", FAILURES)
@pytest.mark.parametrize(
    "make",
    [lambda: build("sts27"), lambda: planted_convex(0, False), lambda: planted_semidefinite(1)],
)
def test_a_solver_that_never_passes_gets_ten_runs_at_most_and_each_is_recorded(make, failure):
    model, shapes = make(), []

    def failing(given):
        shapes.append((given.num_rows, given.num_cols))
        return failure(given)

    found = crlp.solve(model, solver=failing)
    assert_well_recorded(found)
    assert [each.shape for each in found.attempts if each.solver == "function"] == shapes
    runs = [each for each in found.attempts if each.solver != "exact"]
    assert len(runs) <= 10 and 2 <= len(found.attempts) <= len(runs) + 1
    assert (model.num_rows, model.num_cols) in shapes or found.solver == "highs"


@pytest.mark.parametrize("failure", FAILURES)
@pytest.mark.parametrize("name", [None, "clarabel", "scs", "cvxopt"])
def test_all_ways_of_all_solvers_together_are_ten_runs_at_most_and_end_unfolded(name, failure):
    model = planted_semidefinite(1)
    real = default_for(model) if name is None else SOLVERS[name]

    def runs(request):
        return [Run(run.solver, lambda r: failure(r.model)) for run in real.runs(request)]

    found = crlp.solve(model, solver=replace(real, runs=runs))
    shapes = [shape for solver, shape, _ in outline(found) if solver != "exact"]
    assert len(shapes) <= 10 and len(found.attempts) <= len(shapes) + 1
    assert shapes[-1] == (model.num_rows, model.num_cols)


def test_a_named_solver_that_fails_is_rescued_by_highs_and_the_record_says_so():
    broken = replace(
        SOLVERS["cvxopt"], runs=lambda _: [Run("cvxopt", lambda _: Solution("error"))] * 3
    )
    found = crlp.solve(build("sts27"), solver=broken)
    assert (found.objective, outline(found)[-1]) == (9, ("highs", (1, 1), "optimal"))
    assert crlp.solve(build("sts27"), solver=broken, repair=False).status == "error"


def test_the_shape_is_that_of_the_model_whose_answer_is_returned():
    lp = build("sts27")

    def only_unfolded(model):
        return crlp.solve(model, "none") if model.A.shape == lp.A.shape else Solution("error")

    found = crlp.solve(lp, solver=only_unfolded)
    assert outline(found)[-1] == ("function", lp.A.shape, "optimal")
    assert (found.reduced_shape, found.attempts[0].shape) == (lp.A.shape, (1, 1))
    assert found.attempts[-1].reason.startswith("the solver gave no answer")


def test_the_chosen_attempt_need_not_be_the_last():
    found = crlp.solve(LinearProgram([-1, -1], [[1, 1]], row_lower=3), solver="clarabel")
    assert [status for *_, status in outline(found)][-2:] == ["unbounded", "feasible"]
    assert (found.status, found.attempts[-2].chosen) == ("unbounded", True)


def test_without_repair_an_answer_is_neither_polished_nor_settled_exactly():
    def slightly_off(model):
        return Solution("optimal", x=[17e8 + 60, 0], row_duals=[0])

    assert crlp.solve(LATE, solver=slightly_off).objective == 60
    found = crlp.solve(LATE, solver=slightly_off, repair=False)
    assert (outline(found), found.x[1]) == ([("function", (1, 2), "inaccurate")], 0)


@pytest.mark.parametrize(
    ("model", "keywords", "solvers"),
    [
        (build("sts27"), {"exact": True}, ["exact"]),
        (build("sts27"), {"vertex": True, "solver": "clarabel"}, ["clarabel", "highs"]),
        (build("cov1054sb"), {"adaptive": True, "threads": 1}, ["highs"]),
        (INDEPENDENT_SET, {"threads": 1}, ["highs"]),
        (INDEPENDENT_SET, {"solver": "scip"}, ["scip"]),
        (LinearProgram([1], col_lower=2, col_upper=1), {}, ["crlp"]),
        (LinearProgram([1], None, col_lower=0.2, col_upper=0.8, integrality=1), {}, ["crlp"]),
        (build("sts27"), {"time_limit": 0}, ["highs"]),
    ],
)
@pytest.mark.parametrize("repair", [False, True])
def test_every_route_records_its_stages(model, keywords, solvers, repair):
    found = crlp.solve(model, repair=repair, **keywords)
    assert [solver for solver, *_ in outline(found)] == solvers


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("model", "status"),
    [
        (BIG_M, "optimal"),
        (INDEPENDENT_SET.derive(row_lower=np.ones(21)), "infeasible"),
        (LinearProgram([-1, 0], [[1, -2]], 1, 1, integrality=1), "unbounded"),
    ],
)
def test_further_stages_of_an_integer_program_give_their_reasons(model, status, threads):
    found = crlp.solve(model, threads=threads)
    assert found.status == status and len(outline(found)) > 1
    assert len(crlp.solve(model, threads=threads, repair=False).attempts) == 1


def test_the_logger_tells_the_sizes_and_each_attempt_but_only_if_asked(caplog, capfd):
    crlp.solve(LATE)
    assert (caplog.text, *capfd.readouterr()) == ("", "", "")
    caplog.set_level(logging.INFO, "crlp")
    found = crlp.solve(build("sts27"), vertex=True)
    assert caplog.messages[0] == "27 -> 1 columns, 117 -> 1 rows"
    assert caplog.messages[1:3] == [f"attempt {k}, {a}" for k, a in enumerate(found.attempts, 1)]


@pytest.mark.parametrize(
    ("solver", "words"),
    [
        ("highs", "HiGHS"),
        ("clarabel", "Clarabel"),
        ("scs", "SCS"),
        ("cvxopt", "pcost"),
        ("piqp", "PIQP"),
    ],
)
def test_verbose_shows_the_log_of_a_named_solver(solver, words, capfd):
    model = crlp.ConvexProgram(build("sts27"), np.eye(27))
    crlp.solve(model, solver=solver)
    assert capfd.readouterr().out == ""
    crlp.solve(model, solver=solver, verbose=True)
    out = capfd.readouterr().out
    assert words in out and f"crlp: attempt 1, {solver} on 1 row and 1 column" in out


def test_a_solution_prints_as_a_summary_without_its_arrays():
    text = repr(crlp.solve(build("cod83")))
    assert "highs, after 1 attempt" in text and "[" not in text and len(text.splitlines()) <= 12


def test_a_point_that_is_not_finite_is_the_solvers_error_and_not_the_models():
    found = crlp.solve(BIG_M, solver=lambda m: Solution("optimal", x=np.full(m.num_cols, np.nan)))
    assert outline(found) == [("function", (2, 2), "error")]


def test_a_shrunk_model_without_a_point_is_recorded_as_infeasible(caplog):
    """The chosen attempt gets the answer's status in the end, so only the log shows its own."""
    caplog.set_level(logging.INFO, "crlp")
    found = crlp.solve(INDEPENDENT_SET.derive(row_lower=np.ones(21)), threads=1)
    assert outline(found)[0] == ("highs", (1, 1), "infeasible")
    assert "attempt 1, highs on 1 row and 1 column: infeasible" in caplog.text


def test_a_model_without_rows_gets_its_vertex_from_one_further_run():
    found = crlp.solve(LinearProgram([1, 1], col_lower=2), vertex=True, repair=False)
    assert (len(outline(found)), found.col_basis.tolist()) == (2, ["lower", "lower"])
