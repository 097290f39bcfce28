"""Integer programs, against HiGHS alone.

Both sides have all processors, HiGHS's default options and 10 s, and start from a model in
memory. Each time is of one run; a model that is not solved counts as the limit. The means are
geometric, with a shift of 1 s for the times. A model halves if its relaxation folds to half.
"""

import time
from collections.abc import Iterator, Sequence

import numpy as np

from benchmarks.timing import clear_the_machine
from crlp.formats import read
from crlp.formats.suffixes import stem
from crlp.instances import build
from crlp.model import LinearProgram
from crlp.reduction import reduce
from crlp.solving import solve
from crlp.study import noise
from crlp.study.measuring.measure import highs_alone
from crlp.study.plan import model_files
from crlp.study.presenting.render import figures
from crlp.study.statuses import SETTLED

_LIMIT = 10.0  # seconds, at a scale of 1


def _row(name: str, lp: LinearProgram, limit: float) -> dict[str, str]:
    relaxed = lp.derive(integrality=None)
    row = {"model": name, "halves": "yes" if 2 * reduce(relaxed).lp.size <= lp.size else "no"}
    for side, task in (
        ("HiGHS", lambda: highs_alone(lp, time_limit=limit)),
        ("crlp", lambda: solve(lp, time_limit=limit)),
    ):
        start = time.perf_counter()
        found = task()
        seconds = min(time.perf_counter() - start, limit)
        clear_the_machine()
        value = None if found.x is None else float(lp.c @ found.x) + lp.offset
        row |= {
            f"{side} seconds": figures(seconds if found.status in SETTLED else limit),
            f"{side} status": found.status,
            f"{side} best": "" if value is None else f"{value:.8g}",
            f"{side} bound": "" if found.bound is None else f"{found.bound:.8g}",
        }
    return {**row, "speed-up": figures(float(row["HiGHS seconds"]) / float(row["crlp seconds"]))}


def _mean(name: str, rows: list[dict[str, str]]) -> dict[str, str]:
    mean, seconds = {"model": f"{len(rows)} that {name}"}, []
    for side in ("HiGHS", "crlp"):
        times = [float(row[f"{side} seconds"]) for row in rows]
        seconds.append(noise.geometric_mean([noise.Span(t, t, t) for t in times], 1).value)
        solved = sum(row[f"{side} status"] in SETTLED for row in rows)
        mean |= {f"{side} seconds": figures(seconds[-1]), f"{side} status": f"{solved} solved"}
    return {**mean, "speed-up": figures(seconds[0] / seconds[1])}


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    found = []
    for path in model_files(models):
        if (lp := read(path, integers=True)).integrality is not None:
            yield (row := _row(stem(path), lp, _LIMIT * scale))
            found.append(row)
    if not models:
        lp = build("flosn52")
        yield _row(lp.name, lp.derive(integrality=np.ones(lp.num_cols, bool)), _LIMIT * scale)
    for name, halves in (("halve", "yes"), ("do not", "no")):
        if members := [row for row in found if row["halves"] == halves]:
            yield _mean(name, members)
