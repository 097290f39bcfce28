"""Tables and figures, from the stored measurements of version 1 and changes to them."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from support import ROOT, program

from crlp.formats import FormatError
from crlp.study import measurements
from crlp.study.presenting import render, speed_ups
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
    frame.assign(format_version=4).to_csv(tmp_path / "new.csv")
    with pytest.raises(FormatError, match="version 1"):
        measurements.load(tmp_path / "new.csv")


@pytest.mark.parametrize("version", ["v1", "v2"])
def test_older_measurements_open_whole_and_say_that_they_timed_the_check(version):
    path = ROOT / f"tests/stored/{version}/measurements.csv"
    frame, stored = measurements.load(path), pd.read_csv(path).drop(columns="format_version")
    stored["message"] = stored["message"].astype(object).fillna("")
    pd.testing.assert_frame_equal(frame[stored.columns], stored, check_dtype=False)
    page = report(frame, ["appendix.csv", "comparison.csv", "evidence.csv", "gridworld.csv"])
    assert "Seconds cover the whole" in page and "one call" not in page
    assert {row["evidence for our build"] for row in TABLES["evidence"](frame).rows} == {
        "not recorded"
    }


def test_measurements_of_version_3_open_with_their_marks_and_evidence():
    frame = measurements.load(ROOT / "tests/stored/v3/measurements.csv")
    assert "cod105r, N with cvxopt (primal residual 0, " in TABLES["appendix"](frame).note
    assert TABLES["evidence"](frame).rows[-1]["original file"] == "isomorphic to our build"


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


def test_where_pynauty_fails_the_sizes_are_blisss_and_marked(frame):
    frame.loc[len(frame)] = frame[cell(frame, "cod83", "orbits")].assign(method="bliss").iloc[0]
    fail(frame, cell(frame, "cod83", "orbits"), "time_limit")
    assert TABLES["appendix"](frame).rows[0]["constraints Sr"] == "3†"


def timed(frame, seconds):
    return frame.assign(seconds=seconds, low_seconds=seconds / 1.05, high_seconds=seconds * 1.05)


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


def test_a_wide_latex_table_stays_on_its_page(tmp_path):
    row = {f"seconds {k}": "0.00123" for k in range(24)}
    render.save_table(render.Table("Wide", [row], "A note."), str(tmp_path / "table.tex"))
    assert "Overfull" not in program(
        "pdflatex", "-halt-on-error", "table.tex", cwd=tmp_path, input=""
    )


@pytest.mark.parametrize("file", ["table.tex", "paper.tex"])
def test_latex_compiles_alone_and_as_an_input_whatever_the_names(hostile, tmp_path, file):
    render.save_table(TABLES["models"](hostile), str(tmp_path / "table.tex"))
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{longtable}\begin{document}\input{table}\end{document}"
    )
    assert "Output written" in program("pdflatex", "-halt-on-error", file, cwd=tmp_path, input="")
