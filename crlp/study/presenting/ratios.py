"""One method against another, instance by instance. A total can hang on a single instance."""

import math
import statistics
from dataclasses import dataclass

import pandas as pd

from crlp.study.measurements import has_time, span
from crlp.study.noise import Span


@dataclass(frozen=True)
class Ratios:
    """For each instance, how many times faster a method is than its rival."""

    spans: list[Span]

    def __len__(self) -> int:
        return len(self.spans)

    @property
    def median(self) -> float:
        """NaN if most instances have no ratio."""
        return statistics.median(ratio.value for ratio in self.spans) or math.nan

    def count_above(self, factor: float) -> Span:
        """The instances on which it wins by more than this factor: as measured, surely, at most."""
        return Span(
            sum(ratio.value > factor for ratio in self.spans),
            sum(ratio.low > factor for ratio in self.spans),
            sum(ratio.high > factor for ratio in self.spans),
        )


def ratios_of(rows: pd.DataFrame, rival: str, method: str) -> Ratios:
    """`rows` are those of one solver. Where the method itself failed, its ratio is 0."""
    theirs = {row.instance: span(row) for row in rows[rows["method"] == rival].itertuples()}
    spans = []
    for row in rows[rows["method"] == method].itertuples():
        ratio = theirs[row.instance] / span(row)
        spans.append(ratio if has_time(row) else Span(0.0, 0.0, ratio.high))
    return Ratios(spans)
