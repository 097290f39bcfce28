"""Folding against the fastest way that HiGHS has of solving the unreduced model."""

import math
import statistics

import pandas as pd

from crlp.study.measurements import LABELS, SETTLED, protocol, time_cell
from crlp.study.presenting.render import Table, figures

_POOLED = dict.fromkeys(
    ("cod", "codbt", "cov", "bibd", "oa", "ca", "pa", "sts"), "codes and designs"
)


def compare(frame: pd.DataFrame) -> pd.DataFrame:
    """A row for each instance and method, with the baseline's seconds and the speed-up."""
    results = []
    for _, rows in frame.groupby(["group", "instance"], sort=False):
        baselines = rows[rows["solver"].str.contains("-")]
        finished = baselines[baselines["status"].isin(SETTLED)]["seconds"]
        limits = baselines[baselines["status"] == "time_limit"]["time_limit"]
        baseline = finished.min() if len(finished) else limits.min()
        for ours in protocol(rows).itertuples():
            results.append(
                {
                    **{k: getattr(ours, k) for k in ("instance", "family", "source", "nonzeros")},
                    "method": LABELS[ours.method],
                    "seconds": ours.seconds if ours.status in SETTLED else math.nan,
                    "time_limit": ours.time_limit,
                    "baseline": baseline,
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
        }
        for row in compare(frame).itertuples()
    ]
    note = (
        "Seconds, on one thread. The baselines run without crossover and without a check; crlp's "
        "time includes folding, lifting and checking. The speed-up is over the fastest baseline, "
        "and is a lower bound where all of them timed out."
    )
    return Table("Folding against HiGHS alone", rows, note)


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
                "left out": ", ".join(rows[rows["ratio"].isna()]["instance"]),
            }
        )
    return Table("Mean speed-ups", table, "An instance is left out where it has no ratio.")
