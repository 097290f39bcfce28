"""The claims on time. A verdict holds wherever in their intervals the true times lie."""

import math
from collections.abc import Iterator

import pandas as pd

from crlp.study.measurements import LABELS, fails_check, protocol, span, total
from crlp.study.noise import Span
from crlp.study.presenting import published
from crlp.study.presenting.claims.claim import Claim
from crlp.study.presenting.ratios import Ratios, ratios_of
from crlp.study.presenting.render import figures, interval
from crlp.study.statuses import INTERIOR_POINT

_TENTH = "Cr takes a tenth of N's total time or less"
_OFTEN = 0.25  # of the instances; the paper gives no figure
_ENGINES = {"orbits": "pynauty", "bliss": "bliss, which is sparse like the paper's Saucy"}
_SOLVERS = {"highs": "HiGHS's simplex method", INTERIOR_POINT: "HiGHS's interior-point method"}
_NOT_MEASURED = "not measured", None


def on_margot(frame: pd.DataFrame) -> Iterator[Claim]:
    rows = frame[frame["group"] == "margot"]
    first_solver = frame["solver"].iloc[0]
    timed = rows[rows["solver"] == first_solver]
    claims = [_tenth(timed), _often(timed)]
    for solver, own in rows.groupby("solver", sort=False):
        if solver != first_solver and "-" not in solver:
            text = f"{_TENTH} with {_SOLVERS.get(solver, solver)}"
            ours = _with_wins(own, "none", "refinement", 10)
            claims.append(Claim(text, "it used CVXOPT alone", *ours))
    for method in [method for method in _ENGINES if method in set(rows["method"])] or ["orbits"]:
        claims += _on_orbits(timed, method)
    for claim in claims:
        is_measured = claim.ours != _NOT_MEASURED[0]
        yield claim.needing_all_rows(rows["instance"].nunique()) if is_measured else claim


def on_gridworld(frame: pd.DataFrame) -> Claim:
    rows = protocol(frame).query("group == 'gridworld'")
    ours = _with_wins(rows, "orbits", "refinement")
    return Claim("On gridworld, Cr is faster than Sr", "shown in a figure", *ours)


def _tenth(rows: pd.DataFrame) -> Claim:
    n, _, cr = published.TOTAL_SECONDS.values()
    paper = f"N {n} s, Cr {cr} s: {n / cr:g} times. {_wins(_published('refinement'), 'refinement')}"
    return Claim(_TENTH, paper, *_with_wins(rows, "none", "refinement", 10))


def _often(rows: pd.DataFrame) -> Claim:
    text = "Cr is “often an order of magnitude” faster than N, which we take as on over a quarter"
    paper = _published("refinement")
    found = _on_share(rows, "refinement", 10, _OFTEN)
    return Claim(text, _faster_on(paper, 10), *found)


def _on_orbits(rows: pd.DataFrame, method: str) -> list[Claim]:
    """The paper's total for Sr is due to one instance, so each engine is held to both facts."""
    n, sr, _ = published.TOTAL_SECONDS.values()
    ratios, seconds = _published("orbits"), published.appendix()["seconds_sr"]
    paper = f"Sr {sr} s, N {n} s. {_wins(ratios, 'orbits')}. {_slowest(seconds, 'orbits')}"
    ours, holds = _with_wins(rows, method, "none")
    if (ours, holds) != _NOT_MEASURED:
        own = rows[rows["method"] == method].itertuples()
        ours += f". {_slowest(pd.Series({r.instance: span(r).value for r in own}), method)}"
    return [
        Claim(f"Sr's total time is above N's, here with {_ENGINES[method]}", paper, ours, holds),
        Claim(
            f"{LABELS[method]} is faster than N on most instances",
            _faster_on(ratios),
            *_on_share(rows, method, 1, 0.5),
        ),
    ]


def _published(method: str) -> Ratios:
    """The appendix gives hundredths of a second, so 0.00 is taken as half of one."""
    seconds = published.appendix().filter(like="seconds").clip(lower=0.005)
    ratios = (seconds["seconds_n"] / seconds[f"seconds_{published.SUFFIXES[method]}"]).round(9)
    return Ratios([Span(ratio, ratio, ratio) for ratio in ratios])


def _faster_on(ratios: Ratios, factor: float = 1) -> str:
    count = ratios.count_above(factor)
    text = f"faster on {count.value} of {len(ratios)}"
    if factor != 1:
        text = f"over {factor:g} times {text}"
    return text if count.low == count.high else f"{text} (interval {count.low} to {count.high})"


def _wins(ratios: Ratios, method: str, rival: str = "none") -> str:
    own, other = LABELS[method], LABELS[rival]
    return (
        f"{own} is {_faster_on(ratios)}, "
        f"and the median of {other} over {own} is {figures(ratios.median, 2) or 'unknown'}"
    )


def _slowest(seconds: pd.Series, method: str) -> str:
    share = seconds.max() / seconds.sum() if seconds.sum() else 0
    return f"{seconds.idxmax()} is {share:.0%} of the total of {LABELS[method]}"


def _on_share(
    rows: pd.DataFrame, method: str, factor: float, share: float
) -> tuple[str, bool | None]:
    """Whether a method beats N by this factor on more than this share of the instances."""
    if not {"none", method} <= set(rows["method"]):
        return _NOT_MEASURED
    ratios = ratios_of(rows, "none", method)
    return _faster_on(ratios, factor), _is_above(ratios.count_above(factor), share * len(ratios))


def _with_wins(
    rows: pd.DataFrame, slow: str, fast: str, factor: float = 1
) -> tuple[str, bool | None]:
    """Whether one method's total exceeds `factor` times another's; and who wins how often."""
    if not {slow, fast} <= set(rows["method"]):
        return _NOT_MEASURED
    rows = rows[rows["method"].isin([slow, fast])]
    a, b = (total(rows[rows["method"] == method]) for method in (slow, fast))
    ratio = a / b
    text = ", ".join(
        f"{LABELS[method]} {'≥ ' * math.isinf(time.high)}{figures(time.value)} s"
        for method, time in ((slow, a), (fast, b))
    )
    if math.isfinite(a.high + b.high):
        text += f": {figures(ratio.value)} times"
    facts = [f"interval {interval(ratio)}"] if interval(ratio) else []
    facts += [f"{rows['instance'].nunique()} instances", rows["solver"].iloc[0]]
    rival, method = (fast, slow) if fast == "none" else (slow, fast)
    text += f" ({', '.join(facts)}). {_wins(ratios_of(rows, rival, method), method, rival)}"
    if failed := sum(map(fails_check, rows.itertuples())):
        text += f". The check refused {failed} of these {len(rows)} answers"
    if disturbed := rows["disturbed"].sum():
        text += f". {disturbed} of these {len(rows)} times were disturbed"
    if (holds := _is_above(ratio, factor)) is None:
        advice = "; measure again on an idle machine" if disturbed else ""
        text += f". The interval holds the threshold of {factor:g}{advice}"
    return text, holds


def _is_above(found: Span, threshold: float) -> bool | None:
    return True if found.low > threshold else False if found.high <= threshold else None
