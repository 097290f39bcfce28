"""The claims on how far models fold."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from crlp.study.measurements import sizes
from crlp.study.presenting import published
from crlp.study.presenting.claims.claim import Claim
from crlp.study.presenting.tables import size_verdicts

_SUBSTANTIAL = 10  # times fewer classes than columns; the paper gives no figure


def as_published(frame: pd.DataFrame) -> Claim:
    claim = Claim("Margot's instances reduce to the sizes in the appendix", "57 rows of six sizes")
    return _row_by_row(claim, size_verdicts(frame), "match in all six")


def in_order(frame: pd.DataFrame) -> Claim:
    n, sr, cr = _counts(frame, "margot")
    outcomes = pd.Series("match", index=n.index)
    outcomes[(sr + cr).isna().any(axis=1)] = "incomplete"
    outcomes[((cr > sr) | (sr > n) | (cr > n)).any(axis=1)] = "differ"
    outcomes[[name for name, v in size_verdicts(frame).items() if v == "not comparable"]] = (
        "not comparable"
    )
    below = (cr < sr).any(axis=1)[outcomes != "not comparable"].sum()
    claim = Claim("Cr ≤ Sr ≤ N in size", "on all of Margot's instances")
    return _row_by_row(claim, outcomes.to_dict(), f"are in this order, with Cr below Sr on {below}")


def _row_by_row(claim: Claim, outcomes: dict[str, str], what_matches: str) -> Claim:
    """A claim on each row of the appendix: one row can refute it, but all must be there."""
    count = Counter(outcomes.values())
    compared = len(outcomes) - count["not comparable"]
    if count["incomplete"] == len(outcomes):
        return claim
    if not compared:
        ours = "the paper counts Margot's own models, in inequality form"
        return replace(claim, ours=ours, is_comparable=False)
    ours, scope = f"{count['match']} of {compared} rows {what_matches}", ""
    if count["incomplete"]:
        ours += f"; {count['incomplete']} lack a size"
    if count["not comparable"]:
        ours += f"; {count['not comparable']} with a stand-in left out"
        scope = f"for {compared} of {len(outcomes)}"
    holds = _decide(count["differ"], count["incomplete"])
    claim = replace(claim, ours=ours, holds=holds, scope=scope)
    return claim if holds is False else claim.needing_all_rows(len(outcomes))


def on_gridworld(frame: pd.DataFrame) -> Claim:
    claim = Claim("On gridworld, Sr and Cr give the same partitions", "on the grids that it tried")
    _, sr, cr = _counts(frame, "gridworld")
    if (sr + cr).isna().all(axis=None):
        return claim
    # Orbits refine the colour classes, so equal counts mean equal partitions.
    equal, unknown = int((sr == cr).all(axis=1).sum()), int((sr + cr).isna().any(axis=1).sum())
    holds = _decide(len(sr) - equal - unknown, unknown)
    return replace(claim, ours=f"equal on {equal} of {len(sr)} grids", holds=holds)


def on_smokers(frame: pd.DataFrame) -> Claim:
    """The paper does not give its encoding, so ours can neither confirm nor refute its sizes."""
    paper = published.SMOKERS_SIZES
    claim = Claim(
        "Cr is below Sr on both social graphs",
        "; ".join(f"{name}: Sr {size[1]}, Cr {size[2]}" for name, size in paper.items()),
    )
    _, sr, cr = (part["variables"] for part in _counts(frame, "smokers"))
    found = [name for name in paper if name in sr.index and not pd.isna(sr[name] + cr[name])]
    if not found:
        return claim
    below = sum(cr[name] < sr[name] for name in found)
    each = "; ".join(f"{name}: Sr {sr[name]:.0f}, Cr {cr[name]:.0f} variables" for name in found)
    ours = f"in our own encoding it is on {below} of {len(found)} ({each})"
    return replace(claim, ours=ours, is_comparable=False)


def on_levels(frame: pd.DataFrame) -> Iterator[Claim]:
    """The conjecture of the paper's conclusion, on the highest level that was folded."""
    for model, rows in frame.groupby("family", sort=False):
        claim = Claim(
            f"Higher Sherali–Adams levels of {model} fold substantially, "
            f"which we take as {_SUBSTANTIAL} columns or more to a class",
            "a conjecture",
        )
        folded = rows[(rows["method"] == "refinement") & (rows["level"] > 0)]
        for top in folded.dropna(subset="reduced_variables").nlargest(1, "level").itertuples():
            columns, classes = top.variables, top.reduced_variables
            ours = f"level {top.level:.0f}: {columns:,.0f} columns in {classes:,.0f} classes"
            holds = bool(columns >= _SUBSTANTIAL * classes) if columns >= _SUBSTANTIAL else None
            claim = replace(claim, ours=ours, holds=holds)
        yield claim


def _decide(failures: int, open_cases: int) -> bool | None:
    return False if failures else None if open_cases else True


def _counts(frame: pd.DataFrame, group: str) -> list[pd.DataFrame]:
    """Variables and constraints under N, Sr and Cr, by instance."""
    counts = sizes(frame)
    for size in ("variables", "constraints"):
        for method in {"orbits", "refinement"} - set(frame["method"]):
            counts[size, method] = counts.get((size, method))
    counts = counts[["variables", "constraints"]].astype(float)
    chosen = counts[counts.index.get_level_values(0) == group].droplevel(0)
    return [chosen.xs(method, axis=1, level=1) for method in published.SUFFIXES]
