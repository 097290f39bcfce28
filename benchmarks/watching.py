"""Watches a rival's process, and tells a run that is slow from one that hangs."""

import time
from contextlib import suppress
from subprocess import Popen, TimeoutExpired

from crlp.runtime import memory_bytes, require

_LOOK_EVERY, _HANG_SECONDS = 0.05, 5.0


def ends_within(process: Popen[bytes], limit: float) -> bool:
    """Else it is killed: past the limit while it still works, or at half the memory.

    A process that uses no processor for some seconds hangs. That is an error of the benchmark,
    and must not pass for a loss.
    """
    watched, start = require("psutil").Process(process.pid), time.perf_counter()
    used, last_worked = sum(watched.cpu_times()[:2]), start
    try:
        while True:
            with suppress(TimeoutExpired):
                process.communicate(timeout=_LOOK_EVERY)
                return True
            now, total = time.perf_counter(), sum(watched.cpu_times()[:2])
            if total > used:
                used, last_worked = total, now
            if last_worked - start > limit or watched.memory_info().rss > memory_bytes() / 2:
                return False
            if now - last_worked > _HANG_SECONDS:
                raise RuntimeError(f"a rival hangs: {process.args!r}")
    finally:
        process.kill()
