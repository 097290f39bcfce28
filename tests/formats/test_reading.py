import bz2
import gzip
import lzma

import numpy as np
import pytest
from support import SHARED, SMALL_LP, SMALL_MPS, read_quietly, shared_rows

import crlp
from crlp.formats import FormatError, FormatWarning

inf = np.inf


WORDS = ["empty", "ENDATA", "line 3", "decimal comma", "web page", "lp_solve", "MPS", "quadratic"]


@pytest.mark.parametrize("row", shared_rows("inputs/expected.csv"))
def test_files_as_people_save_them_give_the_expected_outcome(row):
    path = SHARED / "inputs" / row["file"]
    if row["expected"].startswith("refuse"):
        with pytest.raises(FormatError) as refusal:
            crlp.read(path)
        words = [word for word in [*WORDS, "cost of x is not a number"] if word in row["expected"]]
        assert words
        assert all(word in str(refusal.value).removeprefix(str(path)) for word in words)
    else:
        assert crlp.solve(read_quietly(path)).objective == float(row["expected"])


@pytest.mark.parametrize("name", ["model.lp", "model.mps", "model", "MODÈL.TXT.gz"])
@pytest.mark.parametrize("text", [SMALL_LP, SMALL_MPS], ids=["lp", "mps"])
@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        *(lambda t, e=e: t.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(lambda t, e=e: t.replace("\n", e) for e in ("\r", "\r\n", "\r\r\n", " \t\n\n")),
        *(lambda t, s=s: t.replace(" ", s) for s in ("\t", "\xa0", "\u2009 ", " \u200b")),
        *(lambda t, m=m: m.compress(t.encode("utf-16")) for m in (gzip, bz2, lzma)),
        lambda t: gzip.compress(gzip.compress(t.encode())),
        lambda t: t.replace("\n", "\n   "),
        lambda t: t.rstrip() + "\x1a",
        lambda t: "\f\n" + t,
        str.lower,
        str.upper,
    ],
)
def test_encoding_spacing_case_packing_and_name_change_nothing(read, text, save, name):
    lp = read(save(text), name)
    assert (crlp.solve(lp).objective, lp.col_names[1].lower()) == (12, "y")


@pytest.mark.parametrize(
    "text",
    [
        SMALL_LP.replace("Subject", "\\* a block\n hidden: x <= 0\n*\\\nSubject"),
        SMALL_LP.replace("Bounds", "\\* a block\n hidden: x <= 0\n\\ *\\\nBounds"),
        SMALL_LP.replace("+ y <=", "/* one\n two */ + y <="),
        SMALL_LP.replace("<= 4", "<= 4 \\ 3,5 /* nan"),
        SMALL_LP.replace("Maximize", "\\* open\nMaximise").replace("<= 4", "≤ 4"),
        SMALL_MPS.replace("COLUMNS", "* note\nCOLUMNS\n   * an indented note"),
        SMALL_MPS.replace("hours 1", "hours 1 $ note").replace(" L hours", " L hours $ a b"),
        SMALL_MPS.replace("OBJSENSE\n   ", "OBJSENSE"),
        SMALL_MPS.replace("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE\nOBJNAME profit"),
        SMALL_MPS.replace("OBJSENSE\n    MAX\n", "").replace("ENDATA", "OBJSENSE MAXIMIZE\nENDATA"),
        "*SENSE:Maximize\n" + SMALL_MPS.replace("OBJSENSE\n    MAX\n", ""),
        "*SENSE:Minimize\n" + SMALL_MPS,
        SMALL_MPS.replace(" x ", " name "),
        SMALL_MPS.replace(" y ", " Name "),
        SMALL_MPS.replace(" rhs ", " NAME "),
    ],
    ids=range(15),
)
def test_comments_senses_and_names_like_keywords_are_understood(read, text):
    lp = read(text, "model.mps")
    assert (crlp.solve(lp).objective, lp.A.toarray().tolist()) == (12, [[1, 1]])
    assert all(name.isalpha() for name in lp.col_names)


@pytest.mark.parametrize(
    ("row", "bounds"),
    [
        ("x + y + 1 <= 4", (-inf, 3)),
        ("2 + x - 0.5 + y >= 4", (2.5, inf)),
        ("x + 0.1\n + y + 0.2 = 0.3", (0, 0)),
        ("1 <= x + y <= 2", (1, 2)),
        ("2 >= x + y + 1 >= -1e1", (-11, 1)),
        ("-inf <= x + y <= 2", (-inf, 2)),
        ("3 >= x + y", (-inf, 3)),
        ("5 >= x + y >= -inf", (-inf, 5)),
    ],
)
def test_constants_and_two_sided_rows_keep_their_meaning(read, row, bounds):
    many = "".join(f" 2 x + {k} <= {k + 7}\n" for k in range(30))
    lp = read(SMALL_LP.replace("hours: x + y <= 4", f"{many} hours: {row}\n last: x >= -1"))
    assert (lp.row_lower[30], lp.row_upper[30]) == bounds
    assert (lp.row_names[30], lp.A[[30]].toarray().tolist()) == ("hours", [[1, 1]])
    assert (lp.row_upper[:30].tolist(), lp.row_lower[31]) == ([7] * 30, -1)


def test_names_keep_their_accents_and_brackets(read):
    assert read(SMALL_LP.replace(" x", " café").replace(" y", " y[1,2]")).col_names == (
        "café",
        "y[1,2]",
    )
    assert read(SMALL_MPS.replace(" x", " 水")).col_names == ("水", "y")
    with pytest.warns(FormatWarning, match="Windows-1252"):
        assert read(SMALL_LP.replace(" x", " é").encode("cp1252")).col_names == ("é", "y")


def in_lp(section):
    return SMALL_LP.replace("End", section + "\nEnd")


def in_mps(section):
    return SMALL_MPS.replace("ENDATA", section + "\nENDATA")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n", "empty"),
        ("\\ only\r\\ comments\r", "empty"),
        ("<!DOCTYPE html>", "web page"),
        (b"\x89PNG\0\0\0\x01 and so on, and on", "binary"),
        (b"PK\x03\x04\x14\0", "zip"),
        ("a,b\n1,2", "starts with 'a,b'"),
        (gzip.compress(SMALL_LP.encode(), mtime=0)[:-9], "cut off"),
        (lzma.compress(SMALL_LP.encode())[:-9], "cut off"),
        (SMALL_LP[:-4], "end"),
        (SMALL_MPS[:-8], "before ENDATA"),
        ("/* c */\nmax: 3x;\nc1: x <= 4;", "lp_solve"),
        (SMALL_LP.replace("3 y", "3 y + 1,5"), "line 3: .*decimal comma"),
        (SMALL_LP.replace("3 y", "nan y"), "line 3: .*not a number"),
        (SMALL_LP.replace("+ y <=", "y <="), "line 5"),
        (SMALL_LP.replace("hours:", "hours: 3 >="), "do not form a range"),
        (SMALL_MPS.replace("hours 4", "hours 4,5"), "line 11: .*decimal comma"),
        (SMALL_MPS.replace("y 3", "y three"), "line 14: the bound of y is not a number"),
        (SMALL_MPS.replace("y profit 3 hours", "y c9"), "line 9: the row 'c9' is not declared"),
        (SMALL_MPS.replace("RHS", " y hours 2\nRHS"), "duplicate"),
        (SMALL_MPS.replace("RHS", " x hours 2\nRHS"), "same name"),
        (SMALL_MPS.replace(" L hours", " L hours\n G hours"), "two rows"),
        (SMALL_MPS.replace("MAX", "UP"), "OBJSENSE must be"),
        (SMALL_LP.replace("3 y", "3 y + [ x ^ 2 ] / 2"), "quadratic"),
        (SMALL_LP.replace("+ y <=", "+ [ x * y ] <="), "quadratic"),
        (SMALL_LP.replace("hours:", "hours: b = 1 ->"), "indicator"),
        (in_lp("SOS\n s: S1:: x:1 y:2"), "SOS"),
        (in_lp("Semi-continuous\n x"), "x is semi-continuous"),
        (in_mps("QUADOBJ\n x x 2"), "quadratic"),
        (in_mps("QCMATRIX hours\n x x 2"), "quadratic"),
        (in_mps("SOS\n S1 SOS s 1\n x 1\n y 2"), "SOS"),
        (in_mps("INDICATORS\n IF hours x 1"), "indicator"),
        (SMALL_MPS.replace("UP bnd y", "SC bnd y"), "y is semi-continuous"),
        (SMALL_LP.replace("<= 4", "<= 2 + 2"), "line 5: .*one number on the right"),
        (SMALL_LP.replace("<= 4", "<= 2 z"), "line 5: .*belong on the left"),
        (SMALL_LP.replace("<= 4", ">= 1e20"), "line 5: the lower bound of hours"),
        (SMALL_LP.replace("3 y", "1e999 y"), "line 3: .*1e999"),
        (SMALL_LP.replace("Bounds", "/* Bounds"), "line 6: .*has no"),
        (SMALL_LP.replace("Subject", "Minimize\n x\nSubject"), "line 4: .*several objectives"),
        (SMALL_LP + "x <= 1", "line 10: .*after End"),
        (in_lp("General Constraints\n g: x = MAX ( y , 1 )"), "general constraints"),
        (SMALL_MPS.replace("N profit", "N profit 2 1 0 0"), "line 5: .*several objectives"),
        (SMALL_MPS.replace("UP bnd y", "XX bnd y"), "line 14: .*XX bnd y 3"),
        (SMALL_MPS.replace("ROWS", "OBJNAME gain\nROWS"), "OBJNAME names 'gain'"),
        (SMALL_MPS.replace(" y p", " S1 s 'MARKER' 'SOSORG'\n y p"), "SOS"),
        (gzip.compress((SMALL_MPS + " " * 10**6).encode(), mtime=0)[:-3], "cut off"),
    ],
    ids=range(45),
)
def test_what_is_damaged_or_not_linear_is_refused_by_name(read, content, message):
    with pytest.raises(FormatError, match=f"model: (?s:.*){message}"):
        read(content)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (in_lp("General\n x y"), "integrality is dropped from 2"),
        (SMALL_LP.replace("+ y <=", "+ y + x + x <="), "x appears more than once.*1 more"),
        (in_mps(" UP bnd zz 3"), "line 15: zz has a bound but is not in COLUMNS"),
        (SMALL_MPS.replace("BOUNDS", " rhs hours 5\nBOUNDS"), "duplicate RHS value of hours"),
        (SMALL_MPS.replace("BOUNDS", "RANGES\n r profit 5\nBOUNDS"), "range of profit"),
        (SMALL_LP.replace("3 y", "3 y + 2 pick-up"), "line 3: .*a difference.*pick-up"),
        (SMALL_LP.replace("x + y", "x+y+buy_2024-01"), "line 5: .*a difference"),
        (SMALL_LP.replace("3 y", "3 y + 13dpg_c"), "a factor and a name.*13dpg_c"),
        (SMALL_LP.replace("3 y", "3 y + nan"), "nan is read as a variable"),
        (SMALL_MPS.replace("y 3\n", "y -3\n"), "y has a negative upper bound"),
    ],
)
def test_what_changes_on_reading_gets_one_warning(read, text, message):
    with pytest.warns(FormatWarning, match=message) as caught:
        read(text)
    assert len(caught) == 1


def test_a_second_bound_is_ignored_with_a_warning(read):
    with pytest.warns(FormatWarning) as caught:
        read(in_mps(" UP bnd x 2"))
    assert any("duplicate upper bound" in str(warning.message) for warning in caught)


def test_very_small_and_large_coefficients_are_kept(read):
    assert read(SMALL_LP.replace("x + y", "1e-300 x + 1e17 y")).A.data.tolist() == [1e-300, 1e17]
    assert read(SMALL_MPS.replace("hours 1", "hours 5e-324")).A.data.tolist() == [5e-324] * 2


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_the_limit_is_on_unpacked_size_and_can_be_raised(read, pack):
    content = pack(SMALL_LP.encode() + b" " * 10_000)
    with pytest.raises(FormatError, match=r"limit of 5,000 bytes.*--max-size"):
        read(content, max_bytes=5000)
    assert read(content, max_bytes=20_000).num_cols == 2
