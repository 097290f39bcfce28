import gzip
import warnings

import numpy as np
import pytest
from planted_convex import planted_semidefinite
from support import numbers_of, program

import crlp
from crlp.formats import FormatError, FormatWarning

# Minimise x + 2 y, where [[x, 1], [1, y]] is semidefinite, x <= 3 and y >= 0.25.
PLAIN = """2
2
2 -2
1 2
0 1 1 2 -1
0 2 1 1 -3
0 2 2 2 0.25
1 1 1 1 1
1 2 1 1 -1
2 1 2 2 1
2 2 2 2 1
"""
DRESSED = """"A title, with (brackets) and 3 numbers"
* another comment
   2 = mDIM
   2 = nBLOCK
   (2, -2) = bLOCKsTRUCT
{+1.0, 2e0}
0,1,2,1,-1.0D+00
0\t2\t1\t1\t-3   * the first bound

0 2 2 2 .25
{1, 1, 1, 1, 1}
1 2 1 1 -1
1 2 1 2 0
2 1 2 2 1
2 2 2 2 1"""


@pytest.fixture
def read(tmp_path):
    def read_text(content, **options):
        path = tmp_path / "model.dat-s"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return crlp.read(path, **{"convex": True, **options})

    return read_text


def test_a_diagonal_block_is_linear_rows_and_the_constant_is_subtracted(read):
    model = read(PLAIN)
    assert model.lp.A.toarray().tolist() == [[-1, 0], [0, 1]]
    assert model.lp.row_lower.tolist() == [-3, 0.25]
    assert (model.cones[0].A @ [5, 7] + model.cones[0].b).tolist() == [5, 1, 1, 7]
    assert crlp.solve(model).objective == pytest.approx(8**0.5)


@pytest.mark.parametrize(
    "content",
    [
        DRESSED,
        DRESSED.replace("\n", "\r\n"),
        DRESSED.replace("\n", "\r"),
        DRESSED.encode("utf-16"),
        DRESSED.encode("utf-8-sig"),
        PLAIN.replace(" ", "\N{NO-BREAK SPACE}"),
        PLAIN.replace("1 2\n0 1", "1\n2\n0 1"),
        gzip.compress(PLAIN.encode(), mtime=0),
    ],
    ids=lambda content: "",
)
def test_comments_brackets_and_encodings_change_nothing(read, content):
    assert numbers_of(read(content)) == numbers_of(read(PLAIN))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 2 2 2 1\n", "2 2 2", "line 11: expected a matrix, .* cut off"),
        ("0.25", "0,25", "line 7: .* decimal comma"),
        ("1 2\n0 1", "1,5 2\n0 1", "line 4: the file announces 2 costs, but has more"),
        ("0.25", "0.25 # a bound", "line 7: .* comments start with"),
        ("0.25", "nan", "line 7: a value is not a number"),
        ("0.25", "1e999", "line 7: the number 1e999 is too large"),
        ("2 1 2 2 1", "3 1 2 2 1", "line 10: the file has only 2 variables"),
        ("2 1 2 2 1", "2 3 2 2 1", "line 10: the blocks are numbered from 1 to 2"),
        ("2 1 2 2 1", "2 1 2 3 1", "line 10: the entry is outside its block"),
        ("2 1 2 2 1", "2 1 0 2 1", "line 10: the entry is outside its block"),
        ("2 1 2 2 1", "2 1 1.5 2 1", "line 10: the first four numbers must be whole"),
        ("2 1 2 2 1", "2 2 1 2 1", "line 10: the block is diagonal"),
        ("2 1 2 2 1", "0 1 2 1 -1", "line 10: the entry is a duplicate"),
        ("2 -2", "2 0", "line 3: 0 cannot be the order"),
        ("2 -2", "40000 -2", "line 3: the blocks are too large"),
        ("2 -2", "2 -1e300", "line 3: the blocks are too large"),
        ("2\n2\n2 -2", "2000000000\n2\n2 -2", "ends before all costs"),
        ("2 2 2 2 1\n", "2 2 2 2 1\n*RANK1\n*1\n", "constraints on a rank"),
    ],
)
def test_an_error_names_the_line_and_the_cause(read, old, new, message):
    with pytest.raises(FormatError, match=message):
        read(PLAIN.replace(old, new))


def test_what_a_caller_did_not_ask_for_is_refused_or_warned_about(read):
    with pytest.raises(FormatError, match="convex=True"):
        read(PLAIN, convex=False)
    with pytest.raises(FormatError, match="above the limit of 1,000 bytes"):
        read(PLAIN.replace("2 -2", "20 -2"), max_bytes=1000)
    with pytest.warns(FormatWarning, match="integrality is dropped"):
        read(PLAIN + "*INTEGER\n*1\n")
    with pytest.warns(FormatWarning, match="may be cut off"):
        read(PLAIN.partition("2 1 2 2")[0])
    assert isinstance(read("1\n1\n-1\n1\n1 1 1 1 1\n", convex=False), crlp.LinearProgram)


def test_a_mutated_file_is_read_as_a_model_that_survives_writing_or_is_refused(read, tmp_path):
    rng, outcomes = np.random.default_rng(0), set()
    pieces = [*'0129-+.,eD "*{}=\n\0\xe9', "", "99999", "1e308", "inf"]
    for _ in range(400):
        characters = list((PLAIN, DRESSED)[rng.integers(2)])
        for place in rng.integers(len(characters), size=rng.integers(1, 4)):
            characters[place] = pieces[rng.integers(len(pieces))]
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FormatWarning)
            try:
                model = read("".join(characters), max_bytes=10**5)
            except FormatError:
                outcomes.add("refused")
                continue
            crlp.write(model, tmp_path / "copy.dat-s")
            assert numbers_of(crlp.read(tmp_path / "copy.dat-s", convex=True)) == numbers_of(model)
            outcomes.add("read")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("seed", [1, 2, 7])
def test_csdp_finds_the_optimum_of_a_written_model_with_bounds_and_equalities(tmp_path, seed):
    planted, path = planted_semidefinite(seed), tmp_path / "model.dat-s"
    model = crlp.ConvexProgram(planted.lp, None, planted.cones)
    optimum, lp = crlp.solve(model).objective, model.lp
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FormatWarning)
        crlp.write(model, path)
    assert crlp.solve(crlp.read(path, convex=True)).objective == pytest.approx(optimum, abs=1e-5)
    stated = program("csdp", path).partition("Dual objective value:")[2].split()[0]
    assert (-1) ** lp.maximize * float(stated) + lp.offset == pytest.approx(optimum, abs=1e-4)


def test_a_format_that_cannot_hold_the_model_writes_nothing(read, tmp_path):
    model = read(PLAIN)
    ball = crlp.SecondOrder(np.eye(2))
    for given, name, message in (
        (model, "out.mps", "cannot hold 1 semidefinite cone"),
        (crlp.ConvexProgram(model.lp, np.eye(2)), "out.dat-s", "a quadratic objective"),
        (crlp.ConvexProgram(model.lp, None, [ball]), "out.dat-s", "second-order cones"),
    ):
        with pytest.raises(FormatError, match=message):
            crlp.write(given, tmp_path / name)
        assert not (tmp_path / name).exists()
