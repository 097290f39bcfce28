import multiprocessing

import highspy
import numpy as np
import pytest
from support import SHARED, read_quietly

import crlp
from crlp.concurrency.race import pause
from crlp.solvers.highs import calls, engine
from crlp.solvers.highs import linear as highs
from crlp.solvers.request import Run, Solver
from crlp.solvers.table import SOLVERS
from crlp.solving.routes import vertex


def status_with(threads):
    return crlp.solve(crlp.instances.build("cov1054sb"), options={"threads": threads}).status


def test_the_number_of_threads_can_change_between_solves():
    assert {status_with(n) for n in (1, 2, 1, 0, 3)} == {"optimal"}


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_may_ask_for_other_threads_than_its_parent():
    own = highspy.Highs()
    own.silent()
    own.setOptionValue("threads", 4)
    own.run()
    assert status_with(2) == "optimal"
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert set(pool.map_async(status_with, [1, 3, 0]).get(60)) == {"optimal"}
    engine.release_thread()  # or a later test's fork would inherit workers that it lacks


@pytest.mark.parametrize("value", [2**31, 2**32, 2**32 + 5, -(2**32), 2**70, "1e3", 1.5])
def test_an_integer_option_is_taken_as_it_is_or_refused(value):
    with pytest.raises(ValueError, match="refuses the value"):
        crlp.solve(crlp.LinearProgram([1]), options={"simplex_iteration_limit": value})


def test_the_simplex_after_crossover_has_the_users_options(monkeypatch):
    monkeypatch.setattr(vertex, "_cross", lambda *_: None)
    lp = crlp.instances.build("cod83")
    limited = crlp.solve(lp, vertex=True, options={"simplex_iteration_limit": 5})
    assert (limited.status, limited.col_basis) == ("optimal", None)
    assert "no vertex was found (HiGHS: Iteration limit" in limited.message
    assert crlp.solve(lp, vertex=True).col_basis is not None


def test_what_highs_drops_is_changed_only_for_a_model_with_tiny_coefficients():
    for size, limit in ((1e-8, 1e-9), (1e-10, 1e-12)):
        engine.load(solver := engine.start(), calls.model_of(crlp.LinearProgram([1], [[size]])))
        assert (solver.getOptionValue("small_matrix_value")[1], solver.getNumNz()) == (limit, 1)


def test_a_model_with_huge_costs_from_practice_solves():
    if not (path := SHARED / "real/cdma.mps.gz").exists():
        pytest.skip("the reference data ../shared/real is absent")
    assert crlp.solve(read_quietly(path)).objective == pytest.approx(-6.382890198082084e16)


@pytest.mark.parametrize("slow", ["choose", "ipm"])
def test_either_method_can_win_the_race_and_the_loser_stops(monkeypatch, slow):
    run, finished = calls.run, []

    def delayed(task):
        method = task.options.get("solver", "choose")
        if method == slow:
            pause(600)
        report = run(task)
        finished.append(method)
        return report

    monkeypatch.setattr(calls, "run", delayed)
    found = crlp.solve(crlp.instances.build("cov1054sb"), threads=2)
    assert (found.status, found.objective) == ("optimal", pytest.approx(50))
    assert len(finished) == 1 and finished != [slow]


def test_with_one_thread_nothing_races_and_the_result_is_reproducible(monkeypatch):
    monkeypatch.setattr(highs, "Race", None)
    lp = crlp.instances.build("cov1054sb")
    points = [crlp.solve(lp, threads=1).x, crlp.solve(lp, options={"threads": 1}).x]
    assert np.array_equal(*points)


def test_a_verdict_without_a_ray_is_tried_again_and_else_called_unproved(monkeypatch):
    def rayless(request):
        answer = highs.SOLVER.first_answer(request)
        return answer if answer.status == "optimal" else crlp.Solution(answer.status)

    stubborn = Run("stubborn", lambda request: crlp.Solution("infeasible"))
    for name, runs in (
        ("hasty", [stubborn, Run("hasty", highs.SOLVER.first_answer)]),
        ("stubborn", [stubborn]),
        ("rayless", [Run("rayless", rayless)]),
    ):
        solver = Solver(name, lambda request, runs=runs: runs, may_be_rescued=False)
        monkeypatch.setitem(SOLVERS, name, solver)
    lp = crlp.LinearProgram([1, 1], [[1, 1]], row_lower=2)
    assert crlp.solve(lp, solver="hasty").objective == 2
    assert "unproved" in crlp.solve(lp, solver="stubborn").message
    assert crlp.solve(lp.derive(col_upper=np.zeros(2)), solver="rayless").dual_ray > 0
    assert (crlp.solve(lp.derive(maximize=True), solver="rayless").primal_ray > 0).all()


def test_a_large_model_that_hardly_folds_is_solved_as_given_and_averaged(monkeypatch):
    run, loaded = calls.run, []
    monkeypatch.setattr(calls, "run", lambda task: loaded.append(len(task.model.c)) or run(task))
    A = np.random.default_rng(0).random((100, 110))
    lp = crlp.LinearProgram([*np.ones(110), 0.1, 0.1], np.hstack([A, np.ones((100, 2))]), 1)
    found = crlp.solve(lp, threads=1)
    assert (found.status, found.reduced_shape, loaded) == ("optimal", (100, 112), [112])
    assert found.x[-2:] == pytest.approx([0.5, 0.5])
