"""The child process itself: what it imports, and what its failures do to the caller."""

import os
import subprocess
import sys
import threading

import endless
import psutil
import pytest
from support import ROOT

import crlp
from crlp.concurrency import placement, processes

PRELUDE = """
import os, signal, sys, time
import crlp, endless
from crlp.concurrency import placement
placement.BRIEF_SECONDS, placement._here = -1, None
lp = crlp.LinearProgram([2], [[1]], 5)
def value(): return crlp.solve(lp, time_limit=30, repair=False).objective
"""


@pytest.fixture
def in_a_child(monkeypatch):
    processes.dismiss_idle()
    monkeypatch.setattr(placement, "BRIEF_SECONDS", -1)


def run(script, folder, paths=()):
    """As in a notebook, "" is on `sys.path`."""
    search = os.pathsep.join([*paths, str(ROOT / "tests"), *sys.path])
    command, environment = [sys.executable, "-c", PRELUDE + script], {"PYTHONPATH": search}
    done = subprocess.run(
        command,
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.parametrize(
    "change",
    [
        "os.chdir('mine')",
        "sys.path.insert(0, os.path.abspath('mine'))",
        "os.environ['PYTHONPATH'] = os.path.abspath('mine')",
        "sys.path[:] = [entry for entry in sys.path if 'site-packages' not in entry]",
    ],
)
def test_a_child_imports_what_its_parent_did(change, tmp_path):
    (mine := tmp_path / "mine").mkdir()
    for name in ("numpy", "highspy", "pickle", "sitecustomize", "dataclasses"):
        (mine / f"{name}.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    assert run(f"{change}\nprint(value())", tmp_path, ["."]) == ["10.0"]
    assert not (tmp_path / "ran").exists()


def test_a_killed_idle_child_is_replaced_and_sends_no_sigpipe(tmp_path):
    script = """
crlp.concurrency.processes._IDLE_SECONDS = 60
signal.signal(signal.SIGPIPE, signal.SIG_DFL)
print(value())
endless.children()[0].kill()
endless.eventually(lambda: not endless.children())
time.sleep(0.1)
print(value())
"""
    assert run(script, tmp_path) == ["10.0", "10.0"]


@pytest.mark.parametrize("name", ["crlp child", "crlp log", "crlp worker"])
def test_a_thread_that_fails_to_start_does_not_hang_the_next_solve(name, in_a_child, monkeypatch):
    start, lp = threading.Thread.start, endless.filling(5)

    def failing(thread):
        if thread.name == name:
            raise RuntimeError("can't start new thread")
        start(thread)

    with monkeypatch.context() as patch:
        patch.setattr(threading.Thread, "start", failing)
        if name == "crlp worker":
            with pytest.raises(RuntimeError, match="new thread"):
                crlp.solve(lp, verbose=True)
        else:
            assert crlp.solve(lp, verbose=True).status == "optimal"
    assert crlp.solve(lp, verbose=True, time_limit=endless.PATIENCE).status == "optimal"
    endless.assert_nothing_goes_on()


@pytest.mark.skipif(sys.platform != "linux", reason="it looks into /proc")
def test_a_child_has_its_own_group_and_no_pipe_on_descriptor_0(in_a_child, monkeypatch):
    monkeypatch.setattr(processes, "_IDLE_SECONDS", 60)
    assert crlp.solve(crlp.LinearProgram([2], [[1]], 5)).objective == 10
    (child,) = endless.children(psutil.Process())
    facts = os.getpgid(child.pid), os.path.realpath(f"/proc/{child.pid}/fd/0")
    processes.dismiss_idle()
    assert facts == (child.pid, os.devnull)
