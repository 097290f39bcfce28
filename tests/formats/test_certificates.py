"""Certificates, against a checker that shares no code with crlp."""

from fractions import Fraction

import pytest
import rational_models
import vipr
from numpy import inf

import crlp
from crlp import LinearProgram


def certificate(lp, folder, **options):
    crlp.write_certificate(lp, crlp.solve(lp, exact=True, **options), folder / "proof.vipr")
    return (folder / "proof.vipr").read_text()


@pytest.mark.parametrize("kind", rational_models.KINDS)
@pytest.mark.parametrize("seed", range(25))
def test_a_certificate_states_the_original_model_and_proves_its_verdict(tmp_path, kind, seed):
    c, A, row_lower, row_upper, col_lower, col_upper, maximize = parts = kind(seed)
    offset = Fraction(seed % 3, 7)
    lp = LinearProgram(*parts, offset)
    found = crlp.solve(lp, exact=True, scaled=True)
    if found.status == "unbounded":
        with pytest.raises(ValueError, match="cannot state that a model is unbounded"):
            crlp.write_certificate(lp, found, tmp_path / "proof.vipr")
        assert not list(tmp_path.iterdir())
        return
    text = certificate(lp, tmp_path, scaled=True)
    proved = vipr.verified(text)
    assert proved.range == ([found.exact.objective] * 2 if found.status == "optimal" else [])
    assert ("OBJ max" in text) == maximize
    assert proved.objective == {j: cost for j, cost in enumerate([*c, offset]) if cost}

    lines = [{j: 1} for j in range(len(c))] + [{len(c): 1}] * bool(offset)
    lines += [{j: a for j, a in enumerate(row) if a} for row in A]
    lower, upper = (
        [*cols, *[1] * bool(offset), *rows]
        for cols, rows in ((col_lower, row_lower), (col_upper, row_upper))
    )
    wanted = []
    for terms, low, high in zip(lines, lower, upper, strict=True):
        sides = [(0, low)] if low == high else [(1, low), (-1, high)]
        wanted += [(sense, side, terms) for sense, side in sides if abs(side) != inf]
    assert [(each.sense, each.side, each.terms) for each in proved.constraints] == wanted


@pytest.mark.parametrize(
    "lp",
    [
        LinearProgram([1, 2], [[3, 3]], 2, 2, 0.1, [0.5, inf], offset=7),
        LinearProgram([1, 1], [[1, 2], [3, 1]], row_upper=[4, 5], col_lower=-inf, maximize=True),
        LinearProgram([0], [[3], [2]], [1, -inf], [inf, 0.5], -inf),
    ],
)
def test_the_checker_refuses_a_file_with_any_number_of_the_proof_spoiled(tmp_path, lp):
    text = certificate(lp, tmp_path)
    vipr.verified(text)
    model, proof = text.split("RTP")
    words = proof.split()
    numbers = [k for k, word in enumerate(words) if word[-1].isdigit()]
    for k in numbers:
        refusals = 0
        for change in (1, -1):  # a claim that is made weaker still holds
            spoiled = [*words[:k], str(Fraction(words[k]) + change), *words[k + 1 :]]
            try:
                vipr.verified(" ".join([model, "RTP", *spoiled]))
            except vipr.Refused:
                refusals += 1
        assert refusals, words[k]
    for spoiled in (text[:-12], text.replace(" G ", " L "), text.replace(" L ", " G ")):
        if spoiled != text:
            with pytest.raises(vipr.Refused):
                vipr.verified(spoiled)


@pytest.mark.parametrize(
    "lp",
    [
        LinearProgram([]),
        LinearProgram([0], col_lower=-inf),
        LinearProgram([1, 1], col_lower=[0, 2], col_upper=1, offset=1),
        LinearProgram([1], [[0], [1]], [-1, 3], [1, 2]),
        LinearProgram(
            [1] * 5,
            [[1] * 5] * 2,
            1,
            row_names=["%", "%"],
            col_names=["a b", "a_b", "", "é\n", "OBJ"],
        ),
    ],
)
def test_empty_models_crossed_bounds_and_odd_names(tmp_path, lp):
    names = vipr.verified(certificate(lp, tmp_path)).names
    assert len(set(names) - {"crlp_constant"}) == lp.num_cols


def test_no_certificate_is_written_without_a_proof_of_this_model(tmp_path):
    lp, other = (LinearProgram([1], [[3]], side) for side in (1, 2))
    (path := tmp_path / "proof.vipr").write_text("kept")
    for solution, message in (
        (crlp.solve(lp), "solve with exact=True"),
        (crlp.solve(other, exact=True), "proves nothing about this model"),
        (crlp.solve(lp, exact=True, time_limit=0), "the status is time_limit"),
    ):
        with pytest.raises(ValueError, match=message):
            crlp.write_certificate(lp, solution, path)
    assert path.read_text() == "kept"
