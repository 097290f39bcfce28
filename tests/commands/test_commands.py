import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from support import SMALL_LP, command

import crlp


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--method orbits --engine bliss",
        "--solver cvxopt",
        "--iterate --scaled --vertex",
        "--solver clarabel",
        "--adaptive",
    ],
)
def test_solve_prints_json_and_nothing_else(cli, flags):
    done = cli(f"solve small.lp --json {flags}")
    assert (done.code, done.err, done.facts["status"]) == (0, "", "optimal")
    assert (done.facts["objective"], done.facts["reduced_cols"]) == (pytest.approx(12), 1)


def test_solution_files_have_the_original_names(cli):
    assert "objective  12\n" in cli("solve small.lp -o a.sol").out
    assert Path("a.sol").read_text().endswith("x 2.0\ny 2.0\n")
    cli("solve small.lp -o a.json --vertex")
    content = json.loads(Path("a.json").read_text())
    assert (content["version"], content["row_duals"]) == (1, {"hours": 3})
    assert (sorted(content["x"].values()), content["row_basis"]) == ([1, 3], {"hours": "upper"})


@pytest.mark.parametrize(
    "flags", ["--option output_flag=true", "--solver cvxopt --option show_progress=true"]
)
def test_warnings_and_solver_logs_go_to_standard_error(flags):
    text = SMALL_LP.replace("End", "General\n x\nEnd")
    done = command("solve", "-", "--json", *flags.split(), input=text)
    assert json.loads(done.stdout)["objective"] == pytest.approx(12)
    assert done.stderr.count("integrality is dropped") == 1
    assert "ptimal" in done.stderr


@pytest.mark.parametrize(
    ("change", "code", "ray"),
    [
        (("<= 4", ">= 9"), 3, "dual_ray"),
        (("x + y <= 4\nBounds\n x <= 3", "x - y >= 4\nBounds"), 4, "primal_ray"),
    ],
)
def test_infeasible_and_unbounded_have_exit_codes_and_rays(cli, change, code, ray):
    Path("a.lp").write_text(SMALL_LP.replace(*change))
    assert cli("solve a.lp -o a.json").code == code
    assert ray in json.loads(Path("a.json").read_text())


def test_limits_and_failed_checks_have_exit_codes(cli):
    cli("generate cov1054sb")
    assert cli("solve cov1054sb.mps --time-limit 0").code == 5
    assert cli("solve cov1054sb.mps --tolerance 1e-30 --no-repair").code == 6


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve none.lp", "none.lp: No such file"),
        ("solve .", "Is a directory"),
        ("solve small.lp --option fast=1", "no option 'fast'"),
        ("solve small.lp --option presolve=maybe", "refuses the value"),
        ("solve small.lp --max-size 10", "limit of 10 bytes"),
        ("solve small.lp --time-limit -1", "time_limit"),
        ("solve small.lp --solver magic", "solver must be one of"),
        ("solve small.lp -o small.lp", "would overwrite"),
        ("reduce small.lp -o none/a.mps", "no folder"),
        ("reduce small.lp -o a.txt", "must end in"),
        ("generate cod 8", "takes the parameters"),
    ],
)
def test_bad_input_gives_one_line_and_writes_nothing(cli, line, message):
    done = cli(line)
    assert (done.code, done.out, done.err.count("\n")) == (2, "", 1)
    assert message in done.err
    assert [(p.name, p.read_text()) for p in Path().iterdir()] == [("small.lp", SMALL_LP)]


def test_info_names_the_largest_classes_and_judges(cli):
    done = cli("info small.lp --plot a.png")
    assert all(part in done.out for part in ("2 -> 1", "worth it   yes", "2  x, y"))
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    cli("generate cov1054sb")
    assert "no: nothing folds" in cli("info cov1054sb.mps").out
    assert cli("info small.lp --json").facts["columns"] == {"before": 2, "after": 1}


def test_info_says_when_scaled_goes_further(cli):
    Path("a.lp").write_text(
        SMALL_LP.replace("3 x +", "-3 x +")
        .replace("x + y", "y - x")
        .replace("x <= 3", "-3 <= x <= 0")
    )
    assert "--scaled goes further, to 1 column and 1 row" in cli("info a.lp").out
    assert "--scaled" not in cli("info small.lp").out + cli("info a.lp --scaled").out


def test_names_cannot_command_the_terminal(cli):
    crlp.write(crlp.LinearProgram([1, 1], col_names=["a\x1b[2J", "b"]), "a.mps")
    assert r"a\x1b[2J, b" in cli("info a.mps").out


@pytest.mark.parametrize(
    ("words", "shape"),
    [
        ("sts27 --inequality-form", (171, 27)),
        ("cod 6 3", (64, 64)),
        ("gridworld 4 --option discount=0.5", (64, 16)),
        ("smokers my-friends.csv", (20, 24)),
        ("colouring clique 4", (18, 18)),
    ],
)
def test_generate_writes_any_instance(cli, words, shape):
    Path("my-friends.csv").write_text("Ann,Bo\n")
    assert cli(f"generate {words} -o a.mps.gz").code == 0
    assert crlp.read("a.mps.gz").A.shape == shape


def test_generate_marks_a_stand_in(cli):
    assert ("fitted" in cli("generate of5_14_7").err, cli("generate jgt18").err) == (True, "")
    assert "fitted_stand-in" in Path("of5_14_7.mps").read_text().partition("\n")[0]


def test_a_terminal_shows_progress_and_ctrl_c_ends_a_solver(cli):
    cli("generate cod 12 3 -o slow.mps")
    screen, terminal = pty.openpty()
    line = [sys.executable, "-m", "crlp", "solve", "slow.mps", "--method=none", "--time-limit=30"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        while b"crlp: solve ..." not in shown:
            shown += os.read(screen, 100)
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stdout.read()) == (-signal.SIGINT, b"")
    os.close(screen)


@pytest.mark.parametrize(
    ("row", "lower", "optimum"), [("x + y + 2 z >= 1", 4, 4), ("x - y = 3", 0, 3)]
)
def test_huge_bounds_change_neither_a_solve_nor_a_folded_file(cli, row, lower, optimum):
    bounds = f"{lower} <= x <= 1e15\n y <= 1e15\n z <= 5"
    Path("m.lp").write_text(f"min\n x + y + z\nst\n {row}\nbounds\n {bounds}\ngeneral\n z\nend\n")
    assert cli("solve m.lp --scaled --integer --json").facts["objective"] == optimum
    assert cli("reduce m.lp --scaled --integer -o f.lp").code == 0
    assert cli("solve f.lp --integer --method none --json").facts["objective"] == optimum


@pytest.mark.parametrize(("solver", "words"), [("highs", "HiGHS"), ("scip", "SCIP Status")])
def test_verbose_goes_to_standard_error_and_the_json_has_the_attempts(solver, words, tmp_path):
    (tmp_path / "a.lp").write_text(SMALL_LP)
    done = command("solve", tmp_path / "a.lp", "-v", "--json", "--no-repair", "--solver", solver)
    facts = json.loads(done.stdout)
    (attempt,) = facts["attempts"]
    assert (facts["solver"], attempt["shape"], attempt["chosen"]) == (solver, [1, 1], True)
    assert all(each in done.stderr for each in (words, "2 -> 1 columns", "attempt 1, "))


def test_no_repair_leaves_a_verdict_unproved(cli):
    Path("m.lp").write_text("min\n x\nst\n 2 x = 1\ngeneral\n x\nend\n")
    assert len(cli("solve m.lp --integer --json").facts["attempts"]) == 2
    assert len(cli("solve m.lp --integer --json --no-repair").facts["attempts"]) == 1
