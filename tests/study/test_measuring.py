"""Repeats on a clock that the test drives, what a job measures again, and small whole runs."""

import json
from functools import partial
from types import SimpleNamespace

import pytest
from support import ROOT

import crlp
from crlp import Solution
from crlp.study import measurements
from crlp.study.config import load_runs
from crlp.study.measuring import cells, measure, repeats
from crlp.study.measuring.sources import find_files
from crlp.study.plan import Plan
from crlp.study.presenting.claims import claims
from crlp.study.presenting.figures import FIGURES
from crlp.study.presenting.report import report
from crlp.study.presenting.style import save
from crlp.study.presenting.tables import TABLES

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

    def pretend(job, _):
        asked.append((job["solver"], job["time_limit"]))
        return {**job, "status": "optimal", "objective": 1.0, "high_seconds": 2.0}

    monkeypatch.setattr(cells, "measure", pretend)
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


def test_each_changed_build_has_another_job_than_before(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "results/study").mkdir(parents=True)
    (tmp_path / "results/study/originals.json").write_text("{}")
    plan = Plan("study", load_runs(ROOT / "config.yaml")["study"])
    jobs = [json.loads(plan.measure_job(key)) for key in plan.instances if "margot" in key]
    revised = {job["name"] for job in jobs if job["recipe"]}
    assert {"jgt18", "ofsub9", "cov1053", "cov1075", "cov1076", "cov1174", "sts135"} <= revised
    assert [job["name"] for job in jobs if job["fitted"]] == ["of5_14_7"]


def measured(folder, run="study", **overrides):
    """All that the workflow's jobs do, in this process."""
    quick = {"repeats": 1, "least_seconds": 0, "retries": 0, **overrides.pop("measure", {})}
    (folder / "config.yaml").write_text("run: study")
    plan = Plan(run, load_runs(folder / "config.yaml", {**overrides, "measure": quick})[run])
    originals = folder / "originals.json"
    originals.write_text(json.dumps(find_files(json.loads(plan.originals_job()))[0]))
    paths = []
    for key in plan.instances:
        (folder / key).mkdir()
        paths += (own := [folder / key / f"{arm}.json" for arm in plan.arms])
        cells.measure_cells(json.loads(plan.measure_job(key, originals)), own)
    measurements.collect(paths, folder / "measurements.csv", originals)
    return measurements.load(folder / "measurements.csv")


@pytest.mark.parametrize("timing", ["paper", "whole"])
def test_the_paper_times_the_reduction_and_one_call_and_marks_what_fails_the_check(
    tmp_path, monkeypatch, timing
):
    """No answer of an interior-point method meets this tolerance without a repair."""
    monkeypatch.setattr(measure, "solve", partial(crlp.solve, tolerance=1e-13))
    frame = measured(tmp_path, instances=["sts27"], methods=["none"], measure={"timing": timing})
    (row,) = frame.itertuples()
    if timing == "whole":
        assert (row.status, row.seconds) == ("optimal", row.checked_seconds)
        return
    assert row.seconds == pytest.approx(row.reduce_seconds + row.solve_seconds, abs=2e-7)
    assert row.checked_seconds > row.seconds + row.check_seconds
    assert row.status == "inaccurate" and row.gap > 1e-13
    table = TABLES["appendix"](frame)
    assert "‡" in table.rows[0]["seconds N"] and "‡" in table.rows[0]["with the check N"]
    assert f"gap {row.gap:.2g}" in table.note and f"gap {row.gap:.2g}" in report(frame, [])


def test_highs_ipm_is_the_interior_point_method_and_highs_is_simplex():
    job = {"method": "none", "timing": "paper"}
    lp = crlp.LinearProgram([1, 1], [[1, 1], [1, 2], [2, 1]], row_lower=[3, 3.5, 3.5])
    points = [measure._arm({**job, "solver": solver})(lp).x for solver in ("highs", "highs_ipm")]
    assert sorted(points[0]) == pytest.approx([0.5, 2.5])
    assert points[1] == pytest.approx([1.5, 1.5], abs=0.1)


def test_an_original_is_compared_with_our_build_and_a_missing_one_has_its_reason(tmp_path):
    build = crlp.instances.build
    (tmp_path / "mine").mkdir()
    crlp.write(build("of5_14_7"), tmp_path / "mine/of5_14_7.mps")
    crlp.write(build("ca36243"), tmp_path / "mine/pa36243.lp")
    names, margot = ["of5_14_7", "pa36243", "jgt18"], {"folder": str(tmp_path / "mine")}
    frame = measured(tmp_path, instances=names, methods=["refinement"], margot=margot)
    missing = f"missing: {margot['folder']} holds no such file; CRLP_OFFLINE is set"
    assert [list(row.values())[1:] for row in TABLES["evidence"](frame).rows] == [
        ["supplied", "isomorphic to the original", "isomorphic to our build"],
        ["supplied", "differs from the original", "differs from our build in its costs"],
        ["rebuilt", "inferred", missing],
    ]


def test_the_hierarchy_shows_what_folds_what_does_not_and_what_is_refused(tmp_path):
    names = ["sts27", "stable-frucht", "bibd738"]
    frame = measured(
        tmp_path,
        "hierarchy",
        instances=names,
        levels=[1, 4],
        methods=["bliss", "refinement"],
        measure={"memory_limit_mb": 1},
    )
    assert frame["status"].tolist() == ["refused"] * 12
    assert "the limit is 1" in frame["message"][0] and "0/1 program" in frame["message"][8]
    save(FIGURES["hierarchy"](frame), tmp_path / "a.png")

    (tmp_path / "more").mkdir()
    frame = measured(tmp_path / "more", "hierarchy", instances=names, levels=[0, 1])
    columns = "level", "columns", "orbits", "classes", "bound"
    assert [[row.get(c) for c in columns] for row in TABLES["hierarchy"](frame).rows][1::2] == [
        ["1", "378", "2", "2", "11.5714"],
        ["1", "78", "78", "78", "5"],
        ["1", None, None, None, "refused"],
    ]
    assert [claim.verdict for claim in claims(frame)] == ["holds", "does not hold", "undecided"]
    assert report(frame, []).count("column c0 has the bounds") == 2  # once for each level
