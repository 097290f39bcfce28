import itertools
from dataclasses import replace

import numpy as np
import pytest
import reference
from planted import planted_lp
from scipy import sparse

import crlp
from crlp.clock import Clock
from crlp.concurrency.race import pause
from crlp.model import minimising
from crlp.solvers.highs import linear as highs
from crlp.solvers.request import Solver
from crlp.solving.job import Job
from crlp.solving.routes import continuous
from crlp.solving.routes.adaptive import route as adaptive
from crlp.solving.routes.adaptive.rounds import Rounds


def all_rounds(lp):
    job = Job(highs.SOLVER, {}, 1e-6, 1, Clock())
    return list(Rounds(minimising(lp), np.ones(lp.num_rows), job).within(np.inf))


def packing(seed, m=30, n=40):
    """Few kinds of bounds and no symmetry, so that there are many rounds."""
    rng = np.random.default_rng(seed)
    A = rng.integers(1, 4, (m, n)) * (rng.random((m, n)) < 0.2)
    return crlp.LinearProgram(
        rng.integers(1, 4, n),
        A,
        row_upper=rng.choice([6, 9], m),
        col_upper=2,
        maximize=True,
        offset=3,
    )


MODELS = [
    *(lambda s=s: planted_lp(s, s % 4) for s in range(80)),
    *(lambda s=s: packing(s) for s in range(30)),
]


@pytest.mark.parametrize("make", MODELS, ids=range(len(MODELS)))
def test_every_interval_holds_the_optimum_and_no_partition_is_finer_than_the_equitable(make):
    """Here the rounds run on the model as it is, so nothing but the method keeps classes whole."""
    lp = make()
    optimum, steps = reference.optimum(minimising(lp)), all_rounds(lp)
    classes = reference.refine(reference.exact_entries(lp.A), *reference.colours(lp))
    for step in steps:
        for coarse, equitable in zip((step.rows, step.cols), classes, strict=True):
            assert len(set(zip(coarse, equitable, strict=True))) == len(set(equitable))
        if step.x is not None:
            reference.assert_feasible(lp, step.x)
        if optimum is not None:
            assert step.bound - 1e-6 <= optimum <= step.value + 1e-6
    for earlier, later in itertools.pairwise(steps):
        assert earlier.bound <= later.bound and later.value <= earlier.value


@pytest.mark.parametrize(
    "options",
    [{}, {"scaled": True}, {"vertex": True}, {"solver": "cvxopt"}, {"solver": "clarabel"}],
)
@pytest.mark.parametrize("make", MODELS[::5], ids=range(len(MODELS[::5])))
def test_it_composes_and_gives_the_ordinary_verdict(make, options, monkeypatch):
    monkeypatch.setattr(adaptive, "budget", lambda lp: np.inf)
    lp = make()
    found = crlp.solve(lp, adaptive=True, **options)
    assert found.status == crlp.solve(lp).status
    if found.status == "optimal":
        reference.assert_optimal(lp, found, tolerance=1e-5)


def test_a_model_that_does_not_fold_is_solved_at_a_thousandth_of_its_size():
    found = crlp.solve(crlp.instances.build("cov1054sb"), adaptive=True)
    assert (found.status, found.objective, found.reduced_shape) == (
        "optimal",
        pytest.approx(50),
        (5, 1),
    )


@pytest.mark.parametrize("seed", range(30))
def test_a_stopped_run_gives_a_checked_interval(seed, monkeypatch):
    lp, rounds = packing(seed), Rounds.within
    monkeypatch.setattr(adaptive, "budget", lambda lp: np.inf)
    monkeypatch.setattr(Rounds, "within", lambda *a: itertools.islice(rounds(*a), 1 + seed % 6))
    monkeypatch.setattr(continuous, "solve_folded", lambda *_: crlp.Solution("time_limit"))
    found, optimum = crlp.solve(lp, adaptive=True, threads=1), reference.optimum(lp)
    assert found.status in ("time_limit", "optimal") and optimum <= found.bound + 1e-6
    if found.x is not None:
        assert crlp.check(lp, replace(found, status="feasible")).primal_residual <= 1e-6
        assert found.objective <= optimum + 1e-6


def test_the_budget_ends_a_hopeless_attempt_early(monkeypatch):
    rounds, taken = Rounds.within, []
    monkeypatch.setattr(Rounds, "within", lambda *a: (taken.append(r) or r for r in rounds(*a)))
    lp = packing(0, 200, 200)
    assert crlp.solve(lp, adaptive=True, threads=1).status == "optimal"
    within_budget = len(taken)
    assert 0 < 3 * within_budget < len(all_rounds(lp))


def test_integer_programs_are_refused_by_name():
    with pytest.raises(ValueError, match="adaptive"):
        crlp.solve(crlp.LinearProgram([1], integrality=1), adaptive=True)


@pytest.mark.parametrize("threads", [2, 3])
def test_rounds_go_on_beside_the_solver_and_end_it_when_they_win(threads, monkeypatch):
    monkeypatch.setattr(adaptive, "budget", lambda lp: 25_000)  # which pays for no round
    monkeypatch.setattr(highs, "_HEAD_START", 600)
    lp = crlp.instances.build("cov1054sb")
    assert crlp.solve(lp, adaptive=True, threads=1).reduced_shape == lp.A.shape
    monkeypatch.setattr(continuous, "solve_folded", lambda *_: pause(600))
    found = crlp.solve(lp, adaptive=True, threads=threads)
    assert (found.status, found.reduced_shape) == ("optimal", (5, 1))


@pytest.mark.parametrize(
    ("keywords", "is_won_by_rounds"),
    [({"threads": 2}, False), ({"threads": 3}, True), ({"options": {"solver": "simplex"}}, True)],
)
def test_rounds_leave_their_processor_to_the_solvers_race(keywords, is_won_by_rounds, monkeypatch):
    monkeypatch.setattr(adaptive, "budget", lambda lp: 25_000)
    monkeypatch.setattr(adaptive, "_HEAD_START", 0.2)  # which outlasts that of simplex
    seconds = 600 if is_won_by_rounds else 0.5
    monkeypatch.setattr(
        continuous, "solve_folded", lambda *_: pause(seconds) or crlp.Solution("error")
    )
    lp = crlp.instances.build("cov1054sb")
    found = crlp.solve(lp, adaptive=True, **{"threads": 2, **keywords})
    assert found.status == ("optimal" if is_won_by_rounds else "error")


def cycle_cover(n, side):
    A = sparse.eye_array(n) + sparse.eye_array(n, k=1) + sparse.eye_array(n, k=1 - n)
    return crlp.LinearProgram(np.ones(n), A, row_lower=side)


@pytest.mark.parametrize("n", [7, 999, 4999])
def test_averaging_rows_of_whole_numbers_adds_no_noise(n):
    assert set(all_rounds(cycle_cover(n, 1))[-1].x) == {0.5}


def test_a_round_that_misses_only_by_the_solvers_tolerance_is_refined(monkeypatch):
    first_answer = Solver.first_answer

    def slightly_short(solver, request):
        answer = first_answer(solver, request)
        return replace(answer, x=answer.x - 4e-9)

    monkeypatch.setattr(Solver, "first_answer", slightly_short)
    found = crlp.solve(cycle_cover(4999, 1e-3), adaptive=True, method="none", threads=1)
    assert (found.status, found.reduced_shape) == ("optimal", (1, 1))
    assert found.objective == pytest.approx(2.4995, rel=1e-9)
