import pytest
from support import SMALL_LP

import benchmarks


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
    ],
)
def test_each_benchmark_runs_at_a_small_scale(name, ratio):
    assert all(float(row[ratio]) > 0 for row in benchmarks.run(name, scale=0.001).rows)


def test_the_overhead_benchmark_takes_a_folder(tmp_path, monkeypatch):
    def once(*tasks, **_):
        return [1.0 for task in tasks if task() is not None]

    monkeypatch.setattr("benchmarks.overhead.medians", once)
    (tmp_path / "a.lp").write_text(SMALL_LP)
    rows = benchmarks.run("overhead", [str(tmp_path)]).rows
    assert [row["task"][-8:] for row in rows] == ["1 models", "all file"]
