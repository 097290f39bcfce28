import shutil
import subprocess
from pathlib import Path

import pytest
from support import ROOT, program


@pytest.mark.parametrize(
    ("words", "value"),
    [
        ("thetaprime polarity 5", 10.066926),
        ("thetaprime polarity 5 --option primal=true", 10.066926),
        ("theta petersen", 4),
        ("theta edges.csv", 5**0.5),
    ],
)
def test_csdp_solves_the_folded_file_and_its_answer_lifts(cli, words, value):
    Path("edges.csv").write_text("a,b\nb,c\nc,d\nd,e\ne,a\n")
    assert cli(f"generate {words} -o model.dat-s.gz").code == 0
    assert cli("reduce model.dat-s.gz -o small.dat-s").code == 0
    program("csdp", "small.dat-s", "csdp.sol")
    assert cli("solve small.dat-s -o own.json").code == 0
    for name in ("csdp.sol", "own.json"):
        facts = cli(f"lift model.dat-s.gz small.map {name} --json").facts
        assert (facts["status"], facts["objective"]) == ("optimal", pytest.approx(value))


def test_info_shows_the_blocks_before_and_after(cli):
    cli("generate thetaprime polarity 3")
    facts = cli("info thetaprime-polarity-3.dat-s --json").facts
    assert (
        "1 of order 13 -> 1 of order 3, 2 of order 2" in cli("info thetaprime-polarity-3.dat-s").out
    )
    assert facts["blocks"] == {"before": {"13": 1}, "after": {"3": 1, "2": 2}}


def test_a_block_that_splits_into_rows_can_go_to_a_linear_solver(cli):
    cli("generate theta petersen -o model.dat-s")
    assert cli("reduce model.dat-s -o small.mps").code == 0
    program("glpsol", "--freemps", "small.mps", "-w", "small.sol")
    facts = cli("lift model.dat-s small.map small.sol --json").facts
    assert (facts["status"], facts["objective"]) == ("optimal", pytest.approx(4))


@pytest.mark.skipif(not shutil.which("csdp"), reason="csdp is not installed")
@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("1\n1\n2\n0\n0 1 1 2 1\n1 1 1 1 1\n1 1 2 2 -1\n", 3),  # [[x, -1], [-1, -x]]
        (
            "1\n1\n2\n-1\n0 1 1 2 1\n1 1 1 1 1\n1 1 2 2 1\n",
            4,
        ),  # the largest x of [[x, -1], [-1, x]]
    ],
)
def test_csdps_rays_lift(cli, text, code):
    Path("model.dat-s").write_text(text)
    cli("reduce model.dat-s -o small.dat-s")
    subprocess.run(["csdp", "small.dat-s", "small.sol"], capture_output=True)
    assert cli("lift model.dat-s small.map small.sol").code == code


def test_the_answer_to_another_model_is_refused(cli):
    for q in (3, 5):
        cli(f"generate theta polarity {q} -o er{q}.dat-s")
        cli(f"reduce er{q}.dat-s -o small{q}.dat-s")
    program("csdp", "small5.dat-s", "small5.sol")
    refused = cli("lift er3.dat-s small3.map small5.sol")
    assert refused.code == 2 and "another model" in refused.err


def test_stored_files_with_blocks_still_open(cli):
    """These must never be regenerated."""
    shutil.copytree(ROOT / "tests/stored/v3", ".", dirs_exist_ok=True)
    facts = cli("lift blocks.dat-s blocks.map blocks.json --json").facts
    assert (facts["status"], facts["objective"]) == ("optimal", pytest.approx(5))
