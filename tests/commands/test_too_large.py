"""What is too large is refused before it is built or held, and the message says what ran out."""

import errno
import gzip
import os
import subprocess
import sys
import tracemalloc
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from support import SMALL_LP, command

import crlp
from crlp.cli import main
from crlp.instances import graphs
from crlp.instances.catalogue import FAMILIES, SEMIDEFINITE_FAMILIES
from crlp.instances.incidence import subsets

HUGE = "1" + "0" * 400
ON_GRAPHS = ("colouring", "smokers", "sharing", "stable", "theta", "thetaprime")
GRAPHS = ("clique 6000", "path 20000000", "cycle 20000000", "grid 3000", "cube 21", "odd 13")
TOO_LARGE = {
    "cod": ["64 63", "21 3"],
    "codbt": ["64 64", "21 0"],
    "cov": ["10000000 5000000 3", "100000 100000 99999", "26 13 12", "28 28 27", f"{HUGE} 3 2"],
    "bibd": ["10000000 5000000 1", "100000 99999 1", "2000 1999 1"],
    **{name: ["1 64 2 32 1", f"1 64 {HUGE} 32 1"] for name in ("oa", "ca", "pa")},
    "sts": ["999999999", "8001"],
    "gridworld": [HUGE, "1300"],
    "delsarte": ["10000000 5000000", f"{HUGE} 3", f"300 3 {HUGE}"],
    "sherali_adams": ["sts27 100000000000", "sts135 3"],
    **{name: [*GRAPHS, "snark 12000004", "polarity 131"] for name in ON_GRAPHS},
}


@pytest.fixture
def refusal(tmp_path, monkeypatch, capsys):
    """The message of a command that fails on a machine with 2 GiB, and allocates under `most`."""
    monkeypatch.chdir(tmp_path)
    for module in ("runtime", "formats.text"):
        monkeypatch.setattr(f"crlp.{module}.memory_bytes", lambda: 2**31)

    def refusal(line, most=3e7):
        tracemalloc.start()
        try:
            code, peak = main(line.split()), tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
        assert code == 2 and peak < most
        return capsys.readouterr().err

    return refusal


def test_the_table_has_every_family_that_has_a_size():
    assert {*FAMILIES, *SEMIDEFINITE_FAMILIES} - set(TOO_LARGE) == {"example", "regenerating"}


@pytest.mark.parametrize("name", TOO_LARGE)
def test_a_generator_refuses_before_it_builds(name, refusal):
    suffix = "dat-s" if name in SEMIDEFINITE_FAMILIES else "mps"
    for parameters in TOO_LARGE[name]:
        message = refusal(f"generate {name} {parameters} -o model.{suffix}")
        assert any(words in message for words in ("the limit", "only 2.0 GiB", "too many"))


@pytest.mark.parametrize(
    ("make", "parameter"),
    [
        (graphs.clique, 7),
        (graphs.odd, 4),
        (graphs.flower_snark, 20),
        (graphs.path, 9),
        (graphs.cube, 4),
        (graphs.polarity, 5),
        (graphs.grid, 4),
        (graphs.grid, 2),
    ],
)
def test_a_graph_knows_its_size_beforehand(make, parameter):
    sizes = []
    graphs.numbered(make(parameter, check=sizes.append), sizes.append)
    assert sizes[0] == sizes[1]


@pytest.mark.parametrize("size", range(7))
def test_large_subsets_come_in_the_same_order_as_small_ones(size):
    assert subsets(6, size).tolist() == list(map(list, combinations(range(6), size)))


@pytest.mark.parametrize("filling", [b"\n", b" \r\n", b"* a b\n"])
@pytest.mark.parametrize(
    ("head", "line"),
    [
        (b"1\n1\n2\n1\n1 1 1 1 1\n", "info big.gz"),
        (b"a b\n", "generate stable big.gz"),
        (b"x 1\n", "lift small.lp folded.map big.gz"),
    ],
    ids=["sdpa", "edges", "solution"],
)
def test_a_text_that_is_held_whole_is_refused_while_it_unpacks(
    head, line, filling, refusal, tmp_path
):
    (tmp_path / "small.lp").write_text(SMALL_LP)
    main(["reduce", "small.lp", "-o", "folded.lp"])
    (tmp_path / "big.gz").write_bytes(gzip.compress(head) + gzip.compress(filling * 10**6) * 20)
    assert "big.gz: the file is too large for 2.0 GiB" in refusal(line, most=9e7)


@pytest.mark.parametrize("blocks", ["1\n3000", "1\n-9000000", "9\n" + "1000 " * 9])
def test_blocks_that_are_large_and_empty_are_refused(blocks, refusal, tmp_path):
    (tmp_path / "model").write_text(f"1\n{blocks}\n1\n1 1 1 1 1\n")
    assert "too large for what they hold" in refusal("solve model")


def test_a_block_of_that_order_is_read_if_it_is_used(refusal, tmp_path):
    entries = "".join(f"1 1 {k} {k} 1\n" for k in range(1, 1301))
    (tmp_path / "model").write_text(f"1\n1\n1300\n1\n{entries}")
    assert crlp.read("model", convex=True).cones.block_orders.tolist() == [1300]


def test_no_message_names_a_class_of_the_libraries(refusal, tmp_path, monkeypatch):
    def fail(*_, **__):
        raise MemoryError("std::bad_alloc")

    (tmp_path / "small.lp").write_text(SMALL_LP)
    with pytest.raises(MemoryError, match=r"^out of memory$"):
        crlp.solve(crlp.LinearProgram([1]), solver=fail)
    monkeypatch.setattr("crlp.formats.reading._model", fail)
    assert refusal("info small.lp").endswith("error: out of memory\n")


@pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's limits")
def test_the_kernel_says_that_it_is_out_of_memory():
    script = """
import resource, numpy, psutil, crlp.arrays
values = numpy.arange(2e7)
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 2**24, -1))
crlp.arrays.classify(values)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stderr.endswith("MemoryError: out of memory\n")


@pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's limits")
@pytest.mark.parametrize(
    "line",
    [
        "generate cod83 -o out.mps.gz",
        "generate theta petersen -o out.dat-s",
        "solve model.lp -o out.json",
        "reduce model.lp -o f.lp --map out.map",
    ],
)
def test_a_write_that_finds_no_room_names_its_file_and_leaves_none(line, tmp_path):
    import resource

    crlp.write(crlp.LinearProgram(np.arange(99)), tmp_path / "model.lp")
    done = command(
        *line.split(),
        cwd=tmp_path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200)),
    )
    assert f"out.{line.rpartition('out.')[2]}: {os.strerror(errno.EFBIG)}" in done.stderr
    assert (done.returncode, [path.name for path in tmp_path.iterdir()]) == (2, ["model.lp"])


@pytest.mark.skipif(sys.platform != "linux", reason="it needs /dev/full")
def test_a_full_disk_behind_standard_output_is_named():
    with Path("/dev/full").open("w") as full:
        line = [sys.executable, "-m", "crlp", "generate"]
        done = subprocess.run(line, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.stderr == "crlp: error: standard output: No space left on device\n"
