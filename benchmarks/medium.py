"""What the check refuses, and what it costs, on everyday linear programs.

crlp.solve against HiGHS alone, both on one thread, on 300 seeded models of 1e3 to 1e5 nonzeros. An
answer is right if its value is within 2e-6 of the known optimum. A solve is slow if HiGHS alone is
right, and it takes over twice HiGHS's time plus 0.1 s. Each time is the median of up to 3 runs.
"""

import os
from collections import Counter
from collections.abc import Iterator, Sequence

from benchmarks.medium_models import KINDS, medium_model
from benchmarks.timing import medians
from crlp.model import Solution
from crlp.solving import solve
from crlp.study.measuring.measure import highs_alone
from crlp.study.presenting.render import figures

_COUNT, _SECONDS = 300, 20
_FIRST_SEED = int(os.environ.get("CRLP_FIRST_SEED", 50_000))  # crlp was tuned on lower ones


def _verdict(found: Solution, optimum: float) -> str:
    if found.status not in ("optimal", "infeasible", "unbounded"):
        return "refused"
    is_near = found.objective is not None and abs(found.objective - optimum) <= 2e-6 * abs(optimum)
    return "right" if found.status == "optimal" and is_near else "wrong"


def _tally(seed: int, most_nonzeros: float) -> dict[str, float]:
    _, lp, optimum = medium_model(seed, most_nonzeros)
    ours: list[Solution] = []
    theirs: list[Solution] = []
    our_time, their_time = medians(
        lambda: ours.append(solve(lp, threads=1, time_limit=_SECONDS)),
        lambda: theirs.append(highs_alone(lp, _SECONDS, threads=1)),
        repeats=3,
        seconds=1,
    )
    verdict, is_easy = _verdict(ours[0], optimum), _verdict(theirs[0], optimum) == "right"
    return {
        "models": 1,
        verdict: 1,
        "right at once": verdict == "right" and ours[0].attempts[0].chosen,
        "HiGHS right": is_easy,
        "only HiGHS right": is_easy and verdict != "right",
        "slow": is_easy and our_time > 2 * their_time + 0.1,
        "crlp seconds": our_time * is_easy,
        "HiGHS seconds": their_time * is_easy,
    }


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    seeds = range(_FIRST_SEED, _FIRST_SEED + max(int(_COUNT * scale), len(KINDS)))
    totals = [Counter[str]() for _ in KINDS]
    for seed in seeds:
        totals[seed % len(KINDS)].update(_tally(seed, max(1e5 * scale, 1e3)))
    counts = (
        "models",
        "right",
        "right at once",
        "wrong",
        "HiGHS right",
        "only HiGHS right",
        "slow",
    )
    for kind, total in zip(KINDS, totals, strict=True):
        ratio = total["crlp seconds"] / total["HiGHS seconds"] if total["HiGHS right"] else None
        yield {
            "kind": kind.__name__.replace("_", " "),
            **{name: str(total[name]) for name in counts},
            "time over HiGHS's, where that is right": figures(ratio) if ratio else "",
        }
