"""Repeats one solve until its time is known, and says if the machine kept it from being so."""

import time
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from crlp.model import Solution
from crlp.study import noise
from crlp.study.measuring.limits import alarm

Run: TypeAlias = dict[str, Any]

_FACTS = ("status", "objective", "primal_residual", "dual_residual", "gap", "message")


def repeated(
    task: Callable[[], Solution], job: dict[str, Any], phases: Sequence[str] | None = None
) -> Run:
    """The repeat with the median wall time, and the interval of that time.

    The time is that of these `phases` of the solve, or else of the whole call.
    Repeats that waited for a processor are set aside. If too many did, or the others disagree, the
    round is taken again, while `retries` and `retry_seconds` last.
    """
    runs: list[Run] = []
    for _ in range(job["retries"] + 1):
        runs += (latest := _round(task, job, phases))
        calm = [run for run in latest if not noise.waited(run["seconds"], run["cpu_seconds"])]
        spent = sum(run["seconds"] for run in latest)
        settled = sum(run["seconds"] for run in calm) >= 0.7 * spent
        settled = settled and not noise.is_wide([run["seconds"] for run in calm])
        if settled or sum(run["seconds"] for run in runs) > job["retry_seconds"]:
            break
    kept = calm if settled else runs
    walls, cpus = ([run[clock] for run in kept] for clock in ("seconds", "cpu_seconds"))
    low, high = noise.interval(walls, cpus, not settled)
    median = sorted(kept, key=lambda run: run["seconds"])[len(kept) // 2]
    return {
        **median,
        "repeats": len(kept),
        "low_seconds": low,
        "high_seconds": high,
        "disturbed": not settled,
    }


def _round(
    task: Callable[[], Solution], job: dict[str, Any], phases: Sequence[str] | None
) -> list[Run]:
    runs: list[Run] = []
    spent = 0.0
    # A burst of quick repeats can fall wholly within one disturbance, hence the least duration.
    while spent < job["least_seconds"] or (
        len(runs) < job["repeats"] and spent <= job["repeat_seconds"]
    ):
        with alarm(job["time_limit"]):
            wall, cpu = time.perf_counter(), time.process_time()
            solution = task()
            wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        spent, whole = spent + wall, wall
        if phases:
            wall = sum(solution.times.get(phase, 0.0) for phase in phases)
            cpu = sum(solution.cpu_times.get(phase, 0.0) for phase in phases)
        rows, cols = solution.reduced_shape or (None, None)
        runs.append(
            {
                **{name: getattr(solution, name) for name in _FACTS},
                "reduced_variables": cols,
                "reduced_constraints": rows,
                "seconds": wall,
                "cpu_seconds": cpu,
                "checked_seconds": whole,
                **{f"{phase}_seconds": t for phase, t in solution.times.items()},
                **{f"{phase}_cpu_seconds": t for phase, t in solution.cpu_times.items()},
            }
        )
    return runs
