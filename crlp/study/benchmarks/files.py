"""Where the time of a large file goes.

The file holds a covering code. "HiGHS parses" is readModel alone; "and hands over" adds fetching
its arrays and names; crlp.read adds the checks and builds the model. Each is the median of 5 runs
by turns, in seconds.
"""

import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from crlp.formats import highs_files, read, write
from crlp.instances import codbt
from crlp.solvers import highs
from crlp.solving import solve
from crlp.study.benchmarks.timing import medians
from crlp.study.presenting.render import figures


def _parse(path: Path) -> None:
    highs.start().readModel(str(path))


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    lp = codbt(4, 8) if scale >= 1 else codbt(2, 4)
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("mps", "lp"):
            write(lp, path := Path(folder, f"large.{kind}"))
            tasks = (partial(task, path) for task in (_parse, highs_files.parse_file, read))
            parses, hands_over, reads = medians(*tasks, repeats=5, seconds=90)
            phases = solve(read(path)).times
            yield {
                "format": kind,
                "MB": figures(path.stat().st_size / 1e6),
                "HiGHS parses": figures(parses),
                "and hands over": figures(hands_over),
                "crlp.read": figures(reads),
                "read over parses": figures(reads / parses),
                "read over hands over": figures(reads / hands_over),
                **{phase: figures(seconds, 2) for phase, seconds in phases.items()},
            }
