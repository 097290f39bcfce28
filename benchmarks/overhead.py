"""What crlp costs where it cannot help.

Models: crlp.solve, on all its threads, against HiGHS called directly with its defaults, both from a
model in memory and for at most 10 s, as the total of each model's median of up to 5 runs by turns.
A model is slower if it takes over 1.25 times HiGHS's time plus 20 ms. Start-up: a median of 21.
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import compared, medians
from crlp.formats import read, write
from crlp.formats.suffixes import stem
from crlp.instances import build
from crlp.model import LinearProgram
from crlp.solving import solve
from crlp.study.measuring.measure import highs_alone
from crlp.study.plan import model_files


def _times(lp: LinearProgram) -> list[float]:
    tasks = partial(solve, lp, time_limit=10), partial(highs_alone, lp, time_limit=10)
    return medians(*tasks, repeats=5, seconds=1)


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    whole = np.zeros(2)
    for entry in models:
        times = {stem(path): _times(read(path)) for path in model_files([entry])}
        total = np.sum(list(times.values()), axis=0)
        slower = [f"{name} ({a / b:.2f})" for name, (a, b) in times.items() if a > 1.25 * b + 0.02]
        row = compared(f"solve {Path(entry).name}, {len(times)} models", "HiGHS", *total)
        yield {**row, "slower on": ", ".join(slower) or "none"}
        whole += total
    if len(models) > 1:
        yield compared("solve all of these", "HiGHS", *whole)
    with tempfile.TemporaryDirectory() as folder:
        write(build("example"), path := f"{folder}/small.mps")
        commands = (["-m", "crlp", "solve", path], ["-c", "import numpy, scipy.sparse, highspy"])
        run = partial(subprocess.run, check=True, capture_output=True, cwd=folder)
        start_up = medians(*(partial(run, [sys.executable, *c]) for c in commands), repeats=21)
    yield compared(
        "crlp solve on a small file", "importing numpy, scipy.sparse, highspy", *start_up
    )
