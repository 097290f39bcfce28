"""The paper's claims, each with a verdict computed from the measurements."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from crlp.study.measurements import LABELS, protocol, sizes, total
from crlp.study.presenting import published
from crlp.study.presenting.render import figures, interval
from crlp.study.presenting.tables import size_verdicts

_THREE = tuple(published.SUFFIXES)


@dataclass(frozen=True)
class Claim:
    text: str
    published: str
    ours: str = "not measured"
    holds: bool | None = None

    @property
    def verdict(self) -> str:
        return {True: "holds", False: "does not hold", None: "undecided"}[self.holds]


def claims(frame: pd.DataFrame) -> list[Claim]:
    counts = sizes(frame)
    for size in ("variables", "constraints"):
        for method in {"orbits", "refinement"} - set(frame["method"]):
            counts[size, method] = counts.get((size, "bliss")) if method == "orbits" else None
    counts = counts[["variables", "constraints"]].astype(float)
    timed = protocol(frame)
    return [
        _sizes(frame),
        _order(counts),
        *_totals(timed[timed["group"] == "margot"]),
        *_gridworld(counts, timed[timed["group"] == "gridworld"]),
        _smokers(counts),
    ]


def _decide(failures: int, open_cases: int) -> bool | None:
    return False if failures else None if open_cases else True


def _sizes(frame: pd.DataFrame) -> Claim:
    text, paper = "Margot's instances reduce to the sizes in the appendix", "57 rows of six sizes"
    verdicts = list(size_verdicts(frame).values()) if "margot" in set(frame["group"]) else []
    apart = verdicts.count("not comparable")
    if len(verdicts) == apart:
        return Claim(text, paper)
    ours = f"{verdicts.count('match')} of {len(verdicts) - apart} rows match in all six"
    ours += f"; {apart} with a stand-in left out" if apart else ""
    return Claim(text, paper, ours, _decide(verdicts.count("differ"), verdicts.count("incomplete")))


def _three(counts: pd.DataFrame, group: str | None = None) -> list[pd.DataFrame]:
    """Variables and constraints under N, Sr and Cr."""
    chosen = counts if group is None else counts[counts.index.get_level_values(0) == group]
    return [chosen.xs(method, axis=1, level=1) for method in _THREE]


def _unknown(sr: pd.DataFrame, cr: pd.DataFrame) -> int:
    return int((sr + cr).isna().any(axis=1).sum())


def _order(counts: pd.DataFrame) -> Claim:
    n, sr, cr = _three(counts)
    broken = int(((cr > sr) | (sr > n) | (cr > n)).any(axis=1).sum())
    ours = (
        f"on {len(n) - broken - _unknown(sr, cr)} of {len(n)} instances; "
        f"Cr is below Sr on {(cr < sr).any(axis=1).sum()}"
    )
    return Claim("Cr ≤ Sr ≤ N in size", "on all instances", ours, _decide(broken, _unknown(sr, cr)))


def _slower(rows: pd.DataFrame, slow: str, fast: str, factor: float = 1) -> tuple[str, bool | None]:
    """Whether one method's total exceeds `factor` times another's, wherever in their intervals the
    true times lie. A failure's interval has no upper end."""
    if not {slow, fast} <= set(rows["method"]):
        return "not measured", None
    rows = rows[rows["method"].isin([slow, fast])]
    a, b = (total(rows[rows["method"] == method]) for method in (slow, fast))
    ratio = a / b
    text = ", ".join(
        f"{LABELS[method]} {'≥ ' * math.isinf(time.high)}{figures(time.value)} s"
        for method, time in ((slow, a), (fast, b))
    )
    if math.isfinite(a.high + b.high):
        text += f": {figures(ratio.value)} times"
    facts = [f"interval {interval(ratio)}"] * bool(interval(ratio))
    facts += [f"{rows['instance'].nunique()} instances", rows["solver"].iloc[0]]
    text += f" ({', '.join(facts)})"
    if disturbed := rows["disturbed"].sum():
        text += f". {disturbed} of these {len(rows)} times were disturbed"
    if ratio.low > factor or ratio.high < factor:
        return text, ratio.low > factor
    advice = "; measure again on an idle machine" * bool(disturbed)
    return f"{text}. The interval holds the threshold of {factor:g}{advice}", None


def _totals(rows: pd.DataFrame) -> Iterator[Claim]:
    n, sr, cr = published.TOTAL_SECONDS.values()
    whole = rows["instance"].nunique() == len(published.appendix())
    partial = "" if whole else f". The claim is about all {len(published.appendix())} instances"
    for text, paper, (ours, holds) in (
        (
            "Cr takes a tenth of N's total time or less",
            f"N {n} s, Cr {cr} s: {n / cr:g} times",
            _slower(rows, "none", "refinement", 10),
        ),
        ("Sr's total time is above N's", f"Sr {sr} s, N {n} s", _slower(rows, "orbits", "none")),
    ):
        yield Claim(text, paper, ours + partial, holds if whole else None)
    if "bliss" in set(rows["method"]):
        ours, holds = _slower(rows, "bliss", "none")
        text = "Sr's total time is above N's with a sparse engine, as the paper used"
        yield Claim(
            text, f"Sr {sr} s with Saucy, N {n} s", ours + partial, holds if whole else None
        )


def _gridworld(counts: pd.DataFrame, rows: pd.DataFrame) -> Iterator[Claim]:
    _, sr, cr = _three(counts, "gridworld")
    # Orbits refine the colour classes, so equal counts mean equal partitions.
    equal, unknown = int((sr == cr).all(axis=1).sum()), _unknown(sr, cr)
    result = f"equal on {equal} of {len(sr)} grids", _decide(len(sr) - equal - unknown, unknown)
    text = "On gridworld, Sr and Cr give the same partitions"
    yield Claim(text, "on all grids", *result) if len(sr) else Claim(text, "on all grids")
    text = "On gridworld, Cr is faster than Sr"
    yield Claim(text, "shown in a figure", *_slower(rows, "orbits", "refinement"))


def _smokers(counts: pd.DataFrame) -> Claim:
    _, sr, cr = (part["variables"].droplevel(0) for part in _three(counts, "smokers"))
    paper = published.SMOKERS_SIZES
    found = [name for name in paper if name in sr.index and not pd.isna(sr[name] + cr[name])]
    return Claim(
        "Cr is below Sr on both social graphs",
        "; ".join(f"{name}: Sr {size[1]}, Cr {size[2]}" for name, size in paper.items()),
        "; ".join(f"{name}: Sr {sr[name]:.0f}, Cr {cr[name]:.0f} variables" for name in found)
        or "not measured",
        _decide(sum(cr[name] >= sr[name] for name in found), len(paper) - len(found)),
    )
