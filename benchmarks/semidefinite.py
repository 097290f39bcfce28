"""Semidefinite programs against solvers alone.

The models are the .dat-s files among those given; ϑ′ of polarity graphs, with a variable for each
entry; and six small generated ones. crlp's time has folding, solving, lifting and the check. SCS
has the tolerance 1e-6, and Clarabel and CSDP their defaults; none of them is checked. CSDP reads a
file, and the others start from their own arrays. For a model that folds, each runs once, until it
falls behind the fastest so far or for 60 s, and the fastest is the rival. For any other model the
rival is the solver that crlp calls first. Times are medians of up to 7 interleaved runs, and a
rival without a verdict counts as 60 s. Each run of a rival has a fresh process, and one that hangs
is an error. Means are geometric.
"""

import shutil
import statistics
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from benchmarks import conic_rivals as rivals
from benchmarks.timing import clear_the_machine
from crlp.formats import read
from crlp.formats.suffixes import stem
from crlp.instances import build
from crlp.model import ConvexProgram
from crlp.reduction import reduce
from crlp.solvers import default
from crlp.solving import solve
from crlp.study.plan import files_in
from crlp.study.presenting.render import figures

_LIMIT, _SECONDS_OF_ROUNDS = 60.0, 20.0
_GENERATED = (
    "theta-odd-5",
    "theta-polarity-11",
    "theta-grid-12",
    "thetaprime-odd-5",
    "thetaprime-cube-7",
    "thetaprime-meredith",
)


def _seconds_of_crlp(model: ConvexProgram) -> float:
    start = time.perf_counter()
    solution = solve(model, time_limit=_LIMIT)
    seconds = time.perf_counter() - start
    if solution.status not in ("optimal", "infeasible", "unbounded") or solution.message:
        raise RuntimeError(f"crlp has no checked answer for {model!r}: {solution.message}")
    clear_the_machine()
    return seconds


def _fastest(model: ConvexProgram, folder: Path) -> str | None:
    best, limit = None, _LIMIT
    for name in ("SCS", "Clarabel", *(["CSDP"] if shutil.which("csdp") else [])):
        if (seconds := rivals.prepared(name, model, folder)(limit)) < limit:
            best, limit = name, seconds
    return best


def _medians(model: ConvexProgram, rival: rivals.Rival | None, repeats: int) -> list[float]:
    """Of crlp and of the rival."""
    _seconds_of_crlp(model)  # which loads its libraries
    rounds: list[tuple[float, float]] = []
    while len(rounds) < repeats and np.sum(rounds) < _SECONDS_OF_ROUNDS:
        rounds.append((_seconds_of_crlp(model), min(rival(_LIMIT), _LIMIT) if rival else _LIMIT))
    return np.median(rounds, axis=0).tolist()


def _row(name: str, ours: float, theirs: float, **facts: str) -> dict[str, str]:
    return {
        "model": name,
        **{key: facts.get(key, "") for key in ("group", "variables", "largest block", "rival")},
        "crlp, ms": figures(1000 * ours),
        "rival, ms": figures(1000 * theirs),
        "times faster": figures(theirs / ours),
    }


def _models(entries: Sequence[str], scale: float) -> Iterator[tuple[str, ConvexProgram]]:
    for path in (path for entry in entries for path in files_in(entry, "dat-s")):
        if isinstance(model := read(path, convex=True), ConvexProgram):
            yield stem(path), model
    for q in (13, 17) if scale >= 1 else (3,):
        yield f"ER({q})", build("thetaprime", "polarity", q, primal=True)
    for name in _GENERATED if scale >= 1 else ():
        yield name, build(name)


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    groups: dict[str, list[list[float]]] = {"folds": [], "plain": [], "generated": []}
    for name, model in _models(models, scale):
        folded = reduce(model).lp
        group = "folds" if 2 * folded.num_cols <= model.num_cols else "plain"
        if name in _GENERATED:
            group = "generated"
        with tempfile.TemporaryDirectory() as folder:
            if group != "plain":
                rival = _fastest(model, Path(folder))
            else:
                rival = "SCS" if default.starts_with_scs(folded) else "Clarabel"
            run = rivals.prepared(rival, model, Path(folder)) if rival else None
            ours, theirs = _medians(model, run, repeats=7 if scale >= 1 else 1)
        groups[group].append([ours, theirs])
        orders = [np.max(each.cones.block_orders, initial=1) for each in (model, folded)]
        facts = {
            "variables": f"{model.num_cols:,} to {folded.num_cols:,}",
            "largest block": "{} to {}".format(*orders),
        }
        yield _row(name, ours, theirs, group=group, rival=rival or "none", **facts)
    for group, found in groups.items():
        if found:
            ours, theirs = map(statistics.geometric_mean, zip(*found, strict=True))
            yield _row(f"mean of {len(found)}", ours, theirs, group=group)
