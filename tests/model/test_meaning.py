"""Which rational each number of a model means."""

import pickle
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import gmpy2
import numpy as np
import pytest
from scipy import sparse

import crlp
from crlp import LinearProgram
from crlp.formats import FormatWarning
from crlp.model.meaning import meaning

ODD = 2**60 + 1


def optimum(lp):
    return crlp.solve(lp, exact=True).exact.objective


def test_a_decimal_of_up_to_fifteen_digits_means_itself():
    rng = np.random.default_rng(0)
    for digits, exponent in rng.integers([1, -300], [16, 290], (3000, 2)):
        text = f"{rng.integers(-(10**digits) + 1, 10**digits)}e{exponent}"
        assert meaning(float(text)) == Fraction(text)


def test_a_simple_fraction_means_itself_even_if_a_longer_decimal_rounds_to_it():
    assert all(meaning(p / q) == Fraction(p, q) for p in range(-120, 120) for q in range(1, 120))
    assert all(meaning(1 / k) == Fraction(1, k) for k in range(1, 10_001))


def test_no_two_doubles_mean_the_same():
    rng = np.random.default_rng(0)
    bits = rng.integers(0x7FEF << 48, size=2000).view(np.float64)
    for centre in [*bits, *rng.random(500), 1 / 3, 0.3, 2.0**53, 1e23, 5e-324, 0.0]:
        for double in (np.nextafter(centre, -1), centre, np.nextafter(centre, np.inf)):
            assert float(meaning(float(double))) == double


@pytest.mark.parametrize(
    "number",
    [
        ODD,
        np.int64(ODD),
        gmpy2.mpz(ODD),
        10**22 + 1,
        3**700,
        Fraction(1, ODD),
        Fraction(1, 3**700),
        Decimal("0.1234567890123456789"),
    ],
    ids=range(8),
)
def test_a_number_that_a_double_cannot_hold_is_kept_in_every_part(number):
    value = Fraction(str(number))
    models = {
        value: [
            LinearProgram([number, 0.5], col_lower=[1, 0]),
            LinearProgram([1, 0.5], col_lower=[number, 0.0]),
            LinearProgram([1], [[1]], row_lower=number),
            LinearProgram([1], [[1]], row_upper=number, maximize=True),
            LinearProgram([1], col_upper=np.array([number]), maximize=True),
            LinearProgram([1], offset=number),
        ],
        1 / value: [LinearProgram([1, 1], [[number, -0.5]], row_lower=1)],
    }
    for wanted, lps in models.items():
        for lp in lps:
            assert optimum(lp) == optimum(lp.to_inequality_form()) == wanted
            assert optimum(pickle.loads(pickle.dumps(lp))) == wanted


@pytest.mark.parametrize(
    "form", [sparse.coo_array, sparse.csr_array, sparse.lil_array, sparse.csc_matrix]
)
def test_long_integers_of_a_sparse_matrix_are_kept(form):
    assert optimum(LinearProgram([1, 1], form(np.array([[ODD, 3]])), 1)) == Fraction(1, ODD)


@pytest.mark.parametrize(
    ("entries", "total"),
    [
        ([0.1, 0.2], "3/10"),
        ([1 / 3, 0.1], "13/30"),
        ([1e20, 1e-20, -1e20], "1e-20"),
        ([2**53, 1], 2**53 + 1),
    ],
)
def test_repeated_entries_mean_their_sum(entries, total):
    places = [0] * len(entries)
    lp = LinearProgram([1], sparse.coo_array((entries, (places, places))), row_lower=1)
    assert optimum(lp) == 1 / Fraction(total)


def test_only_exact_solving_takes_a_number_beyond_doubles():
    with pytest.raises(ValueError, match=r"c holds a number beyond 1e308.*exact=True"):
        crlp.solve(LinearProgram([10**400]))
    assert crlp.solve(LinearProgram([1], col_upper=10**400)).status == "optimal"


MPS = (
    "NAME\nROWS\n N cost\n {} a\nCOLUMNS\n x cost {} a {}\nRHS\n r a {}\nRANGES\n r a {}\nENDATA\n"
)


@pytest.mark.filterwarnings("ignore:.*more than once")
@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (MPS.format("G", -1, 1, 0.1, 0.2), "-3/10"),
        (MPS.format("L", 1, 1, 0.3, 0.1), "1/5"),
        (MPS.format("E", 1, 1, 1, -1e-30), 1 - Fraction("1e-30")),
        ("min 0.1 x + 0.2 x + 0.4 x\nbounds\nx >= 1\nend", "7/10"),
        ("min x + 0.1 + 0.2\nend", "3/10"),
        ("min x\nst\n0.1 x + y + 0.2 x >= 1\nbounds\ny = 0\nend", "10/3"),
        ("min x\nuser cuts\n0.1 x + 0.2 x >= 0\nst\nx >= 1\nend", "1"),
        ("min x\nst\nx - 1e-30 >= 1\nend", 1 + Fraction("1e-30")),
        ("min x\nst\nx >= 1.500000000000000000000\nend", "3/2"),
        ("min x\nst\nx >= 1152921504606846976\nend", 2**60),
    ],
)
def test_what_a_reader_adds_up_is_added_exactly(tmp_path, text, wanted, recwarn):
    (tmp_path / "model").write_text(text)
    assert optimum(crlp.read(tmp_path / "model")) == Fraction(wanted)
    assert not [warning for warning in recwarn if "rounded" in str(warning.message)]


@pytest.mark.parametrize(
    "text",
    [
        "min {} x\nend",
        "min y + {} x + z\nst\nx + y + z >= 1\nend" + " " * 200,
        "min x\nst\nx >= {}\nend",
        "min x\nbounds\nx >= {}\nend",
        *(MPS.format("G", *("{}" if k == place else 1 for k in range(4))) for place in range(4)),
    ],
)
@pytest.mark.parametrize(
    "number", ["9007199254740993", "0.1000000000000000000001", "1e-400", "0.3333333333333333"]
)
def test_a_rounded_number_of_a_file_gets_a_warning(tmp_path, text, number):
    (tmp_path / "model").write_text(text.format(number))
    lp = crlp.read(tmp_path / "model")
    with pytest.warns(FormatWarning, match=rf"line \d+: {number} was rounded to .*another model"):
        crlp.solve(lp, exact=True)


@pytest.mark.parametrize(
    "text",
    [
        "max x\nst\n a: 1e20 x <= 3e20\nend",
        "max x\nbounds\n x <= 1e25\nend",
        MPS.format("G", -1, 1, 9e19, 9e19),
    ],
)
def test_a_huge_bound_of_a_file_gets_a_warning(tmp_path, text):
    (tmp_path / "model").write_text(text)
    with pytest.warns(FormatWarning, match="bound of [ax] is beyond 1e20"):
        crlp.solve(crlp.read(tmp_path / "model"), exact=True)


def test_a_huge_double_gets_a_warning_unless_it_is_a_usual_infinity(recwarn):
    assert optimum(LinearProgram([1, 1, 1], col_upper=[1e20, 1e30, 10**25])) == len(recwarn) == 0
    with pytest.warns(FormatWarning, match="col_upper has a double beyond 1e20"):
        optimum(LinearProgram([1], col_upper=1e25))


@pytest.mark.parametrize(
    "A",
    [
        [[str(ODD), "0.5"]],
        [[np.array(ODD), 0.5]],
        [[gmpy2.mpfr(ODD, 100), 0.5]],
    ],
    ids=range(3),
)
def test_no_container_rounds_a_long_integer(A):
    assert optimum(LinearProgram([1, 1], A, 1)) == Fraction(1, ODD)


def test_a_data_frame_does_not_round_a_long_integer():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"a": [ODD], "b": [0.5]})
    assert optimum(LinearProgram([1, 1], frame, 1)) == Fraction(1, ODD)


def test_a_copy_with_changes_keeps_the_numbers_of_its_unchanged_parts():
    lp = LinearProgram([ODD], [[1]], row_lower=1)
    assert optimum(replace(lp, name="other")) == ODD
    assert optimum(replace(lp, row_lower=ODD)) == ODD**2
    assert optimum(replace(lp, c=[3])) == 3


@pytest.mark.parametrize("name", ["a.mps", "a.lp"])
def test_a_range_keeps_its_meaning_through_our_own_files(tmp_path, name, recwarn):
    crlp.write(LinearProgram([1, -1], np.eye(2), [0.1, 1e-20], [0.3, 1]), tmp_path / name)
    assert optimum(crlp.read(tmp_path / name)) == Fraction(-9, 10)
    crlp.write(LinearProgram([-1], [[1]], 0.1, 0.3), tmp_path / name)
    assert (optimum(crlp.read(tmp_path / name)), len(recwarn)) == (Fraction(-3, 10), 0)


def test_writing_kept_numbers_gets_a_warning(tmp_path, recwarn):
    crlp.write(LinearProgram([Fraction(1, 4), 2**60]), tmp_path / "a.lp")
    assert not recwarn
    with pytest.warns(FormatWarning, match="a double cannot hold"):
        crlp.write(crlp.instances.delsarte(64, 12), tmp_path / "a.lp")
    with pytest.warns(FormatWarning, match="rounded"):
        crlp.write(LinearProgram([Fraction(3, 10) + Fraction(1, 10**30)]), tmp_path / "a.mps")
    with pytest.warns(FormatWarning, match="rounded when this file was written"):
        optimum(crlp.read(tmp_path / "a.mps"))
