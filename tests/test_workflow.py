"""Snakemake itself, in a folder of its own."""

import subprocess
import sys

import pandas as pd
import pytest
from support import ROOT, SMALL_LP

import crlp
from crlp.study.measurements import load

NAME = "it's {odd} $(touch x); a,b"


def snakemake(folder, *arguments):
    line = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "--cores", "2", *arguments]
    return subprocess.run(line, cwd=folder, capture_output=True, text=True)


@pytest.mark.long
def test_a_run_marks_failures_resumes_and_reruns_only_what_changed(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / f"{NAME}.lp").write_text(SMALL_LP)
    (tmp_path / "mine/broken.lp").write_text(SMALL_LP[:-20])
    (tmp_path / "originals").mkdir()
    (tmp_path / "config.yaml").write_text(
        "instances: [sts135, cod83]\ngridworld: {sizes: [3]}\nmodels: [mine]\nmethods: [orbits]\n"
        "measure: {repeats: 1, time_limit: 3}\nmargot: {folder: originals}\n",
        encoding="utf-16",
    )
    target = "results/study/agreement.txt"

    def run(*overrides):
        done = snakemake(tmp_path, target, *overrides)
        assert done.returncode == 0, done.stderr
        cells = (tmp_path / "results/study/cells").glob("*/*.json")
        return done.stderr, {cell.parent.name[:11]: cell.stat().st_mtime_ns for cell in cells}

    log, first = run()
    frame = load(tmp_path / "results/study/measurements.csv").set_index("instance")
    expected = {
        "sts135": "time_limit",
        "broken": "unreadable",
        "cod83": "optimal",
        "gridworld-3": "optimal",
        NAME: "optimal",
    }
    assert frame["status"].to_dict() == expected
    assert log.count("are rebuilt") == 1
    assert not (tmp_path / "x").exists()
    assert "jobs left; running" in log and "localrule" not in log
    assert "rule measure" in next(tmp_path.glob(".snakemake/log/*")).read_text()

    # An original turns up, a constant changes, and one result is lost to an interruption.
    (tmp_path / "originals/cod83.lp").write_text(SMALL_LP)
    next((tmp_path / "results/study/cells").glob("models-it*/*.json")).unlink()
    _, second = run("--config", "gridworld={discount: 0.5}")
    assert {key for key in first if first[key] == second[key]} == {"margot-sts1", "models-brok"}
    frame = load(tmp_path / "results/study/measurements.csv").set_index("instance")
    assert frame.loc["cod83", ["source", "variables"]].tolist() == ["supplied", 2]


def test_a_misspelt_key_stops_the_workflow_by_name(tmp_path):
    done = snakemake(tmp_path, "--dry-run", "--config", "solver=highs")
    assert done.returncode != 0
    assert "unknown key 'solver'; did you mean 'solvers'" in done.stdout + done.stderr


@pytest.mark.long
def test_practice_reports_on_a_folder_with_an_unreadable_model(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/broken.mps").write_text("<html>")
    for name in ("sts27", "cov1054sb"):
        crlp.write(crlp.instances.build(name), tmp_path / f"mine/{name}.mps.gz")
    done = snakemake(tmp_path, "practice", "--config", "models=[mine]", "baselines=[default,ipm]")
    assert done.returncode == 0, done.stderr
    page = (tmp_path / "results/practice/report.html").read_text()
    assert page.count("<img") == 3 and "unreadable; mine/broken.mps: this is a web page" in page
    means = pd.read_csv(tmp_path / "results/practice/tables/practice-means.csv")
    assert means["count"].tolist() == [2, 2, 1, 1, 1, 1]
    assert (means["crlp seconds"][1::2].to_numpy() > means["crlp seconds"][::2].to_numpy()).all()
