"""How sure a time is. Every time is an interval, and every ratio of times inherits one."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

# A repeat that waited for a processor has a wall time this far above its processor time.
_WAITING, _TICK = 1.1, 1e-4
# Repeats whose quartiles lie further apart than this factor are disturbed too.
_WIDEST = 1.5
# What repeats within one process cannot show: caches, clock speed, where memory happens to lie.
_DRIFT, _DRIFT_OF_ONE = 1.05, 1.1
# A crowded machine also shares its caches, which can stretch even the processor time this much.
_CROWDING = 2.0


def waited(wall: float, cpu: float) -> bool:
    return wall > _WAITING * cpu + _TICK


def _range(times: Sequence[float]) -> tuple[float, float]:
    """The quartiles; of a few times, the least and the greatest."""
    if len(times) < 5:
        return min(times), max(times)
    low, _, high = statistics.quantiles(times, method="inclusive")
    return low, high


def is_wide(times: Sequence[float]) -> bool:
    low, high = _range(times)
    return high > _WIDEST * low + _TICK


def interval(walls: Sequence[float], cpus: Sequence[float], disturbed: bool) -> tuple[float, float]:
    """Where the time on an idle machine lies."""
    middle, drift = statistics.median(walls), _DRIFT if len(walls) > 1 else _DRIFT_OF_ONE
    low, high = _range(walls)
    low = min(low, min(cpus) / _CROWDING) if disturbed else low
    return min(low, middle / drift), max(high, middle * drift)


@dataclass(frozen=True)
class Span:
    """A time or a ratio of times with its interval. `high` is infinite for a lower bound."""

    value: float
    low: float
    high: float

    def __truediv__(self, other: "Span") -> "Span":
        def over(a: float, b: float) -> float:
            return a / b if b else math.inf

        return Span(
            over(self.value, other.value), over(self.low, other.high), over(self.high, other.low)
        )


def geometric_mean(spans: Sequence[Span], shift: float = 0.0) -> Span:
    """Of the values and of each end. Disturbances strike together, so no errors cancel."""

    def mean(values: Sequence[float]) -> float:
        if min(values) + shift == 0:
            return 0.0
        return math.exp(statistics.fmean(math.log(value + shift) for value in values)) - shift

    return Span(*(mean([getattr(span, end) for span in spans]) for end in ("value", "low", "high")))
