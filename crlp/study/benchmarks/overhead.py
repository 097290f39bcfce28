"""What crlp costs where it cannot help.

Models: crlp.solve against HiGHS called directly with its defaults, both from a model in memory, as
the total of each model's median of 5 runs by turns. Start-up: the median of 21 runs by turns.
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from crlp.formats import read, write
from crlp.instances import build
from crlp.solving import solve
from crlp.study.benchmarks.timing import medians
from crlp.study.measuring.measure import highs_alone
from crlp.study.plan import model_files
from crlp.study.presenting.render import figures


def _row(task: str, against: str, ours: float, theirs: float) -> dict[str, str]:
    seconds = {"crlp seconds": figures(ours), "its seconds": figures(theirs)}
    return {"task": task, "against": against, **seconds, "ratio": figures(ours / theirs)}


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    whole = np.zeros(2)
    for entry in models:
        files, total = model_files([entry]), np.zeros(2)
        for lp in map(read, files):
            total += medians(partial(solve, lp), partial(highs_alone, lp), repeats=5, seconds=60)
        yield _row(f"solve {Path(entry).name}, {len(files)} models", "HiGHS", *total)
        whole += total
    if len(models) > 1:
        yield _row("solve all of these", "HiGHS", *whole)
    with tempfile.TemporaryDirectory() as folder:
        write(build("example"), path := f"{folder}/small.mps")
        commands = (["-m", "crlp", "solve", path], ["-c", "import numpy, scipy.sparse, highspy"])
        run = partial(subprocess.run, check=True, capture_output=True, cwd=folder)
        times = medians(*(partial(run, [sys.executable, *c]) for c in commands), repeats=21)
    yield _row("crlp solve on a small file", "importing numpy, scipy.sparse, highspy", *times)
