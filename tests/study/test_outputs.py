"""Tables, claims and figures, from the stored measurements of version 1 and changes to them."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from support import ROOT, program

from crlp.formats import FormatError
from crlp.study import measurements
from crlp.study.presenting import render, speed_ups
from crlp.study.presenting.claims import claims
from crlp.study.presenting.figures import FIGURES
from crlp.study.presenting.report import report
from crlp.study.presenting.style import save
from crlp.study.presenting.tables import TABLES

STORED = ROOT / "tests/stored/v1/measurements.csv"
HOSTILE = '=1+1 <script>x</script> | $a_b^c$ \\input{x} 50% #é&水~"[1]'


@pytest.fixture
def frame():
    return measurements.load(STORED)


def cell(frame, instance, method):
    return (frame["instance"] == instance) & (frame["method"] == method)


def fail(frame, where, status):
    frame.loc[where, "status"] = status
    frame.loc[where, ["seconds", "objective", "reduced_variables", "reduced_constraints"]] = np.nan


def test_measurements_of_version_1_still_open_and_newer_ones_are_refused(frame, tmp_path):
    assert len(frame) == STORED.read_text().count("\n") - 1
    assert frame[cell(frame, "cod83", "refinement")]["reduced_constraints"].tolist() == [3]
    stored = pd.read_csv(STORED).drop(columns=["format_version", "message"])
    pd.testing.assert_frame_equal(frame[stored.columns], stored, check_dtype=False)
    assert (frame["low_seconds"] < frame["seconds"]).all() and not frame["fitted"].any()
    frame.assign(format_version=3).to_csv(tmp_path / "new.csv")
    with pytest.raises(FormatError, match="version 1"):
        measurements.load(tmp_path / "new.csv")


@pytest.mark.parametrize(
    ("instance", "column", "value"),
    [
        ("cod83", "objective", -28.5),
        ("sts27", "status", "infeasible"),
        ("mckay", "reference_objective", 1),
    ],
)
def test_disagreement_fails_and_names_the_instance(frame, instance, column, value):
    assert "agree" in measurements.check_agreement(frame)
    frame.loc[cell(frame, instance, "orbits"), column] = value
    with pytest.raises(ValueError, match=f"disagree on {instance} "):
        measurements.check_agreement(frame)


def test_failures_are_marked_cells_and_make_totals_lower_bounds(frame):
    fail(frame, cell(frame, "cod83", "orbits"), "time_limit")
    fail(frame, cell(frame, "sts27", "refinement"), "crashed")
    rows = {row["instance"]: row for row in TABLES["appendix"](frame).rows}
    assert (rows["cod83"]["seconds Sr"], rows["sts27"]["seconds Cr"]) == ("> 45", "crashed")
    assert (rows["cod83"]["variables Sr"], rows["ofsub9"]["source"]) == ("unknown", "stand-in")
    assert TABLES["totals"](frame).rows[1]["seconds"].startswith("≥ 45.")
    assert claims(frame)[0].verdict == "undecided"


def test_where_pynauty_fails_the_sizes_are_blisss_and_marked(frame):
    frame.loc[len(frame)] = frame[cell(frame, "cod83", "orbits")].assign(method="bliss").iloc[0]
    fail(frame, cell(frame, "cod83", "orbits"), "time_limit")
    assert TABLES["appendix"](frame).rows[0]["constraints Sr"] == "3†"


@pytest.mark.parametrize(("instance", "claim"), [("cod83", 0), ("cod83", 1), ("gridworld-5", 4)])
def test_verdicts_follow_the_measurements(frame, instance, claim):
    assert claims(frame)[claim].verdict == "holds"
    frame.loc[cell(frame, instance, "refinement"), "reduced_variables"] += 1
    assert claims(frame)[claim].verdict == "does not hold"


def test_the_claims_on_time_follow_the_measurements_and_need_all_rows(frame):
    assert claims(frame)[2].verdict == "undecided"
    assert claims(frame)[2].ours.endswith("about all 57 instances")
    assert claims(whole_run(0.01))[2].verdict == "holds"
    assert claims(whole_run(0.2))[2].verdict == "does not hold"


def timed(frame, seconds):
    return frame.assign(seconds=seconds, low_seconds=seconds / 1.05, high_seconds=seconds * 1.05)


def whole_run(seconds):
    """The 57 rows, where N takes a second on each and Cr this long."""
    frame = measurements.load(ROOT / "results/reference/measurements.csv")
    frame = frame.assign(status="optimal", disturbed=False)
    return timed(frame, np.where(frame["method"] == "refinement", seconds, 1))


def test_a_verdict_is_undecided_if_noise_or_a_disturbance_could_change_it():
    close = claims(whole_run(0.105))[2]
    assert (close.verdict, "interval 8.63 to 10." in close.ours) == ("undecided", True)
    frame = whole_run(0.125)
    frame.loc[frame["method"] == "refinement", ["disturbed", "low_seconds"]] = True, 0.04
    claim = claims(frame)[2]
    assert (claim.verdict, "57 of these 114 times were disturbed" in claim.ours) == (
        "undecided",
        True,
    )
    assert f"{frame['disturbed'].sum()} of {len(frame)} measurements stayed" in report(frame, [])


def test_a_speed_up_is_over_the_fastest_baseline_or_a_lower_bound(frame, tmp_path):
    frame = frame[frame["instance"].isin(["cod83", "sts27"])].copy()
    frame["solver"] = frame["method"].map(
        {"none": "highs-ipm", "orbits": "highs-pdlp", "refinement": "highs"}
    )
    frame = timed(frame, frame["method"].map({"none": 8.0, "orbits": 5.0, "refinement": 0.5}))
    fail(frame, (frame["instance"] == "sts27") & (frame["solver"] != "highs"), "time_limit")
    frame = frame.sort_values(["instance", "solver"])
    assert [row["speed-up"] for row in speed_ups.each_instance(frame).rows] == ["10.0", "≥ 90.0"]
    assert speed_ups.each_instance(frame).rows[0]["interval"] == "9.07 to 11.1"
    assert speed_ups.means(frame).rows[0]["geometric mean"] == "≥ 30.0"
    save(FIGURES["scaling"](frame), tmp_path / "a.png")


@pytest.fixture
def hostile(frame):
    return frame[frame["group"] == "margot"].assign(group="models").replace("cod83", HOSTILE)


def test_names_stay_text_in_csv_markdown_html_and_figures(hostile, tmp_path):
    table = TABLES["models"](hostile)
    assert list(csv.reader(io.StringIO(render.as_csv(table))))[1][0] == "'" + HOSTILE
    lines = render.as_markdown(table).replace("\\|", "").split("\n")
    assert lines[2].count("|") == lines[4].count("|")
    page = report(hostile, ["models.csv"])
    assert "&lt;script&gt;" in page
    assert "<script" not in page + lines[4]
    save(FIGURES["models-times"](hostile.replace(HOSTILE, "$\\oops$")), tmp_path / "a.png")


@pytest.mark.parametrize("file", ["table.tex", "paper.tex"])
def test_latex_compiles_alone_and_as_an_input_whatever_the_names(hostile, tmp_path, file):
    render.save_table(TABLES["models"](hostile), str(tmp_path / "table.tex"))
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{longtable}\begin{document}\input{table}\end{document}"
    )
    assert "Output written" in program("pdflatex", "-halt-on-error", file, cwd=tmp_path, input="")
