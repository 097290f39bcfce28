"""What crlp costs where it cannot help.

The models are those that do not fold to half. crlp.solve, on all its threads, runs against HiGHS
called directly with its defaults, both from a model in memory and for at most 10 s. Times are
medians of up to 5 interleaved runs, and of 21 for the start-up.
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial

from benchmarks.timing import compared, medians
from crlp.formats import read, write
from crlp.formats.suffixes import stem
from crlp.instances import build
from crlp.model import LinearProgram
from crlp.reduction import reduce
from crlp.solving import solve
from crlp.study.measuring.measure import highs_alone
from crlp.study.plan import model_files


def _times(lp: LinearProgram) -> list[float]:
    tasks = partial(solve, lp, time_limit=10), partial(highs_alone, lp, time_limit=10)
    return medians(*tasks, repeats=5, seconds=1)


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    for path in model_files(models):
        lp = read(path)
        if 2 * reduce(lp).lp.size > lp.size:
            yield compared(f"solve {stem(path)}", "HiGHS", *_times(lp))
    with tempfile.TemporaryDirectory() as folder:
        write(build("example"), small := f"{folder}/small.mps")
        commands = (["-m", "crlp", "solve", small], ["-c", "import numpy, scipy.sparse, highspy"])
        run = partial(subprocess.run, check=True, capture_output=True, cwd=folder)
        start_up = medians(*(partial(run, [sys.executable, *c]) for c in commands), repeats=21)
    yield compared(
        "crlp solve on a small file", "importing numpy, scipy.sparse, highspy", *start_up
    )
