"""Exact solving, against the ordinary solve and against QSopt_ex.

crlp starts from a model in memory, and its times are medians of up to 5 interleaved runs. QSopt_ex
(esolver, from Debian's qsopt-ex) runs once, from a file, and is left out if it is not installed.
Each exact solve has 120 s. "Same optimum" compares the two fractions.
"""

import gzip
import re
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import gmpy2

from benchmarks.timing import medians
from crlp.formats import read, write
from crlp.formats.suffixes import stem
from crlp.instances import APPENDIX, build
from crlp.model import LinearProgram, Solution
from crlp.model.meaning import meaning
from crlp.solving import solve
from crlp.study.plan import model_files
from crlp.study.presenting.render import figures

_LIMIT = 120.0  # seconds
_ENTROPIES = (
    "sharing-path-4",
    "sharing-cube",
    "sharing-petersen",
    "regenerating-4-6",
    "regenerating-1-1",
)
_OTHERS = (
    "smokers-frucht",
    "smokers-mckay",
    "gridworld-10",
    "gridworld-20",
    "gridworld-50",
    "delsarte-64-12",
    "delsarte-128-16",
)


@dataclass(frozen=True)
class _Rival:
    seconds: float
    optimum: Any = None  # without the objective's constant


def qsopt_ex(lp: LinearProgram, source: Path | None = None, limit: float = _LIMIT) -> _Rival:
    """QSopt_ex on the model's own file, or on one that crlp writes if it cannot read that."""
    with tempfile.TemporaryDirectory() as folder:
        model, answer = Path(folder, "model.mps"), Path(folder, "model.sol")
        if source is None:
            write(lp, model)
        else:
            content = source.read_bytes()
            model.write_bytes(gzip.decompress(content) if source.suffix == ".gz" else content)
        start = time.perf_counter()
        try:
            subprocess.run(["esolver", "-O", answer, model], capture_output=True, timeout=limit)
        except subprocess.TimeoutExpired:
            return _Rival(limit)
        seconds = time.perf_counter() - start
        found = re.search(r"Value = (\S+)", answer.read_text()) if answer.exists() else None
    if found is None and source is not None:
        return qsopt_ex(lp, None, limit)
    return _Rival(seconds, gmpy2.mpq(found[1]) if found else None)


def _row(
    name: str, lp: LinearProgram, *, rival: bool, source: Path | None = None
) -> dict[str, str]:
    answers: list[Solution] = []
    ordinary, exact = medians(
        partial(solve, lp, time_limit=_LIMIT),
        lambda: answers.append(solve(lp, exact=True, time_limit=_LIMIT)),
        repeats=5,
        seconds=3,
    )
    row = {
        "model": name,
        "status": answers[0].status,
        "ordinary seconds": figures(ordinary),
        "exact seconds": figures(exact),
        "exact over ordinary": figures(exact / ordinary),
    }
    if not (rival and shutil.which("esolver")):
        return row
    theirs, ours = qsopt_ex(lp, source), answers[0].exact
    at_least = "≥ " if theirs.seconds >= _LIMIT else ""
    row["QSopt_ex seconds"] = at_least + figures(theirs.seconds)
    row["times faster"] = at_least + figures(theirs.seconds / exact)
    if ours and ours.objective is not None and theirs.optimum is not None:
        row["same optimum"] = (
            "yes" if theirs.optimum == ours.objective - meaning(lp.offset) else "NO"
        )
    return row


def _mean(name: str, members: list[dict[str, str]]) -> dict[str, str]:
    mean = {"model": f"{name}, geometric mean"}
    for key in ("exact over ordinary", "times faster"):
        if ratios := [row[key].lstrip("≥ ").replace(",", "") for row in members if key in row]:
            mean[key] = figures(statistics.geometric_mean(map(float, ratios)))
    return mean


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    whole = scale >= 1
    solve(LinearProgram([1]), exact=True)  # which loads the libraries
    for name in _ENTROPIES if whole else _ENTROPIES[:1]:
        yield _row(name, build(name), rival=True)
    for name in _OTHERS if whole else ():
        yield _row(name, build(name), rival=False)
    appendix = [_row(name, build(name), rival=False) for name in (APPENDIX if whole else ["cod83"])]
    yield from (*appendix, _mean("the appendix", appendix))
    given = [
        _row(stem(path), read(path), rival=True, source=Path(path)) for path in model_files(models)
    ]
    if given:
        yield from (*given, _mean("the given models", given))
