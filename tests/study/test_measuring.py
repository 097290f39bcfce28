"""Repeats on a clock that the test drives, and what a job measures again."""

import json
from types import SimpleNamespace

import pytest
from support import ROOT

from crlp import Solution
from crlp.study.config import load_runs
from crlp.study.measuring import cells, repeats
from crlp.study.plan import Plan

JOB = {"repeats": 3, "least_seconds": 0, "repeat_seconds": 99, "time_limit": 99}


@pytest.mark.parametrize(
    ("walls", "cpus", "seconds", "disturbed", "used"),
    [
        ([1, 1.1, 1.2], [1, 1.1, 1.2], 1.1, False, 3),
        ([2, 2, 2, 1, 1, 1], [1] * 6, 1, False, 6),  # it waits for a processor, then no longer
        ([1, 2, 3, 1, 1, 1], [1, 2, 3, 1, 1, 1], 1, False, 6),  # the same for a wide spread
        ([2] * 99, [1] * 99, 2, True, 9),
        ([20] * 99, [10] * 99, 20, True, 3),  # too long to be taken again
    ],
)
def test_a_disturbed_round_is_taken_again_within_bounds(
    monkeypatch, walls, cpus, seconds, disturbed, used
):
    done = []
    clock = SimpleNamespace(
        perf_counter=lambda: sum(walls[: len(done)]), process_time=lambda: sum(cpus[: len(done)])
    )
    monkeypatch.setattr(repeats, "time", clock)
    job = {**JOB, "retries": 2, "retry_seconds": 30}
    row = repeats.repeated(lambda: done.append(1) or Solution("optimal"), job)
    assert (row["seconds"], row["disturbed"], len(done)) == (
        pytest.approx(seconds),
        disturbed,
        used,
    )
    assert row["low_seconds"] < cpus[used - 2] < row["high_seconds"]


def test_only_what_is_not_stored_is_measured_and_slow_baselines_are_cut(tmp_path, monkeypatch):
    asked = []

    def measure(job, _):
        asked.append((job["solver"], job["time_limit"]))
        return {**job, "status": "optimal", "objective": 1.0, "high_seconds": 2.0}

    monkeypatch.setattr(cells, "measure", measure)
    monkeypatch.setattr(cells, "subject_of", lambda job: None)
    job = {"group": "generated", "time_limit": 40, "cut_baselines": True}
    paths = [
        tmp_path / f"none.{s}.json" for s in ("highs", "highs-ipm", "highs-pdlp", "highs-default")
    ]
    cells.measure_cells(job, paths[:2])
    cells.measure_cells(job, paths)
    assert asked == [("highs", 40), ("highs-ipm", 40), ("highs-pdlp", 3), ("highs-default", 40)]
    cells.measure_cells({**job, "time_limit": 9}, paths[:1])
    monkeypatch.setenv("CRLP_REMEASURE", "1")
    cells.measure_cells(job, paths[1:2])
    assert asked[4:] == [("highs", 9), ("highs-ipm", 40)]


def test_the_rebuilt_graphs_have_other_jobs_than_their_stand_ins_had(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "results/study").mkdir(parents=True)
    (tmp_path / "results/study/originals.json").write_text("{}")
    plan = Plan("study", load_runs(ROOT / "config.yaml")["study"])
    jobs = [json.loads(plan.measure_job(key)) for key in plan.instances if "margot" in key]
    revised = {job["name"]: (job["source"], job["fitted"]) for job in jobs if job["recipe"]}
    assert revised == {
        **dict.fromkeys(("jgt18", "jgt30"), ("rebuilt", False)),
        **dict.fromkeys(("of5_14_7", "of7_18_9", "ofsub9"), ("stand-in", True)),
    }
