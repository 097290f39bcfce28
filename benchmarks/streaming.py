"""Time and memory of reading, by the size of the file.

Growth is the time per byte at the large size over that at the small one. Memory is at the large
size: the rise in the peak resident size of a fresh fork, next to the size of the finished model
with its names.
"""

import gzip
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks import matrices
from benchmarks.timing import in_fresh_fork
from crlp.formats import read, write
from crlp.formats.model_arrays import model_arrays
from crlp.instances import build
from crlp.model import LinearProgram
from crlp.study.presenting.render import figures


def _model(path: Path, size: float, nonzero_bytes: int, prefix: str = "") -> None:
    A = matrices.random(size / nonzero_bytes)
    names = [f"{prefix}n{k}" for k in range(A.shape[0])]
    write(LinearProgram(np.ones(A.shape[1]), A, 1, row_names=names, col_names=names), path)


def _packed(path: Path, size: float) -> None:
    _model(plain := path.with_suffix(""), size, 29)
    with plain.open("rb") as source, gzip.open(path, "wb", compresslevel=1) as target:
        shutil.copyfileobj(source, target)
    plain.unlink()


def _one_line(path: Path, size: float) -> None:
    _model(path, size, 15)
    head, rows = path.read_bytes().split(b"Subject To\n")
    path.write_bytes(head + b"Subject To\n" + rows.replace(b"\n ", b" "))


def _padded(path: Path, size: float, padding: bytes) -> None:
    write(build("example"), path)
    head, _, end = path.read_bytes().rstrip().rpartition(b"\n")
    path.write_bytes(b"\n".join([head, padding * int(size / len(padding)), end]))


_FILES: dict[str, tuple[str, Callable[[Path, float], None]]] = {
    "MPS": ("mps", partial(_model, nonzero_bytes=29)),
    "gzipped MPS": ("mps.gz", _packed),
    "LP": ("lp", partial(_model, nonzero_bytes=15)),
    "LP, all rows on one line": ("lp", _one_line),
    "MPS, one enormous comment": ("mps", partial(_padded, padding=b"* x")),
    "MPS, sections of comments": ("mps", partial(_padded, padding=b"BOUNDS\n" + b"* note\n" * 9)),
    "LP, block comments": ("lp", partial(_padded, padding=b"\\* a\n b *\\ \\* open\n" * 3)),
    "MPS, names that differ at the end": (
        "mps",
        partial(_model, nonzero_bytes=250, prefix="x" * 100),
    ),
}


def _read(path: Path) -> tuple[float, int]:
    start = time.perf_counter()
    lp = read(path, max_bytes=2**32)
    seconds = time.perf_counter() - start
    names = (lp.row_names or (), lp.col_names or ())
    size = sum(sys.getsizeof(side) + sum(map(sys.getsizeof, side)) for side in names)
    return seconds, size + sum(array.nbytes for array in model_arrays(lp).values())


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    for name, (suffix, make) in _FILES.items():
        speeds = []
        for size in (7e7 * scale, 7e8 * scale):
            with tempfile.TemporaryDirectory() as folder:
                make(path := Path(folder, f"model.{suffix}"), size)
                size = size if suffix.endswith("gz") else path.stat().st_size
                (seconds, model_bytes), rise = in_fresh_fork(partial(_read, path))
            speeds.append(size / 1e6 / seconds)
        yield {
            "file": name,
            "large MB": figures(size / 1e6),
            "MB/s, small": figures(speeds[0]),
            "MB/s, large": figures(speeds[1]),
            "growth": figures(speeds[0] / speeds[1]),
            "model MB": f"{model_bytes / 1e6:.0f}",
            "peak MB": f"{rise / 1e6:.0f}",
        }
