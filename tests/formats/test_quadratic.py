import cplex
import gurobipy
import numpy as np
import pyscipopt
import pytest
import xpress
from planted_convex import in_other_units, planted_convex
from support import SMALL_LP, SMALL_MPS, highs_reading, numbers_of

import crlp
from crlp.formats import FormatError

Q = [[-2, 1], [1, -5]]


def in_lp(terms):
    return SMALL_LP.replace("3 y", f"3 y {terms}")


def in_mps(section):
    return SMALL_MPS.replace("ENDATA", f"{section}\nENDATA")


@pytest.mark.parametrize(
    "content",
    [
        in_lp("+ [ - 2 x^2 + 2 x * y - 5 y ^ 2 ] / 2"),
        in_lp("- [2x*x-x*y-y*x+5*y^2]/2"),
        in_lp("+ [ -2 x ^2 ] / 2 + 0 x + [\n+2 y * x\n-5 y ^2 + 0 z ^2\n] / 2.0"),
        in_mps("QUADOBJ\n x x -2\n x y 1\n y y -5"),
        in_mps("QUADOBJ\n y x 1 y -5 $ a comment\n x x -2"),
        in_mps("QMATRIX\n x x -2\n x y 1\n y x 1\n y y -5"),
        in_mps("QSECTION profit\n x x -2\n y x 1\n y y -5"),
    ],
)
def test_each_dialect_has_its_factor_of_two(read, content):
    assert read(content, convex=True).Q.toarray().tolist() == Q
    with pytest.raises(FormatError, match=r"line \d+: the objective is quadratic.*convex=True"):
        read(content)


def test_a_file_that_needs_no_convex_program_gives_a_linear_one(read):
    for content in (SMALL_LP, in_lp("+ [ x * y - y * x ] / 2"), in_mps("QUADOBJ\n x y 0")):
        assert isinstance(read(content, convex=True), crlp.LinearProgram)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (in_lp("+ [ - x ^ 2 ]"), "must be followed by / 2"),
        (in_lp("+ [ - x ^ 2 ] / 4"), "must be followed by / 2"),
        (in_lp("- x ^ 2"), "belong in brackets"),
        (in_lp("+ [ - x ^ 3 ] / 2"), "only power"),
        (in_lp("+ [ - x * y * x ] / 2"), "after a quadratic term"),
        (in_lp("+ [ - x ] / 2"), "in a quadratic term"),
        (in_lp("+ [ - x ^ 2"), "after a quadratic term"),
        (in_lp("+ [ - 1e999 x ^ 2 ] / 2"), "too large"),
        (in_lp("+ [ x ^ 2 ] / 2"), "not convex"),
        (SMALL_LP.replace("+ y <=", "+ [ y ^ 2 ] <="), "quadratic constraints"),
        (in_mps("QCMATRIX hours\n x x 2"), "quadratic constraints"),
        (in_mps("QSECTION hours\n x x 2"), "quadratic constraints"),
        (in_mps("QUADOBJ\n x y 1\n y x 1"), "line 17: .*duplicate"),
        (in_mps("QMATRIX\n x y 1"), "line 16: QMATRIX is not symmetric"),
        (in_mps("QMATRIX\n x y 1\n y x 2"), "QMATRIX is not symmetric"),
        (in_mps("QUADOBJ\n x z 1"), "'z' of a quadratic term is not in COLUMNS"),
        (in_mps("QUADOBJ\n x x -0,5"), "decimal comma"),
        (in_mps("QUADOBJ\n x x"), "expected two columns"),
    ],
)
def test_what_is_damaged_or_ambiguous_is_refused_by_name(read, content, message):
    with pytest.raises(FormatError, match=f"model: .*{message}"):
        read(content, convex=True)


def test_integers_are_relaxed_or_refused(read):
    content = in_lp("- [ x ^ 2 ] / 2").replace("End", "General\n x\nEnd")
    assert read(content, convex=True).lp.integrality is None
    with pytest.raises(FormatError, match="integer variables together with a quadratic"):
        read(content, convex=True, integers=True)


def rewrite_by_scip(source, target):
    model = pyscipopt.Model()
    model.readProblem(source)
    model.writeProblem(target)


def rewrite_by_xpress(source, target):
    problem = xpress.problem()
    problem.readProb(source)
    problem.writeProb(target, "l" * target.endswith("lp"))


REWRITERS = {
    "highs": lambda source, target: highs_reading(source).writeModel(target),
    "gurobi": lambda source, target: gurobipy.read(source).write(target),
    "cplex": lambda source, target: cplex.Cplex(source).write(target),
    "xpress": rewrite_by_xpress,
}


@pytest.mark.parametrize("kinds", [("lp", "mps"), ("mps", "lp")])
@pytest.mark.parametrize("writer", REWRITERS)
def test_other_solvers_read_our_files_and_we_read_theirs(tmp_path, writer, kinds):
    """The format changes on the way, so that a wrong factor of two could not cancel."""
    lp = crlp.LinearProgram([-3, -3], [[1, 1]], row_upper=4, col_upper=3)
    ours, theirs = (str(tmp_path / f"{k}.{kind}") for k, kind in enumerate(kinds))
    crlp.write(crlp.ConvexProgram(lp, -np.array(Q)), ours)
    REWRITERS[writer](ours, theirs)
    assert (-crlp.read(theirs, convex=True).Q.toarray()).tolist() == Q


@pytest.mark.parametrize("kind", ["lp", "mps"])
def test_scip_writes_the_objective_as_a_quadratic_row_which_is_refused(tmp_path, kind):
    (tmp_path / "ours.lp").write_text(in_lp("+ [ - 2 x ^2 ] / 2"))
    rewrite_by_scip(str(tmp_path / "ours.lp"), str(tmp_path / f"theirs.{kind}"))
    with pytest.raises(FormatError, match="quadratic constraints"):
        crlp.read(tmp_path / f"theirs.{kind}", convex=True)


@pytest.mark.parametrize("seed", range(6))
def test_every_number_comes_back_bit_for_bit(tmp_path, seed):
    model = planted_convex(seed, cones=False)
    model = in_other_units(model, np.random.default_rng(seed).random(model.num_cols))
    for name in ("model.lp", "model.mps.gz", "model.qps"):
        crlp.write(model, tmp_path / name)
        assert numbers_of(crlp.read(tmp_path / name, convex=True)) == numbers_of(model)


def test_cones_are_not_left_out_of_a_file(tmp_path):
    with pytest.raises(FormatError, match=r"cannot hold \d+ second-order cone"):
        crlp.write(planted_convex(0), tmp_path / "model.mps")
    assert not list(tmp_path.iterdir())
