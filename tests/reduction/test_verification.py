"""The verifier passes right folds, and names what a wrong one changes."""

from dataclasses import replace

import numpy as np
import planted
import planted_convex
import pytest
from scipy import sparse
from support import SHARED, read_quietly, shared_rows

import crlp
from crlp.model import ConvexProgram
from crlp.reduction import Reduction, convex, methods
from crlp.reduction.maps import Axis
from crlp.reduction.verification import mismatch


@pytest.fixture
def verdicts(monkeypatch):
    found = []
    for module in (methods, convex):
        monkeypatch.setattr(
            module, "is_verified", lambda *steps: not found.append(mismatch(*steps))
        )
    return found


@pytest.mark.parametrize("seed", range(40))
def test_no_fold_of_a_planted_model_is_refused(seed, verdicts):
    rng = np.random.default_rng(seed)
    make = planted_convex.planted_semidefinite if seed % 2 else planted_convex.planted_convex
    for model, disguised in (
        (planted.planted_lp(seed), planted.disguised),
        (make(seed, signed=seed % 3 == 0), planted_convex.disguised),
    ):
        assert not mismatch(crlp.reduce(model))
        crlp.reduce(disguised(model, rng), scaled=True, iterate=True)
    assert not any(verdicts)


@pytest.mark.parametrize("row", shared_rows("real/expected.csv", "t"))
def test_no_fold_of_these_public_models_is_refused(row, verdicts):
    lp = read_quietly(SHARED / "real" / row["file"])
    crlp.reduce(lp, scaled=True, iterate=True)
    assert not any(verdicts) and not mismatch(crlp.reduce(lp))


def mirrored(huge=1e15):
    """x1 is the complement of x0, x2 is its own, x3 is an integer and x4 has a huge bound.

    Row 1 is -2 times what row 0 says of x0, and row 2 always holds.
    """
    return crlp.LinearProgram(
        [1, -1, 0, 2, 1],
        [[1, 0, 1, 1, 1], [0, 2, 2, -2, -2], [1, 1, 0, 0, 0]],
        [5, -np.inf, 7],
        [np.inf, 12, 9],
        [0, 0, 0, 0, 4],
        [8, 8, 3, 5, huge],
        integrality=[0, 0, 0, 1, 0],
    )


def with_number(model, part, place, change):
    """The model with one number changed. The parts are those of `lp`, and Q, G and h."""
    if not isinstance(model, ConvexProgram):
        values = getattr(model, part)
        values = values.toarray() if part == "A" else np.array(values)
        values[place] += change
        return model.derive(**{part: sparse.csr_array(values) if part == "A" else values})
    arrays = {"Q": model.hessian.toarray(), "G": model.cones.A.toarray(), "h": model.cones.b.copy()}
    if part not in arrays:
        return model.with_lp(with_number(model.lp, part, place, change))
    arrays[part][place] += change
    cones = model.cones.with_rows(sparse.csr_array(arrays["G"]), arrays["h"])
    return ConvexProgram.adopt(model.lp, sparse.csr_array(arrays["Q"]), cones)


@pytest.mark.parametrize(
    ("part", "place", "change", "named"),
    [
        ("col_lower", 1, 1e-9, "a bound"),
        ("col_lower", 4, 1e-9, "a bound"),
        ("col_upper", 4, 1e4, "a bound"),
        ("col_upper", 2, -2, "a bound"),
        ("col_upper", 1, np.inf, "a bound"),
        ("row_upper", 1, 1e-9, "a side of a row"),
        ("row_lower", 2, 1 + 1e-9, "a side of a row"),
        ("A", (1, 4), 1e-9, "a row"),
        ("A", (2, 4), 1e-16, "a row"),
        ("A", (2, 0), 1e-9, "a row"),
        ("c", 1, 1e-9, "a cost"),
        ("c", 2, 1e-16, "a cost"),
        ("offset", (), 1e-9, "the offset"),
        ("integrality", 4, True, "the integer variables"),
        ("maximize", (), True, "the sense"),
    ],
)
def test_a_fold_does_not_pass_for_that_of_another_linear_program(part, place, change, named):
    r = crlp.reduce(mirrored(), scaled=True)
    assert (r.cols.tolist(), r.rows.tolist(), mismatch(r)) == ([0, 0, -1, 1, 2], [0, 0, -1], "")
    assert mismatch(replace(r, original=with_number(r.original, part, place, change))) == named


def by_hand(lp, folded, rows, cols, shift=None):
    """A plain fold with any classes, of which -1 is none."""
    axes = []
    for classes in (np.array(rows, dtype=np.int32), np.array(cols, dtype=np.int32)):
        axes.append(Axis(classes, (classes >= 0) / np.bincount(classes + 1)[classes + 1]))
    return Reduction(lp, folded, *axes, shift)


def test_a_huge_shift_excuses_no_dropped_row():
    lp = crlp.LinearProgram([0, 0], [[1, -1]], 3, 3, 0, 1e15)
    r = by_hand(lp, crlp.LinearProgram([]), [-1], [-1, -1], np.full(2, 5e14))
    assert mismatch(r) == "a side of a row"


def test_a_huge_shift_excuses_no_bound():
    lp = crlp.LinearProgram([1, 1], None, col_lower=[-1e15, 1], col_upper=np.inf)
    folded = crlp.LinearProgram([2], col_lower=-1e15, offset=1e15)
    assert mismatch(by_hand(lp, folded, [], [0, 0], np.array([0, 1e15]))) == "a bound"


def test_equal_sums_of_rows_are_not_enough():
    lp = crlp.LinearProgram([1, 1], [[1, 3]], 4)
    assert mismatch(by_hand(lp, crlp.LinearProgram([2], [[4]], 4), [0], [0, 0])) == "a column"


def test_a_row_that_stands_for_none_is_refused():
    lp = crlp.LinearProgram([1, 1])
    assert mismatch(by_hand(lp, crlp.LinearProgram([2], [[1]], 4), [], [0, 0]))


def curved():
    """Two variables in a disc, and in a block with a third line. The second is negated."""
    disc = crlp.SecondOrder([[0, 0], [1, 0], [0, 1]], [9, -1, 1])
    entries = np.zeros((3, 3, 2))
    entries[0, 1:] = entries[1:, 0] = np.diag([1, -1])
    block = crlp.Semidefinite(entries.reshape(9, 2), 7 * np.eye(3))
    lp = crlp.LinearProgram([1, -1], None, col_lower=[0, -1e15], col_upper=[1e15, 0])
    return ConvexProgram(lp, [[2, 1], [1, 2]], [disc, block])


@pytest.mark.parametrize(
    ("side", "part", "place", "named"),
    [
        ("original", "Q", (1, 1), "Q"),
        ("original", "c", 1, "a cost"),
        ("original", "h", 2, "a constant of a cone"),
        ("original", "G", (2, 1), "a row of a cone"),
        ("lp", "Q", (0, 0), "Q"),
        ("lp", "h", 0, "a folded cone"),
        ("lp", "G", (1, 0), "a folded cone"),
        ("lp", "row_lower", 0, "a folded cone"),
    ],
)
def test_a_fold_does_not_pass_for_that_of_another_convex_program(side, part, place, named):
    r = crlp.reduce(curved(), scaled=True)
    assert (r.lp.num_cols, mismatch(r)) == (1, "")
    changed = with_number(getattr(r, side), part, place, 1e-9)
    assert mismatch(replace(r, **{side: changed})) == named


def test_like_rows_in_unlike_cones_are_refused(monkeypatch):
    def ball(*variables):
        return crlp.SecondOrder(np.eye(6)[[5, *variables], :5], np.eye(len(variables) + 1)[0])

    model = ConvexProgram(crlp.LinearProgram(-np.ones(5)), None, [ball(0, 3), ball(1, 2, 4)])
    monkeypatch.setattr(convex.Stack, "seen_by", lambda stack, source: source)
    assert mismatch(crlp.reduce(model)) == "the shape of a cone"


def test_a_tail_that_is_folded_without_its_root_is_refused(monkeypatch):
    monkeypatch.setattr(crlp.cones.second_order.np, "sqrt", lambda repeats: 1.0 * repeats)
    ball = crlp.SecondOrder(np.eye(4, 3, k=-1), np.eye(4)[0])
    r = crlp.reduce(ConvexProgram(crlp.LinearProgram(-np.ones(3)), None, [ball]))
    assert mismatch(r) == "the shape of a folded cone"


@pytest.mark.parametrize("Q", [None, np.eye(4)])
def test_a_wrong_guess_costs_only_the_complements(Q, caplog):
    """As seen from the centre, 1e-9 and 1.001e-9 are the same side."""
    caplog.set_level("INFO", "crlp")
    bounds = [0, 0, 0, -1000], [1000, 1000, 1000, 0]
    lp = crlp.LinearProgram([1, 1, 2, -2], np.eye(2, 4), [1e-9, 1.001e-9], np.inf, *bounds)
    r = crlp.reduce(lp if Q is None else ConvexProgram(lp, Q), scaled=True)
    assert r.cols.tolist() == [0, 1, 2, 2]
    assert "it changes a side of a row" in caplog.text


@pytest.mark.parametrize("module", [methods, convex])
def test_the_plain_fold_is_kept_if_no_guess_is_verified(module, monkeypatch):
    monkeypatch.setattr(module, "is_verified", lambda *steps: False)
    lp = crlp.LinearProgram([1, 1, -1], col_lower=-1, col_upper=1)
    r = crlp.reduce(lp if module is methods else ConvexProgram(lp, np.eye(3)), scaled=True)
    assert r.cols.tolist() == [0, 0, 1]
