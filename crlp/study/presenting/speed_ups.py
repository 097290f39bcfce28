"""Folding against the fastest way that HiGHS has of solving the unreduced model."""

import math
import statistics

import pandas as pd

from crlp.study.measurements import LABELS, SETTLED, has_time, protocol, span, time_cell
from crlp.study.noise import geometric_mean
from crlp.study.presenting.render import Table, figures, interval
from crlp.study.presenting.table_notes import with_notes

_POOLED = dict.fromkeys(
    ("cod", "codbt", "cov", "bibd", "oa", "ca", "pa", "sts"), "codes and designs"
)


def compare(frame: pd.DataFrame) -> pd.DataFrame:
    """A row for each instance and method, with the baseline's seconds and the speed-up."""
    results = []
    for _, rows in frame.groupby(["group", "instance"], sort=False):
        baselines = rows[rows["solver"].str.contains("-")]
        finished = baselines[baselines["status"].isin(SETTLED)]
        rivals = finished if len(finished) else baselines[baselines["status"] == "time_limit"]
        best = min(map(span, rivals.itertuples()), key=lambda time: time.value, default=None)
        for ours in protocol(rows).itertuples():
            results.append(
                {
                    **{k: getattr(ours, k) for k in ("instance", "family", "source", "nonzeros")},
                    "method": LABELS[ours.method],
                    "seconds": ours.seconds if has_time(ours) else math.nan,
                    "time_limit": ours.time_limit,
                    "baseline": best.value if best else math.nan,
                    "span": best / span(ours) if best else None,
                    "at_least": finished.empty,
                    "cells": {
                        **{cell.solver: time_cell(cell) for cell in baselines.itertuples()},
                        "crlp": time_cell(ours),
                        "of which reducing": figures(ours.reduce_seconds),
                    },
                }
            )
    return pd.DataFrame(results).eval("ratio = baseline / seconds")


def each_instance(frame: pd.DataFrame) -> Table:
    rows = [
        {
            **{key: str(getattr(row, key)) for key in ("instance", "source", "nonzeros", "method")},
            **row.cells,
            "speed-up": "" if math.isnan(row.ratio) else "≥ " * row.at_least + figures(row.ratio),
            "interval": "" if math.isnan(row.ratio) else interval(row.span),
        }
        for row in compare(frame).itertuples()
    ]
    note = (
        "All run on one thread, and the baselines without crossover and without a check. The "
        "speed-up is over the fastest baseline, and is a lower bound where all of them timed out. "
        "A baseline may be stopped early, once another has been faster."
    )
    return with_notes(
        f"crlp with {frame['solver'].iloc[0]}, against HiGHS alone", rows, protocol(frame), note
    )


def means(frame: pd.DataFrame) -> Table:
    compared, table = compare(frame), []
    for (family, method), rows in compared.groupby([compared["family"].replace(_POOLED), "method"]):
        known = rows.dropna(subset="ratio")
        mean = figures(statistics.geometric_mean(known["ratio"])) if len(known) else ""
        table.append(
            {
                "family": family,
                "source": ", ".join(rows["source"].unique()),
                "method": method,
                "instances": str(len(known)),
                "geometric mean": "≥ " * int(known["at_least"].any()) + mean,
                "interval": interval(geometric_mean(list(known["span"]))) if len(known) else "",
                "left out": ", ".join(rows[rows["ratio"].isna()]["instance"]),
            }
        )
    return Table("Mean speed-ups", table, "An instance is left out where it has no ratio.")
