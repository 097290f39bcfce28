import os
import re

import numpy as np
import pytest
import reference
from planted import planted_lp
from support import highs_reading, numbers_of, program

import crlp
from crlp.formats import FormatError, FormatWarning
from crlp.formats.atomic_write import replacing


@pytest.mark.parametrize("name", ["a.mps", "a.lp", "a.MPS.gz", "é.lp.xz", "a.lp.bz2"])
@pytest.mark.parametrize("seed", range(15))
def test_a_written_model_reads_back_bit_for_bit(tmp_path, seed, name):
    lp = planted_lp(seed)
    crlp.write(lp, tmp_path / name)
    assert numbers_of(crlp.read(tmp_path / name)) == numbers_of(lp)
    assert [path.name for path in tmp_path.iterdir()] == [name]


NAMES = [
    *[
        "RHS",
        "BOUND",
        "RANGE",
        "RHS_V",
        "Obj",
        "obj",
        "_Obj",
        "NAME",
        "ENDATA",
        "ROWS",
        "MARKER",
        "'MARKER'",
        "MAX",
        "N",
        "UP",
        "FR",
        "FREE",
    ],
    *[
        "St",
        "st.",
        "gen",
        "end",
        "free",
        "inf",
        "inflow",
        "nano",
        "infinity",
        "e1",
        "E",
        "e",
        "subject",
        "such",
        "to",
        "user",
        "cuts",
        "lazy",
    ],
    *[
        "semi",
        "s1",
        "int",
        "x",
        "xlo",
        "xup",
        "r0",
        "c0",
        "1",
        "1e5",
        ".a",
        "a.b",
        "+",
        "-",
        "-a",
        "a:b",
        "a\\b",
        "a/b",
        "x[1]",
        "x(1,2)",
        "$a",
        "*a",
        "a$",
        "é",
        "水",
    ],
    *["a b", "", "a\xa0b", "a\u2212b", "a\nb", "\udc80", "crlp_constant", "x" * 99, "y" * 159],
    *["z" * 200, "w" * 300, "abcdefgh", "abcdefghi", "@_a", "~", "#1", '"', "S1", "S2", "ZV"],
]


def with_odd_names(lp, rng):
    def names(count, letter):
        odd = rng.choice(np.array(NAMES, object), min(count, 2), replace=False)
        return tuple(
            rng.permutation([*odd, *(f"{letter}{k}" for k in range(count - len(odd)))]).tolist()
        )

    return lp.derive(row_names=names(lp.num_rows, "a"), col_names=names(lp.num_cols, "b"))


@pytest.mark.parametrize("name", ["a.mps", "a.lp"])
@pytest.mark.parametrize("seed", range(100))
def test_any_numbers_come_back_under_any_names(tmp_path, seed, name, recwarn):
    rng = np.random.default_rng(seed)
    m, n = rng.integers(0, 9, 2)

    def numbers(*shape, most=19, extra=()):
        wide = rng.normal(size=shape) * 10.0 ** rng.integers(-320, most, shape)
        near = rng.normal(size=shape) * 10.0 ** rng.integers(-3, 9, shape)
        return np.choose(
            rng.integers(4, size=shape),
            [wide, near, near, rng.choice([0.0, -0.0, 1, *extra], shape)],
        )

    def bounds(size):
        lower, upper = np.sort(numbers(2, size), axis=0)
        return np.where(rng.random(size) < 0.3, -np.inf, lower), np.where(
            rng.random(size) < 0.3, np.inf, upper
        )

    parts = numbers(n, most=300), numbers(m, n, most=300), *bounds(m), *bounds(n)
    lp = with_odd_names(crlp.LinearProgram(*parts, seed % 2, numbers(1)[0]), rng)
    crlp.write(lp, tmp_path / name)
    notes = " ".join(str(warning.message) for warning in recwarn)
    back = crlp.read(tmp_path / name)
    assert numbers_of(back) == numbers_of(lp)
    assert ((back.row_names or ()) == lp.row_names) != ("of the rows" in notes)
    assert ((back.col_names or ()) == lp.col_names) != ("of the columns" in notes)


def by_glpk(path):
    flag = "--lp" if path.suffix == ".lp" else "--freemps"
    report = program("glpsol", flag, path, "-w", "/dev/stdout")
    return float(re.search(r"(?m)^s bas \d+ \d+ f f (\S+)", report)[1])


def by_clp(path):
    program("clp", path, "-solve", "-solution", path.with_suffix(".sol"), errors="replace")
    first = path.with_suffix(".sol").read_text().partition("\n")[0]
    return float(first.removeprefix("Optimal - objective value"))


def by_highs(path):
    solver = highs_reading(path)
    solver.run()
    return solver.getObjectiveValue()


def by_scip(path):
    solver = pytest.importorskip("pyscipopt").Model()
    solver.hideOutput()
    solver.readProblem(str(path))
    solver.optimize()
    return solver.getObjVal()


@pytest.mark.filterwarnings("ignore:.*numbered")
@pytest.mark.parametrize("name", ["a.mps", "a.lp"])
@pytest.mark.parametrize("seed", range(int(os.environ.get("CRLP_SEEDS", 60))))
def test_four_other_readers_find_the_optimum_of_a_written_model(tmp_path, seed, name):
    lp = with_odd_names(planted_lp(seed), np.random.default_rng(seed))
    if name == "a.mps" and lp.maximize:
        crlp.write(lp, path := tmp_path / name)
        assert [by_highs(path), by_scip(path)] == pytest.approx([reference.optimum(lp)] * 2)
        lp = lp.derive(c=-lp.c, maximize=False)  # GLPK and Clp take no sense from MPS
    crlp.write(lp, path := tmp_path / name)
    glpk = by_glpk(path) + 2 * lp.offset * (name == "a.mps")  # it negates an MPS file's constant
    found = [glpk, by_clp(path), by_highs(path), by_scip(path)]
    assert found == pytest.approx([reference.optimum(lp)] * 4, abs=1e-3)  # Clp perturbs


def test_an_edited_file_of_ours_means_what_other_readers_see(tmp_path):
    lp = crlp.LinearProgram([1], [[1]], 0.1, 1e9 / 3, row_names=["r"])
    crlp.write(lp, path := tmp_path / "a.lp")
    path.write_text(path.read_text().replace("rup: +1", "rup: +2"))
    assert crlp.read(path).A.toarray().tolist() == [[1], [2]]
    crlp.write(crlp.LinearProgram([1], [[1]], -0.7, 0.9), path := tmp_path / "a.mps")
    assert "*~ r0" in path.read_text()
    path.write_text(re.sub(r"(RANGE +r0 +)\S+", r"\g<1>9", path.read_text()))
    assert crlp.read(path).row_upper == 9 - 0.7


@pytest.mark.parametrize("name", ["a.mps", "a.lp"])
@pytest.mark.parametrize(
    "names", [("name", "end"), ("café", "x"), ("Obj", "RHS"), ("e1", "bounds"), ("x[1]", "x[2]")]
)
def test_names_survive_or_are_replaced_with_a_warning(tmp_path, name, names, recwarn):
    lp = crlp.LinearProgram(
        [1, 2], [[1, 0], [1, 1]], [1, 5], col_upper=3, row_names=names, col_names=names
    )
    crlp.write(lp, tmp_path / name)
    back = crlp.read(tmp_path / name)
    assert crlp.solve(back).objective == 7
    assert (back.col_names == back.row_names == names) != bool(recwarn)


def test_names_that_no_format_holds_are_numbered(tmp_path):
    lp = crlp.LinearProgram([1, 2], col_names=["a b", "c\nENDATA"])
    with pytest.warns(FormatWarning, match="numbered"):
        crlp.write(lp, tmp_path / "a.mps")
    assert crlp.read(tmp_path / "a.mps").col_names == ("c0", "c1")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    (path := tmp_path / "a.mps").write_text("old")
    with pytest.raises(FormatError, match="lower bound is above"):
        crlp.write(crlp.LinearProgram([1], [[1]], 2, 1), path)
    with pytest.raises(ZeroDivisionError), replacing(path) as draft:
        draft.write_text("half")
        raise ZeroDivisionError
    with pytest.raises(FormatError, match="must end in"):
        crlp.write(planted_lp(0), tmp_path / "a.txt")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.mps", "old")]
