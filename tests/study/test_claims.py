"""Verdicts on the committed run's sizes, with times that the tests choose."""

import numpy as np
import pytest
from support import ROOT

from crlp.study import measurements
from crlp.study.presenting.claims import claims
from crlp.study.presenting.report import report
from crlp.study.presenting.tables import TABLES

SIZES, ORDER, TENTH, OFTEN = "sizes in the appendix", "Cr ≤ Sr", "a tenth", "often"
SR_TOTAL, SR_MOSTLY = "here with pynauty", "Sr is faster than N"


def whole_run(seconds=0.01):
    """The 57 rows, where Cr takes this long on each, and the others a second."""
    frame = measurements.load(ROOT / "results/reference/measurements.csv")
    frame = frame.assign(status="optimal", disturbed=False, gap=0.0, primal_residual=0.0)
    return set_time(set_time(frame, frame.index, 1.0), frame["method"] == "refinement", seconds)


def set_time(frame, where, seconds):
    columns = ["seconds", "low_seconds", "high_seconds"]
    frame.loc[where, columns] = seconds, seconds / 1.05, seconds * 1.05
    return frame


def cells(frame, method, instances):
    return frame["instance"].isin(instances) & (frame["method"] == method)


def claim(frame, words):
    return next(each for each in claims(frame) if words in each.text)


@pytest.mark.parametrize(
    ("instance", "words", "verdict"),
    [
        ("cod83", SIZES, "holds for 56 of 57"),
        ("cod83", ORDER, "holds for 56 of 57"),
        ("gridworld-5", "same partitions", "holds"),
    ],
)
def test_verdicts_on_sizes_follow_the_measurements(instance, words, verdict):
    frame = whole_run()
    assert claim(frame, words).verdict == verdict
    frame.loc[cells(frame, "refinement", [instance]), "reduced_variables"] = np.nan
    assert claim(frame, words).verdict == "undecided"
    frame.loc[cells(frame, "refinement", [instance]), "reduced_variables"] = 99
    assert claim(frame, words).verdict == "does not hold"


def test_no_claim_on_57_rows_holds_on_three():
    frame = whole_run().query("instance in ('cod83', 'sts27', 'ofsub9')")
    measured = [each for each in claims(frame) if each.ours != "not measured"]
    assert len(measured) == 10
    assert {(c.verdict, c.ours.endswith("all 57 instances")) for c in measured} == {
        ("undecided", True)
    }


def test_either_engine_gives_the_orbits_and_without_one_they_are_not_measured():
    frame = whole_run().query("method != 'orbits'")
    assert claim(frame, SIZES).verdict == "holds for 56 of 57"
    row = TABLES["comparison"](frame).rows[0]
    assert row["constraints ours"] == row["constraints published"]
    frame = frame.query("method != 'bliss' and instance != 'of5_14_7'")
    assert {claim(frame, w).ours for w in (SIZES, ORDER, "same partitions")} == {"not measured"}


def test_no_claim_holds_on_sizes_that_are_not_comparable():
    assert claim(whole_run(), "social graphs").verdict == "not comparable"
    general = whole_run().assign(form="general")
    assert {claim(general, words).verdict for words in (SIZES, ORDER)} == {"not comparable"}


def test_a_total_can_hold_through_one_instance_while_often_does_not():
    assert [claim(whole_run(s), TENTH).verdict for s in (0.01, 0.2)] == ["holds", "does not hold"]
    assert claim(whole_run(), OFTEN).verdict == "holds"
    frame = whole_run(0.2)
    set_time(frame, cells(frame, "none", ["cod105"]), 1000)
    assert (claim(frame, TENTH).verdict, claim(frame, OFTEN).verdict) == ("holds", "does not hold")
    assert claim(frame, OFTEN).ours == "over 10 times faster on 1 of 57"


def test_wins_and_the_median_stand_beside_each_total_and_the_papers_too():
    frame = whole_run()
    set_time(frame, frame["method"] == "orbits", 0.5)
    set_time(frame, cells(frame, "orbits", ["sts45"]), 72)
    total = claim(frame, SR_TOTAL)
    assert (total.verdict, claim(frame, SR_MOSTLY).verdict) == ("holds", "holds")
    assert "faster on 56 of 57, and the median of N over Sr is 2.0. sts45 is 72%" in total.ours
    assert "faster on 31 of 57" in total.published and "sts135 is 89%" in total.published
    row = TABLES["totals"](frame).rows[1]
    columns = "method", "N over this", "faster than N", "median N over this"
    assert [row[column] for column in columns] == ["Sr", "0.570", "56 of 57", "2.00"]


def test_a_crash_is_no_win():
    frame = whole_run()
    frame.loc[frame["method"] == "orbits", ["status", "seconds", "primal_residual"]] = (
        "crashed",
        np.nan,
        np.nan,
    )
    assert claim(frame, SR_MOSTLY).verdict == "undecided"
    assert "faster on 0 of 57" in claim(frame, SR_MOSTLY).ours
    assert "the median of N over Sr is unknown" in claim(frame, SR_TOTAL).ours


def test_each_method_of_highs_has_its_own_claim():
    frame = whole_run()
    set_time(frame, (frame["solver"] == "highs_ipm") & (frame["method"] == "none"), 0.05)
    verdicts = [claim(frame, words).verdict for words in ("simplex", "interior-point")]
    assert verdicts == ["holds", "does not hold"]


@pytest.mark.parametrize(
    ("gap", "verdict"), [(2e-6, "holds"), (0.1, "undecided"), (np.nan, "undecided")]
)
def test_a_near_miss_keeps_its_time_and_a_wrong_answer_decides_nothing(gap, verdict):
    frame = whole_run()
    frame.loc[cells(frame, "refinement", ["cod83"]), ["status", "gap"]] = "inaccurate", gap
    assert claim(frame, TENTH).verdict == verdict
    assert "The check refused 1 of these 114 answers" in claim(frame, TENTH).ours


def test_a_verdict_is_undecided_if_noise_or_a_disturbance_could_change_it():
    close = claim(whole_run(0.105), TENTH)
    assert (close.verdict, "interval 8.63 to 10." in close.ours) == ("undecided", True)
    assert claim(whole_run(0.105), OFTEN).verdict == "undecided"
    frame = whole_run(0.125)
    frame.loc[frame["method"] == "refinement", ["disturbed", "low_seconds"]] = True, 0.04
    assert claim(frame, TENTH).verdict == "undecided"
    assert "57 of these 114 times were disturbed" in claim(frame, TENTH).ours
    assert f"{frame['disturbed'].sum()} of {len(frame)} measurements stayed" in report(frame, [])


def test_the_readme_quotes_the_committed_run():
    frame = measurements.load(ROOT / "results/reference/measurements.csv")
    readme = " ".join((ROOT / "README.md").read_text().split())
    for row in TABLES["totals"](frame).rows:
        is_shown = row["method"] == "Cr" or (row["method"] != "N" and row["solver"] == "cvxopt")
        if row["family"] == "margot" and is_shown:
            assert f"| {row['N over this']} | {row['faster than N']} |" in readme
