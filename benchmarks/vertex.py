"""The time to a vertex.

crlp.solve with vertex=True, against HiGHS's interior-point method with crossover on the unreduced
model. Each is the median of up to 5 interleaved runs.
"""

from collections.abc import Iterator, Sequence
from functools import partial

from benchmarks.timing import medians
from crlp.instances import APPENDIX, build
from crlp.model import LinearProgram
from crlp.solving import solve
from crlp.study.measuring.measure import highs_alone
from crlp.study.presenting.render import figures

_LARGER = ("cod-11-3", "codbt-2-6", "cov-14-6-3", "sts-243", "gridworld-60", "smokers-grid-30")


def _vertex(lp: LinearProgram) -> None:
    if (solution := solve(lp, vertex=True)).status != "optimal":
        raise RuntimeError(f"no vertex of {lp.name}: {solution.status}")


def _times(name: str) -> list[float]:
    lp = build(name)
    baseline = partial(highs_alone, lp, solver="ipm", run_crossover="on")
    return medians(partial(_vertex, lp), baseline, repeats=5, seconds=3)


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    groups = {"the appendix": APPENDIX, **{name: (name,) for name in _LARGER}}
    for title, names in (groups if scale >= 1 else {"cod83": ("cod83",)}).items():
        times = {name: _times(name) for name in names}
        ours, theirs = map(sum, zip(*times.values(), strict=True))
        worst = max(times, key=lambda name: times[name][0] - times[name][1])
        slower = sum(a > b for a, b in times.values())
        loss = f" (most: {worst}, by {1000 * (times[worst][0] - times[worst][1]):.1f} ms)"
        yield {
            "instances": title,
            "crlp seconds": figures(ours),
            "HiGHS seconds": figures(theirs),
            "speed-up": figures(theirs / ours),
            "slower on": f"{slower} of {len(times)}" + loss * bool(slower),
        }
