import hashlib
import os
import time

import numpy as np
import psutil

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

    assert isolated(work, psutil.Process().memory_info().rss + 2**26).failure == "memory_limit"


def test_a_crash_or_an_error_is_an_outcome():
    assert isolated(lambda: os.kill(os.getpid(), 9)).failure == "crashed"
    assert isolated(lambda: 1 / 0).value.startswith("ZeroDivisionError")


def test_peak_memory_counts_what_was_freed_again():
    outcome = isolated(lambda: np.ones(2**24).sum())
    assert outcome.value == 2**24
    assert 0.9 * 2**27 < outcome.peak_bytes - outcome.start_bytes < 1.5 * 2**27
