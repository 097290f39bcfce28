"""Iterated, scaled and adaptive folding, against plain.

Sizes are of rows, columns and nonzeros together, over those that plain folding leaves. "Scaled over
plain" is the time of reduce, and "memory" the rise in the peak size of a fork, plus 1 MB. "Adaptive
speed-up" is of solve, for at most 20 s. Times are medians of up to 5 interleaved runs. The last row
has the geometric means.
"""

import statistics
from collections.abc import Iterator, Sequence
from functools import partial

from benchmarks.timing import in_fresh_fork, medians
from crlp.formats import read
from crlp.formats.suffixes import stem
from crlp.instances import build
from crlp.model import LinearProgram
from crlp.reduction import reduce
from crlp.solving import solve
from crlp.study.plan import model_files
from crlp.study.presenting.render import figures


def _size(lp: LinearProgram, **options: bool) -> int:
    return max(reduce(lp, **options).lp.size, 1)  # type: ignore[arg-type]


def _measured(lp: LinearProgram) -> dict[str, float]:
    plain, scaled = partial(_size, lp), partial(_size, lp, scaled=True)
    (size, plain_bytes), (scaled_size, scaled_bytes) = map(in_fresh_fork, (plain, scaled))
    folding = medians(plain, scaled, repeats=5, seconds=0.3)
    solves = (partial(solve, lp, adaptive=choice, time_limit=20) for choice in (False, True))
    without, adaptive = medians(*solves, repeats=5, seconds=0.7)
    return {
        "iterated size": _size(lp, iterate=True) / size,
        "scaled size": scaled_size / size,
        "scaled over plain": folding[1] / folding[0],
        "memory": (scaled_bytes + 1e6) / (plain_bytes + 1e6),
        "solve seconds": without,
        "adaptive seconds": adaptive,
        "adaptive speed-up": without / adaptive,
    }


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    found = {stem(path): _measured(read(path)) for path in model_files(models)}
    found = found or {"cov1054sb": _measured(build("cov1054sb"))}
    keys = next(iter(found.values()))
    found["all"] = {
        key: statistics.geometric_mean(row[key] for row in found.values()) for key in keys
    }
    for name, row in found.items():
        yield {"model": name, **{key: figures(value) for key, value in row.items()}}
