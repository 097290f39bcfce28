"""When `solve` returns or raises, nothing of it goes on."""

import _thread
import gc
import json
import multiprocessing
import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import endless
import highspy
import numpy as np
import psutil
import pytest
from endless import PATIENCE, assert_nothing_goes_on, children, eventually
from support import ROOT, command

import crlp
from crlp.concurrency import placement, processes
from crlp.model.basis import BASIC, LOWER
from crlp.solvers.highs import bases, calls, ending
from crlp.solvers.request import Request

LONG_RUNS = {
    "simplex": (endless.unfoldable, {"threads": 1}),
    "race": (endless.unfoldable, {"threads": 2}),
    "pdlp": (endless.unfoldable, {"options": {"solver": "pdlp", "kkt_tolerance": 1e-10}}),
    "adaptive": (endless.unfoldable, {"adaptive": True, "threads": 3}),
    "exact": (endless.unfoldable, {"exact": True}),
    "crossover": (lambda: endless.code(13), {"vertex": True}),
    "integer": (lambda: endless.code(integer=True), {"threads": 2}),
    "integer alone": (lambda: endless.code(11, integer=True), {"threads": 1}),
    "integer unfolded": (lambda: endless.code(11, integer=True), {"method": "none"}),
}


@pytest.mark.parametrize("name", LONG_RUNS)
def test_ctrl_c_ends_every_route(name):
    make, keywords = LONG_RUNS[name]
    lp, timer, start = make(), threading.Timer(0.9, _thread.interrupt_main), time.monotonic()
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            crlp.solve(lp, **keywords)
    finally:
        timer.cancel()
    assert time.monotonic() - start < PATIENCE
    assert_nothing_goes_on()


@pytest.mark.parametrize("name", LONG_RUNS)
def test_a_time_limit_among_the_options_is_one_for_the_whole_call(name, monkeypatch):
    run, deadlines = calls.run, []

    def watched(task, *arguments):
        deadlines.append(time.monotonic() + task.seconds)
        return run(task, *arguments)

    monkeypatch.setattr(calls, "run", watched)
    make, keywords = LONG_RUNS[name]
    options = {**keywords.get("options", {}), "time_limit": "0.7"}
    found = crlp.solve(make(), **{**keywords, "options": options})
    assert found.status == "time_limit" or "no vertex was found" in found.message
    assert sum(found.times.values()) < PATIENCE and max(deadlines, default=0) < np.inf
    assert_nothing_goes_on()


@pytest.mark.parametrize("bits", [11, 14], ids=["on trial", "in a child"])
def test_the_loser_ends_with_the_solve(bits):
    for _ in range(3):
        found = crlp.solve(endless.won_by_shrinking(bits), threads=2)
        assert (found.status, found.objective) == ("optimal", 2**bits)
    assert_nothing_goes_on()


def test_a_search_that_is_killed_at_the_limit_keeps_its_point_and_bound(monkeypatch):
    monkeypatch.setattr(placement, "_SECONDS_BEFORE_KILL", -598.5)
    found = crlp.solve(endless.knapsack(150, 20), time_limit=600)
    assert found.status == "time_limit" and 0 < found.objective < found.bound


def test_simplex_from_a_dense_basis_runs_in_a_child(monkeypatch):
    """Its factorisations take seconds each, as those of codbt-2-6 after crossover."""
    lp = crlp.instances.build("codbt-2-6")
    start = np.repeat([BASIC, LOWER], [lp.num_cols, lp.num_rows])
    monkeypatch.setattr(placement, "_here", None)
    assert bases.pivot(Request(lp, {}, lambda: 0.5), start).is_stopped
    assert_nothing_goes_on()


def test_a_child_that_dies_gives_an_error_with_its_code():
    task = calls.task_for(Request(endless.code(integer=True), {}, lambda: np.inf), {})

    def kill_the_child():
        assert eventually(lambda: any(child.cpu_times().user > 0.7 for child in children()))
        children()[0].kill()

    processes.dismiss_idle()
    threading.Thread(target=kill_the_child).start()
    found = calls.solution_of(calls.run(task))
    assert (found.status, found.message) == ("error", "HiGHS: its process ended with code -9")


def test_a_quick_solve_starts_no_child(monkeypatch):
    processes.dismiss_idle()
    monkeypatch.setattr(placement, "_TRIAL_SECONDS", 60)
    monkeypatch.setattr(subprocess, "Popen", None)
    assert crlp.solve(endless.cycle(), threads=2).objective == 10


def test_thread_and_child_give_the_same_point_with_one_thread(monkeypatch):
    lp, points = endless.code(6, integer=True), []
    for seconds in (60, 0.03, 0):
        processes.dismiss_idle()
        monkeypatch.setattr(placement, "_TRIAL_SECONDS", seconds)
        points.append(crlp.solve(lp, threads=1).x.tolist())
    assert points[0] == points[1] == points[2]


@pytest.mark.parametrize("executable", ["", "/no/such/python"])
def test_without_an_interpreter_to_start_a_thread_does_the_work(executable, monkeypatch):
    processes.dismiss_idle()
    monkeypatch.setattr(sys, "executable", executable)
    monkeypatch.setattr(ending, "_SECONDS_OF_SEARCH", 1)
    assert crlp.solve(endless.cycle()).objective == 10


def test_a_child_does_not_outlive_a_killed_script_without_a_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text("import crlp, endless\ncrlp.solve(endless.code(integer=True), threads=1)\n")
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "tests")}
    with subprocess.Popen([sys.executable, script], env=environment) as parent:
        watched = psutil.Process(parent.pid)
        is_searching = eventually(lambda: any(c.cpu_times().user > 0.5 for c in children(watched)))
        orphans = children(watched)
        parent.kill()
    assert is_searching and eventually(lambda: not any(map(endless.is_alive, orphans)), 5)


def value_by_a_child(threads):
    return crlp.solve(endless.won_by_shrinking(9), threads=threads).objective


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("pool", [ThreadPoolExecutor, multiprocessing.get_context("fork").Pool])
def test_solves_run_in_pools_after_one_in_the_parent(pool, monkeypatch):
    monkeypatch.setattr(ending, "_SECONDS_OF_SEARCH", 1)
    crlp.solve(crlp.LinearProgram([1], [[1]], 1), options={"threads": 3})
    crlp.solve(endless.knapsack(10, 2))  # which leaves an idle child for a fork to inherit
    with pool(2) as workers:
        assert list(workers.map(value_by_a_child, [2, 1, 2, 2])) == [512] * 4
    assert_nothing_goes_on()


def test_the_callers_own_highspy_is_free_to_choose_its_threads():
    def both():
        crlp.solve(endless.cycle(), threads=1, options={"threads": 3})
        own = highspy.Highs()
        own.silent()
        own.setOptionValue("threads", 2)
        return own.run()

    with ThreadPoolExecutor(1) as fresh_thread:
        assert fresh_thread.submit(both).result() == highspy.HighsStatus.kOk


@pytest.mark.parametrize(("threads", "of_highs"), [(1, 1), (8, 4)])
def test_the_number_of_threads_reaches_highs(threads, of_highs, monkeypatch):
    run, asked = calls.run, set()
    monkeypatch.setattr(calls, "run", lambda t, *a: asked.add(t.options["threads"]) or run(t, *a))
    crlp.solve(endless.won_by_shrinking(9), method="none", threads=threads, time_limit=0.1)
    assert max(asked) == of_highs


def test_another_threads_solve_does_not_turn_the_race_off(monkeypatch):
    run, methods = calls.run, set()

    def watched(task):
        methods.add((len(task.model.c), task.options.get("solver")))
        return run(task)

    monkeypatch.setattr(calls, "run", watched)
    with ThreadPoolExecutor(2) as pool:
        for rows in (4000, 3000):
            pool.submit(crlp.solve, endless.unfoldable(rows), threads=2, time_limit=1.2)
    assert {(8000, "ipm"), (6000, "ipm")} <= methods


def test_many_solves_leave_no_solver_thread_or_descriptor(tmp_path):
    def counts():
        assert_nothing_goes_on()
        processes.dismiss_idle()
        gc.collect()
        solvers = sum(type(each).__name__ in ("Run", "_Callback") for each in gc.get_objects())
        return solvers, psutil.Process().num_fds(), threading.active_count()

    options = {"output_flag": True, "log_to_console": False, "log_file": str(tmp_path / "log")}
    before = counts()
    for k in range(60):
        assert crlp.solve(endless.cycle(), threads=1 + k % 2, options=options).objective == 10
    assert eventually(lambda: counts() == before, 2)


def test_the_log_is_one_searchs_and_stays_out_of_json(tmp_path):
    crlp.write(endless.knapsack(), path := tmp_path / "model.mps")
    done = command("solve", path, "--integer", "--json", "--option", "output_flag=true")
    assert json.loads(done.stdout)["status"] == "optimal"
    assert done.stderr.count("Solving report") == 1 and "Time limit" not in done.stderr


@pytest.mark.parametrize("make", [endless.cycle, lambda: crlp.instances.build("cov1054sb")])
def test_the_solution_file_of_highs_holds_the_answer(make, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = {"write_solution_to_file": True, "solution_file": "highs.sol"}
    found = crlp.solve(make(), threads=2, options=options)
    lines = (tmp_path / "highs.sol").read_text().splitlines()
    value = float(next(line for line in lines if line.startswith("Objective")).split()[1])
    assert (lines[1], abs(value)) == ("Optimal", pytest.approx(found.objective))
