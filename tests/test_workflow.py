"""Snakemake itself, in a folder of its own."""

import shutil
import subprocess
import sys
from functools import partial

import pandas as pd
import pytest
from support import ROOT, SMALL_LP

import crlp
from crlp.study.measurements import load

NAME = "it's {odd} $(touch x); a,b"


def snakemake(folder, *arguments, python=sys.executable, snakefile=ROOT / "Snakefile"):
    line = [python, "-m", "snakemake", "-s", snakefile, "--cores", "2", *arguments]
    return subprocess.run(line, cwd=folder, capture_output=True, text=True)


@pytest.mark.long
def test_a_run_marks_failures_resumes_and_reruns_only_what_changed(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / f"{NAME}.lp").write_text(SMALL_LP)
    (tmp_path / "mine/broken.lp").write_text(SMALL_LP[:-20])
    (tmp_path / "originals").mkdir()
    (tmp_path / "config.yaml").write_text(
        "instances: [cod-12-3, cod83]\ngridworld: {sizes: [3]}\nmodels: [mine]\nmethods: [orbits]\n"
        "solvers: [highs]\n"
        "measure: {repeats: 1, time_limit: 2}\nmargot: {folder: originals}\n",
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
        "cod-12-3": "time_limit",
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
    assert {key for key in first if first[key] == second[key]} == {"generated-c", "models-brok"}
    frame = load(tmp_path / "results/study/measurements.csv").set_index("instance")
    assert frame.loc["cod83", ["source", "variables"]].tolist() == ["supplied", 2]


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("solver=highs", "unknown key 'solver'; did you mean 'solvers'"),
        ("margot={folder: nowhere}", "margot.folder: there is no folder or archive nowhere"),
        ("margot={folder: null, demand: true}", "originals are demanded, but there is none"),
    ],
)
def test_a_mistake_stops_the_workflow_with_its_cause_and_no_traceback(tmp_path, setting, message):
    done = snakemake(tmp_path, "smoke", "--config", setting)
    said = done.stdout + done.stderr
    assert done.returncode != 0 and message in said
    assert "Traceback" not in said and "CalledProcessError" not in said


MODULE = """
configfile: "config.yaml"

rule mine:
    input:
        "folding/results/hierarchy/report.html",

module crlp:
    snakefile: "../crlp/Snakefile"
    config: config["crlp"]
    prefix: "folding"

use rule * from crlp as crlp_*
"""


@pytest.mark.long
def test_another_snakefile_uses_ours_under_a_path_with_spaces_and_finds_originals_again(tmp_path):
    projects = tmp_path / "My Projects (it's)"
    ignored = shutil.ignore_patterns("__pycache__")
    for name in ("rules", "scripts", "envs"):
        shutil.copytree(ROOT / name, projects / "crlp" / name, ignore=ignored)
    for name in ("Snakefile", "config.yaml"):
        shutil.copy(ROOT / name, projects / "crlp")
    (projects / "venv").symlink_to(sys.prefix)
    (mine := projects / "mine").mkdir()
    (mine / "Snakefile").write_text(MODULE)
    (mine / "config.yaml").write_text(
        "samples: [a]\ncrlp: {instances: [sts27], levels: [1], methods: [refinement]}"
    )
    run = partial(snakemake, mine, python=projects / "venv/bin/python", snakefile="Snakefile")
    results = mine / "folding/results"

    done = run()
    assert done.returncode == 0, done.stderr
    assert "378 columns in 2 classes" in (results / "hierarchy/report.html").read_text()
    assert [path.name for path in results.iterdir()] == ["hierarchy"]

    (results / "hierarchy/originals.json").unlink()
    (cell,) = results.glob("hierarchy/cells/*/*.json")
    measured = cell.read_text()
    assert run("crlp_hierarchy").returncode == 0
    assert (results / "hierarchy/originals.json").exists() and cell.read_text() == measured

    # Margot's instances read originals.json, which the prefix has moved.
    target = "folding/results/smoke/cells/margot-sts27/refinement.cvxopt.json"
    (mine / "config.yaml").write_text("crlp: {instances: [sts27], gridworld: {sizes: []}}")
    done = run("folding/results/smoke/measurements.csv")
    assert done.returncode == 0 and (mine / target).exists(), done.stderr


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
