"""Reading and writing files, against HiGHS.

Each figure is HiGHS's time over crlp's, from medians of 3 interleaved runs; the mean is geometric.
HiGHS's side is bare readModel or writeModel, and crlp's is all of read or write, names included. LP
files are as crlp writes them. The last row is of the models that fold to half or less, with
integrality dropped; there a run of HiGHS counts as at most 10 seconds.
"""

import gzip
import importlib.util
import shutil
import statistics
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.timing import medians, on_one_thread
from crlp.formats import read, write
from crlp.formats.suffixes import stem
from crlp.formats.text import read_text
from crlp.instances import codbt
from crlp.reduction import reduce
from crlp.solvers.highs import engine
from crlp.solving import solve
from crlp.study.plan import model_files
from crlp.study.presenting.render import figures

_Task = Callable[[], object]


def _highs_reads(path: Path) -> Any:
    solver = engine.start({"solve_relaxation": True, "time_limit": 10})
    solver.readModel(str(path))
    return solver


def _cplex_reads(path: Path) -> None:
    with importlib.import_module("cplex").Cplex() as solver:
        for silence in ("log", "results", "warning", "error"):
            getattr(solver, f"set_{silence}_stream")(None)
        solver.read(str(path))


def _cases(source: Path, folder: Path) -> Iterator[tuple[str, _Task, _Task]]:
    """The name of each case, and HiGHS's task and ours."""
    mps, packed, lp_file = (folder / f"model.{end}" for end in ("mps", "mps.gz", "lp"))
    lp = read(source)
    if ".mps" in source.name.lower():
        mps.write_text(read_text(source), encoding="utf-8")
    else:
        write(lp, mps)
    with mps.open("rb") as plain, gzip.open(packed, "wb", compresslevel=6) as target:
        shutil.copyfileobj(plain, target)
    write(lp, lp_file)

    alone = partial(on_one_thread, read, mps)
    yield "plain MPS, one thread", partial(_highs_reads, mps), alone
    if importlib.util.find_spec("cplex"):
        yield "the same against CPLEX", partial(_cplex_reads, mps), alone
    if mps.stat().st_size > 10**7:
        yield "plain MPS over 10 MB, all threads", partial(_highs_reads, mps), partial(read, mps)
    for case, path in (("gzipped MPS", packed), ("LP", lp_file)):
        yield case, partial(_highs_reads, path), partial(read, path)
    holder = _highs_reads(mps)
    for kind in ("mps", "lp"):
        path = folder / f"written.{kind}"
        yield (
            f"writing {kind.upper()}",
            partial(holder.writeModel, str(path)),
            partial(write, lp, path),
        )
    if 2 * reduce(lp).lp.size <= lp.size:
        yield "read and solve", lambda: _highs_reads(mps).run(), lambda: solve(read(mps))


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    ratios: dict[str, dict[str, float]] = defaultdict(dict)
    with tempfile.TemporaryDirectory() as folder:
        if not (files := model_files(models)):
            files = [Path(folder, "codbt.mps")]
            write(codbt(4, 6) if scale >= 1 else codbt(2, 4), files[0])
        for source in files:
            for case, *tasks in _cases(source, Path(folder)):
                theirs, ours = medians(*tasks, repeats=3, seconds=1)
                ratios[case][stem(source)] = theirs / ours
    for case, found in sorted(ratios.items(), key=lambda item: item[0] == "read and solve"):
        worst = min(found, key=found.__getitem__)
        yield {
            "case": case,
            "models": str(len(found)),
            "times faster": figures(statistics.geometric_mean(found.values())),
            "least": figures(found[worst]),
            "on": worst,
        }
