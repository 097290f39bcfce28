"""A name means what its place says, and a number what Python says."""

import itertools
import locale
import random
import re
import struct
from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy import sparse
from support import (
    SHARED,
    SMALL_LP,
    SMALL_MPS,
    highs_reading,
    numbers_of,
    read_quietly,
    shared_rows,
)

import crlp
from crlp.formats import FormatError, FormatWarning

GUROBI = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"


@pytest.mark.parametrize("row", shared_rows("faults/expected.csv"))
def test_known_faults_have_the_expected_outcome(row, recwarn):
    path, (value, _, rest) = SHARED / "faults" / row["file"], row["expected"].partition(" ")
    if value == "refused":
        with pytest.raises(FormatError, match="several objectives"):
            crlp.read(path)
        return
    assert crlp.solve(crlp.read(path)).objective == pytest.approx(float(value))
    notes = [str(w.message) for w in recwarn if "integrality" not in str(w.message)]
    assert [rest.split()[-1] in note for note in notes] == [True] * bool(rest)


@pytest.mark.long
@pytest.mark.parametrize(
    ("folder", "row"),
    [
        pytest.param(folder, *row.values, marks=row.marks, id=row.id)
        for folder in ("models", "real")
        for row in shared_rows(f"{folder}/expected.csv")
    ],
)
def test_public_models_read_to_the_arrays_of_highs(folder, row):
    path = SHARED / folder / row["file"]
    ours, theirs = read_quietly(path), highs_reading(path).getLp()
    for name in ("row_lower", "row_upper", "col_lower", "col_upper", "row_names", "col_names"):
        assert list(getattr(ours, name)) == list(getattr(theirs, name + "_"))
    assert (ours.c.tolist(), ours.offset) == (theirs.col_cost_.tolist(), theirs.offset_)
    assert ours.maximize == (theirs.sense_.name == "kMaximize")
    a = theirs.a_matrix_
    difference = ours.A - sparse.csc_array((a.value_, a.index_, a.start_), shape=ours.A.shape)
    assert np.abs(difference.data).max(initial=0) <= 1e-12


MPS = """NAME {name}
ROWS
 N {obj}
 G {r}
 L {s}
COLUMNS
 {x} {obj} 2 {r} 1
 {x} {s} 1
 {y} {obj} 3
 {y} {r} 1
 {z} {obj} 1 {s} -1
RHS
 {set} {r} 5 {s} 7
 {set} {obj} -9
RANGES
 {set} {s} 11
BOUNDS
 UP {set} {x} 4
 MI {set} {y}
 FR {set} {z}
ENDATA
"""
PLAIN = {key: key for key in ("name", "obj", "r", "s", "x", "y", "z", "set")}
WORDS = "RHS BOUND BOUNDS RANGES ROWS NAME ENDATA OBJSENSE MAX SOS QSECTION UP N MARKER 7 inf $a"


@pytest.mark.parametrize("seed", range(150))
def test_in_mps_anything_may_bear_the_name_of_a_keyword_or_of_anything_else(read, seed):
    rng = random.Random(seed)
    pool = rng.sample(WORDS.split(), 4)
    names = dict(zip(("obj", "r", "s"), rng.sample(pool, 3), strict=True))
    names |= dict(zip("xyz", rng.sample(pool, 3), strict=True))
    names |= {"name": rng.choice(pool), "set": rng.choice([*pool, "", ""])}
    if names["set"] in names.values() and {names["y"], names["z"]} & {"7", "inf"}:
        names["set"] = "B"  # MI x 7 could be a bound on either
    lp = read(MPS.format(**names))
    assert numbers_of(lp) == numbers_of(read(MPS.format(**PLAIN)))
    assert lp.row_names + lp.col_names == tuple(names[key] for key in "rsxyz")


LP = """Minimize
  {x} + 3 {y}
   + {z}
Subject To
 {r}: {x} + {y} >= 5
 {y} - {z} <= 7
 {s}: - {z} + 2 {x}
   >= -3
Bounds
 {x} <= 4
 {y} free
 -2 <= {z} <= 8
Generals
 {z} {y}
 {x}
End
"""
KEYWORDS = "St st. gen Bounds bin End max minimize free SOS semi subject such integers inf e1 x[-1]"
SPACED = "buy_2024-01 13dpg_c pick-up a+b -z a<b e*2 .5x a\\b y[a]-[b]"


@pytest.mark.parametrize("header", ["", GUROBI])
@pytest.mark.parametrize("seed", range(60))
def test_in_lp_anything_may_bear_the_name_of_a_keyword(read, seed, header):
    rng = random.Random(seed)
    pool = rng.sample(KEYWORDS.split() + SPACED.split() * 2 * bool(header), 5)
    pool = [*dict.fromkeys(pool), "p", "q"][:4]
    names = dict(zip("xyzrs", rng.sample(pool, 3) + rng.sample(pool, 2), strict=True))
    lp = read(header + LP.format(**names))
    assert numbers_of(lp) == numbers_of(read(LP.format(**PLAIN)))
    assert lp.col_names + lp.row_names[::2] == tuple(names.values())


def test_a_number_on_its_own_in_a_file_of_gurobi_is_a_variable_with_a_warning(read):
    with pytest.warns(FormatWarning, match="is read as a variable") as caught:
        lp = read(GUROBI + "Minimize\n  1 + 3 2\nSubject To\n r: 1 + 2 >= 5\nBounds\n 1 <= 4\nEnd")
    assert (lp.col_names, crlp.solve(lp).objective, len(caught)) == (("1", "2"), 7, 1)


@pytest.mark.parametrize(
    "text",
    [
        SMALL_LP.replace("3 x + 3 y", "3x+3*y").replace("x + y <= 4", "x+y=<4"),
        SMALL_LP.replace("Bounds", "User Cuts\n cut: x + 1 <= 1\nLazy Constraints\nBounds"),
        SMALL_LP.replace("Subject To", "Subject To\nLazy Constraints"),
        SMALL_LP.replace("End", "Generals\nBinaries\nSemi-Continuous\nSOS\nPWLObj\nEnd"),
        SMALL_LP.replace("3 y", "3 y + [ 0 x ^ 2 ] / 2 + [ ]/2"),
        SMALL_MPS.replace(" L hours", "LAZYCONS\n L hours\nUSERCUTS\n L cut").replace(
            " y p", " x cut 1\n y p"
        ),
        SMALL_MPS.replace("ENDATA", "RANGES\nSOS\nQUADOBJ\n x x 0\nINDICATORS\nENDATA"),
        SMALL_MPS.replace("ROWS\n", "OBJNAME\n profit\nROWS\n N other\n"),
        SMALL_MPS.replace(" y p", " x $profit 9\n y p").replace("hours 4", "hours 4 $hours 5"),
        SMALL_MPS.replace("ENDATA", " UP bnd $x 1\n FR bnd $ y\nENDATA"),
    ],
    ids=range(10),
)
def test_cuts_empty_sections_and_comments_change_nothing(read, text):
    assert numbers_of(read(text)) == numbers_of(read(SMALL_LP))


@pytest.mark.parametrize(
    ("text", "bounds"),
    [
        (SMALL_LP.replace("Bounds", "Binary\n x\nBounds").replace("x <= 3", "x free"), (0, 1)),
        (SMALL_LP.replace("End", "Binary\n x\nEnd").replace("x <= 3", "-2 <= x <= 3"), (0, 1)),
        (SMALL_LP.replace("End", "Binary\n x\nEnd").replace("x <= 3", "x = 1"), (1, 1)),
        (SMALL_MPS.replace("UP bnd x 3", "FR bnd x\n BV bnd x"), (0, 1)),
        (SMALL_MPS.replace("UP bnd x 3", "UP bnd x 3\n BV x 1"), (0, 1)),
    ],
    ids=range(5),
)
def test_a_binary_lies_between_0_and_1(read, text, bounds):
    lp = read(text)
    assert (lp.col_lower[0], lp.col_upper[0]) == bounds


@pytest.mark.parametrize(
    ("kind", "width", "bounds"),
    [("G", -2, (4, 6)), ("L", 2, (2, 4)), ("E", 2, (4, 6)), ("E", -2, (2, 4)), ("E", 0, (4, 4))],
)
def test_a_range_does_not_depend_on_the_order_of_the_sections(read, kind, width, bounds):
    for heading in ("RHS", "BOUNDS"):
        text = SMALL_MPS.replace(heading, f"RANGES\n hours {width}\n{heading}")
        lp = read(text.replace("L hours", f"{kind} hours"))
        assert (lp.row_lower[0], lp.row_upper[0]) == bounds


def hard_numbers():
    """Doubles in several spellings, and the points halfway between two, just above and below."""
    rng = random.Random(0)
    yield from ("9007199254740993", "1e23", "8.41e21", "2.2250738585072011e-308", "1e-400", "7.")
    yield from ("0." + "0" * 400 + "1e400", "1" + "0" * 30, "0e999999999999999999999", ".5E+1")
    for _ in range(1500):
        (x,) = struct.unpack("d", struct.pack("Q", rng.randrange(2046 << 52)))
        yield from (repr(x), f"{x:.25e}", f"{rng.random():.{rng.randrange(20)}f}")
        yield f"{rng.randrange(10 ** rng.randrange(1, 21))}e{rng.randrange(-30, 30)}"
        with localcontext(prec=1200):
            half = (Decimal(x) + Decimal(np.nextafter(x, np.inf))) / 2
            yield from (f"{near:e}" for near in (half, half.next_plus(), half.next_minus()))


def test_numbers_are_correctly_rounded_in_any_locale(read):
    words = list(hard_numbers())
    lp = "min\n" + "".join(f" - {word} x{k}\n" for k, word in enumerate(words)) + "end"
    costs = "".join(
        f" x{k} c -{word.replace('e', 'D' if k % 2 else 'e')}\n" for k, word in enumerate(words)
    )
    before = locale.setlocale(locale.LC_NUMERIC)
    try:
        for name, text in itertools.product(
            ("C", "de_DE.UTF-8"), (lp, f"ROWS\n N c\nCOLUMNS\n{costs}ENDATA")
        ):
            try:
                locale.setlocale(locale.LC_NUMERIC, name)
            except locale.Error:
                pytest.skip(f"the locale {name} is not installed; C passed")
            assert read(text).c.tolist() == [-float(word) for word in words]
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)


def test_an_error_in_a_fixed_file_with_spaced_names_is_at_its_own_line(read):
    text = (
        "NAME\nROWS\n N  COST\n G  ROW 1\nCOLUMNS\n"
        "    MY X      COST               2.0   ROW 1              1.0\n"
        "RHS\n              ROW 1              4,5\nENDATA\n"
    )
    with pytest.raises(
        FormatError, match=re.escape("line 8: the RHS value of ROW 1 has a decimal")
    ):
        read(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *(
            (f"max\n p\nst\n a: {terms} <= 8\nend", "has no brackets")
            for terms in (
                "2 (p + q)",
                "2(p+q)",
                "2 {p + q}",
                "2 * ( p + q )",
                "p - (q)",
                "(2) p",
                "p + q)",
                "p(1 + q",
            )
        ),
        ("max\n 3 (p - q)\nend", "has no brackets"),
        *(
            (f"max\n x + y\nst\n a: x + y <= 1\n {row}\nend", "SOS")
            for row in (
                "set: S1:: x:1 y:2",
                "S2:: x:1 y:2",
                "s1: s2 :: x : 1 y : 2",
                "set: 1 x + 2 y = S1",
            )
        ),
        *(
            (f"NAME\nOBJSENSE{sense}\nROWS\n N c\nCOLUMNS\n x c 1\nENDATA", "must be MAX or MIN")
            for sense in (" minimax", "\n    maximin", "\n    MINUS", "\n MAX\n MIN")
        ),
    ],
)
def test_what_looks_like_a_name_or_a_sense_but_is_none_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(FormatError, match=cause):
        read(text)


def test_names_may_still_hold_brackets_or_be_called_like_a_set(read):
    lp = read("max\n x(1,2) + y(a(b))\nst\n S1: x(1,2) + S2 <= 1\nend")
    assert (lp.col_names, lp.row_names) == (("x(1,2)", "y(a(b))", "S2"), ("S1",))
