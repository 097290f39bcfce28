"""crlp reduce, another solver, crlp lift."""

import json
import shutil
from pathlib import Path

import highspy
import numpy as np
import pytest
import reference
from planted import planted_lp
from support import ROOT, SHARED, SMALL_LP, program

import crlp
from crlp.formats.model_arrays import fingerprint


def glpsol(model, *flags):
    program("glpsol", "--freemps" if model.endswith("mps") else "--lp", model, *flags, "a.sol")


def highs(model, style=0, **options):
    solver = highspy.Highs()
    solver.silent()
    for option in options.items():
        solver.setOptionValue(*option)
    solver.readModel(model)
    solver.run()
    solver.writeSolution("a.sol", style)


def coin(name, model, *flags):
    program(name, model, "-solve", *flags, "-solution", "a.sol")


def gurobi(model, suffix, **parameters):
    solver = pytest.importorskip("gurobipy").read(model)
    for name, value in {"JSONSolDetail": 1, "DualReductions": 0, **parameters}.items():
        solver.setParam(name, value)
    solver.optimize()
    solver.write(f"a.{suffix}")
    Path(f"a.{suffix}").rename("a.sol")


def cplex(model):
    solver = pytest.importorskip("cplex").Cplex(model)
    solver.parameters.preprocessing.presolve.set(0)
    solver.solve()
    solver.solution.write("a.sol")


def xpress(model):
    solver = pytest.importorskip("xpress").problem()
    solver.readProb(model)
    solver.optimize()
    solver.writeSlxSol("a.slx", "dsr")
    Path("a.slx").rename("a.sol")


def scip(model):
    solver = pytest.importorskip("pyscipopt").Model()
    solver.readProblem(model)
    solver.optimize()
    solver.writeBestSol("a.sol")


SOLVERS = {
    "glpsol": (lambda model: glpsol(model, "-w"), "optimal"),
    "clp": (lambda model: coin("clp", model, "-printingOptions", "all"), "optimal"),
    "cbc": (lambda model: coin("cbc", model), "feasible"),
    "highs": (highs, "optimal"),
    **{f"highs{s}": (lambda model, s=s: highs(model, s), "optimal") for s in (1, 2, 3)},
    "highs4": (lambda model: highs(model, 4), "feasible"),
    "gurobi": (lambda model: gurobi(model, "sol"), "feasible"),
    "gurobi json": (lambda model: gurobi(model, "json"), "optimal"),
    "cplex": (cplex, "optimal"),
    "xpress": (xpress, "optimal"),
    "scip": (scip, "feasible"),
    "crlp": (lambda model: crlp.cli.main(["solve", model, "-o", "a.sol"]), "feasible"),
}


@pytest.mark.parametrize("folded", ["f.mps", "f.lp"])
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("seed", [0, 1, 3, 4, 5, 6, 8, 9])
def test_another_solvers_answer_lifts_to_a_checked_solution(cli, seed, solver, folded):
    lp = planted_lp(seed)
    crlp.write(lp, "model.mps")
    assert cli(f"reduce model.mps -o {folded} {'--scaled --iterate' * (seed % 2)}").code == 0
    run, status = SOLVERS[solver]
    status = "optimal" if np.isinf([lp.row_lower, lp.row_upper]).all() else status  # needs no duals
    run(folded)
    digits = "--tolerance 1e-4" * (solver in ("highs1", "highs3"))  # these print six
    done = cli(f"lift model.mps f.map a.sol --json -o a.json {digits}")
    assert (done.code, done.facts["status"]) == (0, status), done
    assert done.facts["objective"] == pytest.approx(
        reference.optimum(lp), abs=1e-3 if digits else 1e-5
    )
    x = json.loads(Path("a.json").read_text())["x"]
    reference.assert_feasible(lp, np.array(list(x.values())), 1e-4 if digits else 1e-6)


@pytest.mark.parametrize("flags", [["-o"], ["--interior", "-w"], ["--interior", "-o"]])
def test_the_other_outputs_of_glpsol_lift_too(cli, flags):
    cli("reduce small.lp -o f.mps")
    glpsol("f.mps", *flags)
    facts = cli("lift small.lp f.map a.sol --json").facts
    assert (facts["status"], facts["objective"]) == ("optimal", pytest.approx(12))


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("# Solution for model f\n# Objective value = -12\n{x} 2\n", 0, "feasible"),
        (
            "solution status: optimal solution found\nobjective value:  -12\n{x}  2 \t(obj:-6)\n",
            0,
            "feasible",
        ),
        ("solution status: infeasible\nno solution available\n", 3, "not checked"),
        ("{x} 2.5\n", 6, "primal residual"),
        ("{x} 1,5\n", 2, "decimal comma"),
        ("{x} nan\n", 2, "not a number"),
        ("{x} 1\n{x} 2\n", 2, "twice"),
        ("# Objective value = -12\n", 2, "cut off"),
        ("x 2\ny 2\n", 2, "another model"),
        ("", 2, "empty"),
    ],
)
def test_name_value_files_are_lifted_or_refused(cli, text, code, words):
    cli("reduce small.lp -o f.mps")
    Path("a.sol").write_text(text.format(x=crlp.read("f.mps").col_names[0]), encoding="utf-16")
    done = cli("lift small.lp f.map a.sol")
    assert done.code == code
    assert words in done.out + done.err


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_map_or_solution_of_another_model_is_refused(cli, solver):
    Path("other.lp").write_text(SMALL_LP.replace("3 x + 3 y", "4 x + 4 y"))
    cli("reduce small.lp -o f.mps")
    cli("reduce other.lp -o g.mps")
    SOLVERS[solver][0]("g.mps")
    assert "map of another model" in cli("lift small.lp g.map a.sol").err
    assert "solution is of another model" in cli("lift small.lp f.map a.sol").err


def test_a_damaged_newer_or_pickled_map_is_refused(cli):
    cli("reduce small.lp -o f.mps")
    highs("f.mps")
    arrays = dict(np.load("f.map"))
    header = str(arrays["header"])
    Path("cut.npz").write_bytes(Path("f.map").read_bytes()[:-40])
    np.savez("new.npz", **arrays | {"header": header.replace('"version": 1', '"version": 2')})
    np.savez("pickle.npz", **arrays | {"rows": np.array([{}])})
    np.savez("range.npz", **arrays | {"cols": np.array([0, 5])})
    for name, words in (
        ("cut", "damaged"),
        ("new", "version 2"),
        ("pickle", "pickle"),
        ("range", "range"),
    ):
        assert words in cli(f"lift small.lp {name}.npz a.sol").err.partition(".npz")[2]


def test_files_of_version_1_still_open(cli):
    """These were written by the first release and must never be regenerated."""
    shutil.copytree(ROOT / "tests/stored/v1", ".", dirs_exist_ok=True)
    facts = cli("lift small.lp folded.map folded.json --json").facts
    assert (facts["status"], facts["objective"]) == ("optimal", 12)
    assert cli("lift small.lp folded.map folded.sol --json").facts["objective"] == 12


def test_a_fingerprint_ignores_names_and_the_sign_of_zero():
    one = crlp.LinearProgram([0.0], col_names=["x"])
    assert fingerprint(one) == fingerprint(crlp.LinearProgram([-0.0]))
    assert fingerprint(one) != fingerprint(crlp.LinearProgram([0.0], maximize=True))


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("gurobi.sol", "feasible"),
        ("gurobi.json", "feasible"),
        ("cplex.sol", "optimal"),
        ("xpress.slx", "optimal"),
    ],
)
def test_stored_answers_of_four_solvers_lift(cli, name, status):
    if not (SHARED / "faults").exists():
        pytest.skip("the reference data ../shared/faults is absent")
    stem = SHARED / "faults/lift_range"
    facts = cli(f"lift {stem}.lp {stem}.map {stem}_{name} --json").facts
    assert (facts["status"], facts["objective"]) == (status, 15)


UNBOUNDED = SMALL_LP.replace("x + y <= 4\nBounds\n x <= 3", "x - y >= 4\nBounds")
INFEASIBLE = SMALL_LP.replace("<= 4", ">= 9")
SLOW = "Maximize\n x + 2 y\nSubject To\n a: x + y <= 4\n b: x - y >= -1\nEnd\n"


def stopped_highs(style):
    return lambda model: highs(model, style, presolve="off", simplex_iteration_limit=0)


@pytest.mark.parametrize(
    ("text", "run", "code"),
    [
        *((UNBOUNDED, SOLVERS[s][0], 4) for s in ("clp", "cbc", "highs", "highs1", "cplex")),
        *((INFEASIBLE, SOLVERS[s][0], 3) for s in ("clp", "cbc", "highs", "highs1", "cplex")),
        (UNBOUNDED, SOLVERS["gurobi json"][0], 4),
        (INFEASIBLE, SOLVERS["gurobi json"][0], 3),
        (UNBOUNDED, lambda model: glpsol(model, "--nopresol", "-w"), 4),
        (INFEASIBLE, lambda model: glpsol(model, "--nopresol", "-w"), 3),
        (INFEASIBLE, lambda model: glpsol(model, "-w"), 6),  # its presolver leaves "UNDEFINED"
        (
            SLOW,
            lambda m: program(
                "clp", m, *["-presolve", "off", "-maxIt", "0", "-solve", "-solu", "a.sol"]
            ),
            5,
        ),
        (SLOW, lambda model: gurobi(model, "json", Presolve=0, IterationLimit=0), 5),
        *((SLOW, stopped_highs(style), 5) for style in (0, 1, 4)),
        (SLOW, lambda model: highs(model, -1), 2),
    ],
    ids=range(21),
)
def test_the_status_is_read_before_the_values(cli, text, run, code):
    Path("m.lp").write_text(text)
    cli("reduce m.lp -o f.mps")
    run("f.mps")
    assert cli("lift m.lp f.map a.sol").code == code


def test_an_intermediate_point_of_glpk_says_nothing_about_the_model(cli):
    Path("m.lp").write_text(SMALL_LP.replace("<= 4", ">= 4"))
    cli("reduce m.lp -o f.mps")
    glpsol("f.mps", "--nopresol", "--tmlim", "0", "-w")
    assert "INFEASIBLE (INTERMEDIATE)" in Path("a.sol").read_text()
    assert cli("lift m.lp f.map a.sol --json").facts["status"] == "unknown"


def test_a_map_of_version_1_matches_although_its_reader_changed_the_model(cli):
    """That reader dropped the tiny coefficient, and kept the huge bound finite."""
    shutil.copytree(ROOT / "tests/stored/v1", ".", dirs_exist_ok=True)
    facts = cli("lift tiny.lp tiny.map tiny.json --json").facts
    assert (facts["status"], facts["objective"]) == ("optimal", pytest.approx(12))


MIXED = """Maximize
 3 a + 2 b + u + v
Subject To
 cap: 2 a + 2 b + u + v <= 7.5
Bounds
 0.5 <= a <= 2.5
 u <= 0.6
 v <= 0.6
Generals
 a b
End
"""


@pytest.mark.parametrize("folded", ["f.mps", "f.lp"])
@pytest.mark.parametrize("solver", ["glpsol", "cbc", "highs", "scip", "cplex", "gurobi json"])
def test_an_integer_model_folds_exactly_and_its_lifted_point_is_checked(cli, solver, folded):
    Path("m.lp").write_text(MIXED)
    assert "4 -> 3" in cli(f"reduce m.lp --integer -o {folded}").out
    SOLVERS[solver][0](folded)
    done = cli("lift m.lp f.map a.sol --json")
    assert (done.err, done.facts["status"]) == ("", "feasible")
    solved = cli("solve m.lp --integer --json").facts
    assert [done.facts["objective"], solved["objective"], solved["bound"]] == pytest.approx(
        [9.2] * 3
    )


def test_a_fractional_answer_does_not_lift_to_an_integer_model(cli):
    Path("m.lp").write_text(MIXED)
    cli("reduce m.lp --integer -o f.mps")
    SOLVERS["clp"][0]("f.mps")
    assert cli("lift m.lp f.map a.sol").code == 6
