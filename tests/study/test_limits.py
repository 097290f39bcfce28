import hashlib
import os
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

from crlp.runtime import cgroup_limits
from crlp.study.measuring.limits import alarm, isolated


def test_the_time_limit_stops_native_code():
    def work():
        with alarm(0.1):
            hashlib.pbkdf2_hmac("sha256", b"", b"", 10**8)

    assert isolated(work).failure == "time_limit"


def test_the_memory_limit_stops_work_that_passes_it():
    def work():
        held = np.ones(2**25)
        time.sleep(20)
        return held[0]

    # A fork starts smaller than its parent, by the libraries that it has not touched.
    at_start = isolated(lambda: None).start_bytes
    assert isolated(work, at_start + 2**26).failure == "memory_limit"


def test_a_crash_or_an_error_is_an_outcome():
    assert isolated(lambda: os.kill(os.getpid(), 9)).failure == "crashed"
    assert isolated(lambda: 1 / 0).value.startswith("ZeroDivisionError")


def test_peak_memory_counts_what_was_freed_again():
    outcome = isolated(lambda: np.ones(2**24).sum())
    assert outcome.value == 2**24
    assert 0.9 * 2**27 < outcome.peak_bytes - outcome.start_bytes < 1.5 * 2**27


PARENT = """
import hashlib, os
from crlp.study.measuring.limits import isolated
isolated(lambda: print(os.getpid(), flush=True) or hashlib.pbkdf2_hmac("sha256", b"", b"", 10**9))
"""


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL, signal.SIGHUP])
def test_a_child_ends_with_its_parent(number):
    with subprocess.Popen([sys.executable, "-c", PARENT], stdout=subprocess.PIPE) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
        parent.send_signal(number)
        try:
            # The pipe closes when the last process that holds it ends.
            assert parent.communicate(timeout=30)[0] == b""
        except subprocess.TimeoutExpired:
            child.kill()
            raise


V2 = "30 23 0:26 {} /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw\n"
V1 = (
    "33 32 0:30 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu\n"
    "36 32 0:33 {} /sys/fs/cgroup/memory rw shared:9 - cgroup cgroup rw,memory\n"
)


@pytest.mark.parametrize(
    ("groups", "mounts", "files"),
    [
        (
            "0::/slurm/job_7/step_0/task_0\n",
            V2.format("/"),
            {"slurm/job_7/step_0/task_0/memory.max": "max", "slurm/job_7/memory.max": 5000},
        ),
        ("0::/\n", V2.format("/"), {"memory.max": 5000, "other/memory.max": 7}),
        (
            "5:cpu:/\n4:memory:/slurm/uid_0/job_7\n0::/\n",
            V1.format("/") + V2.format("/"),
            {
                "memory/slurm/uid_0/memory.limit_in_bytes": 5000,
                "memory/memory.limit_in_bytes": 2**62,
            },
        ),
        (
            "4:memory:/docker/abc\n",
            V1.format("/docker/abc"),
            {"memory/memory.limit_in_bytes": 5000},
        ),
    ],
    ids=["Slurm", "a container", "Slurm, version 1", "a container, version 1"],
)
def test_a_limit_on_any_control_group_above_counts(tmp_path, groups, mounts, files):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in {**files, "proc/self/cgroup": groups, "proc/self/mountinfo": mounts}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert min(cgroup_limits(tmp_path)) == 5000
