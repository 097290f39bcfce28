"""Every solver that crlp calls directly, against every way in which a solve can end.

A new solver needs a line in each of the two tables.
"""

import multiprocessing
import os
import signal
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial

import endless
import numpy as np
import pytest
from endless import PATIENCE, assert_nothing_goes_on

import crlp
from crlp.concurrency import placement, processes
from crlp.solvers.table import SOLVERS

# These would take minutes: in one factorisation, or in very many brief steps.
ENDLESS = {
    "highs": [endless.unfoldable, partial(endless.filling, 3000)],
    "clarabel": [endless.filling],
    "scs": [endless.filling, partial(endless.unfoldable, 300), partial(endless.cut, 600)],
    "cvxopt": [partial(endless.unfoldable, 8000)],
}
# These are quick. Clarabel would use several threads on its model.
QUICK = {
    "highs": partial(endless.unfoldable, 200),
    "clarabel": partial(endless.filling, 400),
    "scs": partial(endless.cut, 12),
    "cvxopt": partial(endless.unfoldable, 50),
}
NEVER_DONE = {"scs": {"eps": 0, "max_iters": 10**9}}

built = cache(lambda make: make())
every_endless_run = pytest.mark.parametrize(
    ("solver", "make"), [(solver, make) for solver in ENDLESS for make in ENDLESS[solver]]
)
every_solver = pytest.mark.parametrize("solver", SOLVERS)


def solve_without_end(solver, model, **keywords):
    return crlp.solve(model, "none", solver, options=NEVER_DONE.get(solver), **keywords)


def solve_quickly(solver, **keywords):
    return crlp.solve(built(QUICK[solver]), solver=solver, repair=False, **keywords)


def interrupt_after(seconds):
    """A real signal, from outside, as a terminal sends it."""
    return subprocess.Popen(["sh", "-c", f"sleep {seconds}; kill -INT {os.getpid()}"])


def test_the_tables_have_every_solver():
    assert set(ENDLESS) == set(QUICK) == set(SOLVERS)


@every_endless_run
def test_a_time_limit_ends_it(solver, make):
    model, start = built(make), time.monotonic()
    assert solve_without_end(solver, model, time_limit=0.8).status == "time_limit"
    assert time.monotonic() - start < PATIENCE
    assert_nothing_goes_on()


@every_endless_run
def test_ctrl_c_ends_it(solver, make):
    model, start = built(make), time.monotonic()
    with pytest.raises(KeyboardInterrupt), interrupt_after(0.5):
        solve_without_end(solver, model, time_limit=2 * PATIENCE)
    assert time.monotonic() - start < PATIENCE
    assert_nothing_goes_on()


@every_endless_run
def test_in_a_pool_of_threads_it_leaves_ctrl_c_to_the_main_thread(solver, make):
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(solve_without_end, solver, built(make), time_limit=0.8)
        with pytest.raises(KeyboardInterrupt), interrupt_after(0.3):
            time.sleep(PATIENCE)
        assert job.result(PATIENCE).status == "time_limit"
    assert_nothing_goes_on()


@every_solver
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_fork_solves_what_its_parent_has_solved(solver):
    value = solve_quickly(solver, threads=2).objective
    with multiprocessing.get_context("fork").Pool(1) as pool:
        found = pool.apply_async(solve_quickly, [solver], {"threads": 2}).get(2 * PATIENCE)
    assert (found.status, found.objective) == ("optimal", pytest.approx(value))


@every_solver
def test_threads_solve_side_by_side(solver):
    value = solve_quickly(solver).objective
    with ThreadPoolExecutor(2) as pool:
        found = [each.objective for each in pool.map(solve_quickly, [solver] * 4)]
    assert found == pytest.approx([value] * 4)


@every_solver
def test_a_quick_solve_starts_no_child(solver, monkeypatch):
    processes.dismiss_idle()
    monkeypatch.setattr(placement, "_TRIAL_SECONDS", 60)
    monkeypatch.setattr(processes, "Child", None)
    assert solve_quickly(solver).status == "optimal"


@every_solver
def test_a_child_gives_the_same_answer_and_the_solvers_log(solver, monkeypatch, capsys):
    here = solve_quickly(solver, threads=1, verbose=True)
    monkeypatch.setattr(placement, "BRIEF_SECONDS", -1)
    monkeypatch.setattr(placement, "_here", None)
    capsys.readouterr()
    there = solve_quickly(solver, threads=1, verbose=True)
    lines = capsys.readouterr().out.splitlines()
    assert there.status == "optimal" and there.x == pytest.approx(here.x, abs=1e-6)
    assert [line[:5] == "crlp:" for line in lines] == [
        True,
        *[False] * (len(lines) - 3),
        True,
        True,
    ]
    assert len(lines) > 8


@every_solver
def test_a_child_that_dies_is_an_error_of_its_attempt(solver, monkeypatch):
    call = processes.Child.call
    monkeypatch.setattr(placement, "BRIEF_SECONDS", -1)
    monkeypatch.setattr(processes.Child, "call", lambda c, *a: c._kill() or call(c, *a))
    found = solve_quickly(solver, threads=1)
    assert found.status == "error" and "its process ended with code -9" in found.message


def test_scs_takes_no_signals_in_this_process_outside_the_main_thread(monkeypatch):
    monkeypatch.setattr("scs.SCS", None)
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(solve_quickly, "scs").result().status == "optimal"


def test_scs_hands_a_signal_to_the_users_own_handler_and_goes_on(monkeypatch):
    processes.dismiss_idle()
    monkeypatch.setattr(placement, "_TRIAL_SECONDS", 1.2)
    model, heard = built(ENDLESS["scs"][1]), threading.Event()
    solve_without_end("scs", model, time_limit=0.1)  # which loads it
    usual = signal.signal(signal.SIGINT, lambda *_: heard.set())
    try:
        with interrupt_after(0.4):
            found = solve_without_end("scs", model, time_limit=1.5)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert heard.is_set() and [each.status for each in found.attempts] == ["time_limit"]


@pytest.mark.parametrize(
    ("solver", "option", "status"),
    [
        ("clarabel", "time_limit", "time_limit"),
        ("highs", "time_limit", "time_limit"),
        ("gurobi", "TimeLimit", "time_limit"),
        ("scip", "limits/time", "time_limit"),
        ("scs", "time_limit_secs", "optimal"),
        ("osqp", "time_limit", "optimal"),
    ],
)
def test_a_limit_of_zero_means_what_it_means_to_the_solver(solver, option, status):
    lp = crlp.LinearProgram([1, 2], [[1, 1]], 1)
    assert crlp.solve(lp, solver=solver, options={option: 0}).status == status


@pytest.mark.parametrize("solver", [*SOLVERS, None])
def test_no_exception_escapes_wherever_the_limit_falls(solver, monkeypatch):
    """With no solver named, and answers that never pass, SCS, Clarabel and CVXOPT take turns."""
    model = endless.unfoldable(15) if solver == "highs" else endless.cut(6)
    keywords, asked = {"solver": solver, "tolerance": 1e-30}, []

    def remaining(limit, clock):
        asked.append(clock)
        return 100.0 if len(asked) < limit else 0.0

    monkeypatch.setattr("crlp.clock.Clock.remaining", lambda clock: remaining(np.inf, clock))
    crlp.solve(model, **keywords)
    statuses = set()
    for limit in np.linspace(0, len(asked), 12):
        asked.clear()
        monkeypatch.setattr("crlp.clock.Clock.remaining", lambda c, n=limit: remaining(n, c))
        statuses.add(crlp.solve(model, **keywords).status)
    assert {"time_limit"} <= statuses <= {"time_limit", "inaccurate", "optimal"}
