import shutil
from pathlib import Path

import gurobipy
import pytest
from support import ROOT, highs_reading

# The optimum is at x = y = 1.25.
QUADRATIC = """Maximize
 4 x + 4 y + 1 + [ - 2 x ^2 + 2 x * y - 2 y ^2 ] / 2
Subject To
 hours: x + y <= 2.5
End
"""
OPTIMUM = pytest.approx(9.4375)


@pytest.fixture(autouse=True)
def quadratic(cli):
    Path("quadratic.lp").write_text(QUADRATIC)


def test_a_quadratic_file_needs_no_flag(cli):
    assert cli("solve quadratic.lp --json").facts["objective"] == OPTIMUM
    facts = cli("info quadratic.lp --json --plot").facts
    assert facts["quadratic"] == {"before": 4, "after": 1} and facts["columns"]["after"] == 1
    refused = cli("solve quadratic.lp --certificate proof.vipr")
    assert refused.code == 2 and "not for quadratic programs" in refused.err


@pytest.mark.parametrize("kind", ["lp", "mps"])
def test_answers_of_other_solvers_to_the_folded_file_lift(cli, kind):
    assert cli(f"reduce quadratic.lp -o folded.{kind} --scaled").code == 0
    highs = highs_reading(f"folded.{kind}")
    highs.run()
    highs.writeSolution("highs.sol", 0)
    gurobi = gurobipy.read(f"folded.{kind}")
    gurobi.Params.JSONSolDetail = 1
    gurobi.optimize()
    gurobi.write("gurobi.json")
    for name in ("highs.sol", "gurobi.json"):
        facts = cli(f"lift quadratic.lp folded.map {name} --json").facts
        assert (facts["status"], facts["objective"]) == ("optimal", OPTIMUM)

    Path("quadratic.lp").write_text(QUADRATIC.replace("+ 2 x * y", "+ x * y"))
    assert "map of another model" in cli("lift quadratic.lp folded.map highs.sol").err


def test_files_of_version_3_still_open(cli):
    """These must never be regenerated."""
    shutil.copytree(ROOT / "tests/stored/v3", ".", dirs_exist_ok=True)
    facts = cli("lift quadratic.lp quadratic.map quadratic.json --json").facts
    assert (facts["status"], facts["objective"]) == ("optimal", OPTIMUM)
