"""The reader sees a file through a moving window, and on damaged bytes it only ever refuses."""

import gzip
import os
import random
import signal
import subprocess
import sys
import warnings

import numpy as np
import pytest
from support import ROOT, SMALL_LP, SMALL_MPS, numbers_of

import crlp
from crlp.formats import FormatError, FormatWarning, text
from crlp.formats.packing import PIECE
from crlp.formats.reading import read_model
from crlp.kernel import native

SEEDS = [path.read_bytes() for path in sorted(ROOT.glob("tests/fuzz/seeds/*"))]


def outcome(content, size):
    def start():
        return (content[k : k + size] for k in range(0, len(content), size))

    try:
        return repr(native.read(start, 1)).split("'notes'")[0]
    except ValueError as error:
        return str(error).split(" (near")[0]  # the window may hold less of the line


def mutated(content, rng):
    for _ in range(rng.randint(1, 3)):
        at, other = rng.randrange(len(content) + 1), rng.choice(SEEDS)
        start = rng.randrange(len(other))
        new = [b"", rng.randbytes(1), other[start : start + rng.randint(1, 30)], b"\n", b" " * 70]
        content = content[:at] + rng.choice(new) + content[at + rng.choice([0, 0, 1, 1, 9]) :]
    return content


@pytest.mark.parametrize("seed", range(len(SEEDS)))
def test_where_the_pieces_are_cut_changes_nothing(seed):
    rng = random.Random(seed)
    assert "'matrix'" in outcome(SEEDS[seed], 10**6)
    for content in (SEEDS[seed], *(mutated(SEEDS[seed], rng) for _ in range(60))):
        assert len({outcome(content, size) for size in (1, 7, 67, 10**6)}) == 1, content


@pytest.mark.parametrize("seed", range(len(SEEDS)))
def test_a_mutated_file_is_refused_or_gives_a_valid_model(tmp_path, seed):
    rng, refusals = random.Random(seed), []
    for _ in range(250):
        (tmp_path / "a").write_bytes(mutated(SEEDS[seed], rng))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", FormatWarning)
            try:
                model = crlp.read(tmp_path / "a", convex=True)
            except FormatError:
                refusals.append(True)
                continue
            refusals.append(False)
            lp = model.lp if isinstance(model, crlp.ConvexProgram) else model
            bounds = lp.row_lower, lp.row_upper, lp.col_lower, lp.col_upper
            checked = crlp.LinearProgram(lp.c, lp.A.toarray(), *bounds, lp.maximize, lp.offset)
            crlp.write(lp, tmp_path / "b.lp")
            assert numbers_of(checked) == numbers_of(lp) == numbers_of(crlp.read(tmp_path / "b.lp"))
    assert any(refusals) and not all(refusals)


@pytest.mark.parametrize("threads", ["1", "2"])
@pytest.mark.parametrize("pack", [bytes, lambda content: gzip.compress(content, 0)])
@pytest.mark.parametrize(
    "content",
    [
        SMALL_LP.replace("Bounds", "\\ " + "x" * 9 * PIECE + "\nBounds"),
        SMALL_LP.replace("Bounds", "\\* a\n" + "x <= 0\n" * PIECE + "*\\\nBounds"),
        SMALL_LP.replace("Bounds", "\\* open\n" * PIECE + "Bounds"),
        SMALL_LP.replace("+ y", "+" + " " * 3 * PIECE + "y"),
        SMALL_MPS.replace("RHS", "*" + "x" * 3 * PIECE + "\nRHS"),
        SMALL_MPS.replace("hours 4", "hours" + " " * 3 * PIECE + "4 $" + " x" * PIECE),
        ("*\n" * PIECE + SMALL_MPS).replace("\n", "\r\n")[1:],
        SMALL_MPS.replace(" y ", " " + "é" * PIECE + " "),
    ],
    ids=range(8),
)
def test_enormous_lines_and_comments_are_read(read, monkeypatch, content, pack, threads):
    monkeypatch.setenv("CRLP_THREADS", threads)
    assert numbers_of(read(pack(content.encode()))) == numbers_of(read(SMALL_LP))


def test_line_numbers_count_any_line_ends_across_pieces(read):
    with pytest.raises(FormatError, match=f"line {PIECE + 11}:"):
        read(("*\n" * PIECE + SMALL_MPS.replace("hours 4", "hours ?")).replace("\n", "\r\n"))


def test_a_late_byte_decides_the_encoding_of_the_whole_file(read):
    content = SMALL_LP.replace(" x", " Ã©").replace("End", "\\" + " " * PIECE + "é\nEnd")
    with pytest.warns(FormatWarning, match="Windows-1252"):
        assert read(content.encode("cp1252")).col_names == ("Ã©", "y")


@pytest.mark.parametrize("threads", ["1", "2"])
def test_progress_is_reported_and_ctrl_c_stops_a_read(tmp_path, monkeypatch, threads):
    monkeypatch.setenv("CRLP_THREADS", threads)
    (tmp_path / "a").write_text("*\n" * 40 * PIECE + SMALL_MPS)
    shares = []

    def progress(share):
        shares.append(share)
        if len(shares) == 5:
            os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        read_model(tmp_path / "a", text.MAX_BYTES, progress)
    assert (np.diff(shares) > 0).all() and shares[-1] < 0.9


PEAK = """
import re, sys, crlp
def peak(): return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
before = peak(); crlp.read(sys.argv[1]); print(peak() - before)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize(
    ("content", "mark"), [(SMALL_LP, b"\\"), (SMALL_MPS, b"*")], ids=["lp", "mps"]
)
def test_a_packed_file_is_never_held_whole(tmp_path, content, mark):
    head, tail = content.encode().rsplit(b"\nE", 1)
    filler = gzip.compress(b"x" * 2**20) * 150
    packed = gzip.compress(head + b"\n" + mark) + filler + gzip.compress(b"\nE" + tail)
    (tmp_path / "a").write_bytes(packed)
    assert int(subprocess.check_output([sys.executable, "-c", PEAK, tmp_path / "a"])) < 2**25
