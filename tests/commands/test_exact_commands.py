import json
from fractions import Fraction
from pathlib import Path

import pytest
import vipr
from support import ROOT

from crlp.formats.solutions import read_solution

THIRDS = "max\n p: x + y\nst\n a: 3 x + 3 y <= 2\nend\n"


def test_from_an_edge_list_to_a_verified_certificate(cli):
    Path("path.csv").write_text("from,to\nann,bo\nbo,cy\ncy,di\n")
    assert cli("generate sharing path.csv -o sharing.lp").code == 0
    done = cli("solve sharing.lp --certificate proof.vipr")
    assert (done.code, done.err, "exact      3/2\n" in done.out) == (0, "", True)
    assert vipr.verified(Path("proof.vipr").read_text()).range == [Fraction(3, 2)] * 2


def test_solution_files_keep_the_fractions_and_open_again(cli):
    Path("thirds.lp").write_text(THIRDS)
    assert cli("solve thirds.lp --exact --json -o a.json").facts["exact_objective"] == "2/3"
    cli("solve thirds.lp --exact -o a.sol")
    content = json.loads(Path("a.json").read_text())
    assert (content["version"], content["exact"]["x"]) == (2, {"x": "1/3", "y": "1/3"})
    assert content["exact"]["row_duals"] == {"a": "1/3"}
    assert "# exact objective 2/3\n# exact x x 1/3\n" in Path("a.sol").read_text()
    stored = ROOT / "tests/stored/v2"
    for path in ("a.json", "a.sol", stored / "thirds.json", stored / "thirds.sol"):
        listing = read_solution(path)
        assert (listing.status, listing.values) == ("optimal", {"x": 1 / 3, "y": 1 / 3})
    cli("solve thirds.lp -o a.json")
    assert json.loads(Path("a.json").read_text())["version"] == 1


def test_ten_thousand_digits_reach_the_screen_and_the_files(cli):
    rows = "".join(f" w{k + 1} - 1e100 w{k} <= 0\n" for k in range(100))
    Path("growth.lp").write_text(f"max w100\nst\n{rows}bounds\n w0 <= 1\nend\n")
    done = cli("solve growth.lp --certificate proof.vipr -o a.json")
    digits = "1" + "0" * 10000
    for text in (done.out, Path("proof.vipr").read_text(), Path("a.json").read_text()):
        assert digits in text
    json.loads(Path("a.json").read_text(), parse_constant=pytest.fail)


@pytest.mark.parametrize(
    ("text", "flags", "code", "message"),
    [
        ("max x\nend", "", 4, "cannot state that a model is unbounded"),
        (THIRDS, "--time-limit 0", 5, "proof.vipr is not written"),
        ("min x\ngeneral\nx\nend", "--integer", 2, "not for integer programs"),
        (THIRDS, "-o proof.vipr", 2, "would overwrite"),
    ],
)
def test_a_missing_certificate_is_explained(cli, text, flags, code, message):
    Path("model.lp").write_text(text)
    done = cli(f"solve model.lp --certificate proof.vipr {flags}")
    assert (done.code, message in done.err, Path("proof.vipr").exists()) == (code, True, False)
