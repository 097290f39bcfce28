import subprocess
import sys

import pytest

import benchmarks
import crlp
from benchmarks import watching
from benchmarks.manual import stored
from crlp.study.presenting.render import save_table


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "ratio"),
    [
        ("kernel", "passes"),
        ("scaling", "ns per nonzero"),
        ("files", "times faster"),
        ("streaming", "growth"),
        ("vertex", "speed-up"),
        ("medium", "right"),
        ("integer", "speed-up"),
        ("variants", "scaled over plain"),
        ("interfaces", "ratio"),
        ("exact", "exact over ordinary"),
        ("quadratic", "Clarabel over crlp"),
        ("convex_scaling", "ns per nonzero"),
        ("semidefinite", "times faster"),
        ("block_scaling", "products"),
        ("conic_solvers", "default, ms"),
        ("exponential", "times faster"),
    ],
)
def test_each_benchmark_runs_at_a_small_scale(name, ratio):
    assert all(float(row[ratio]) > 0 for row in benchmarks.run(name, scale=0.001).rows)


def test_the_overhead_benchmark_takes_the_models_that_do_not_halve(tmp_path, monkeypatch):
    def once(*tasks, **_):
        return [1.0 for task in tasks if task() is not None]

    monkeypatch.setattr("benchmarks.overhead.medians", once)
    crlp.write(crlp.instances.build("cov1054"), tmp_path / "folds.lp")
    crlp.write(crlp.instances.build("cov1054sb"), tmp_path / "plain.lp")
    rows = benchmarks.run("overhead", [str(tmp_path)]).rows
    assert [row["task"] for row in rows] == ["solve plain", "crlp solve on a small file"]


def test_storing_one_result_keeps_the_others(tmp_path):
    results, store = tmp_path / "results", tmp_path / "store"
    (results / "benchmark").mkdir(parents=True)
    store.mkdir()
    (store / "files.csv").write_text("older")
    (store / "machines.json").write_text('{"files": "another machine"}')
    table = benchmarks.run("kernel", scale=0.001)
    for suffix in ("csv", "md"):
        save_table(table, f"{results}/benchmark/kernel.{suffix}")
    stored.keep(results, store, tmp_path)
    assert stored.read_rows(store / "kernel.csv") == table.rows
    assert (store / "files.csv").read_text() == "older"
    assert stored.machines(store)["files"] == "another machine"
    assert table.note.endswith(f"Machine: {stored.machines(store)['kernel']}.")


@pytest.mark.parametrize(("work", "ends"), [("pass", True), ("while True: pass", False)])
def test_a_rival_that_works_ends_or_is_killed_at_its_limit(work, ends):
    with subprocess.Popen([sys.executable, "-c", work]) as process:
        assert watching.ends_within(process, 30 if ends else 0.2) == ends


def test_a_rival_that_hangs_is_an_error_and_no_loss(monkeypatch):
    monkeypatch.setattr(watching, "_HANG_SECONDS", 0.3)
    with subprocess.Popen(["sleep", "60"]) as process, pytest.raises(RuntimeError, match="hangs"):
        watching.ends_within(process, 0.2)
