"""What a solution file says, before it is matched with a model."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from crlp.arrays import Floats
from crlp.formats.errors import FormatError

# The first pattern that is found in a solver's words gives the status.
_WORDS = (
    ("undefined|intermediate|unknown|error|not set", "unknown"),
    ("dual infeasible|infeasible.*unbounded|unbounded.*infeasible", "infeasible_or_unbounded"),
    ("stopped on iter", "iteration_limit"),
    ("time", "time_limit"),
    ("limit|stopped|interrupt|abort", "iteration_limit"),
    ("infeasible|integer empty", "infeasible"),
    ("unbounded", "unbounded"),
    ("(?<!non-)(?<!sub)optimal", "optimal"),
)


@dataclass(frozen=True)
class Listing:
    """Values are by name, with zeros perhaps left out, or a full list in the file's order."""

    values: dict[str, float] | list[float] | None = None
    duals: dict[str, float] | list[float] | None = None
    objective: float | None = None
    status: str = "feasible"
    message: str = ""
    cone_duals: list[list[float]] | None = None
    dual_entries: Floats | None = None  # in place of all duals: a block, row, column and value each


def status_in(words: str) -> str:
    """Our status for a solver's own words. Any other point may still be feasible."""
    return next((status for key, status in _WORDS if re.search(key, words.lower())), "feasible")


def number(word: str, name: str) -> float:
    try:
        value = math.nan if "_" in word else float(word)  # Python would read 1_5 as 15
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        hint = "; it has a decimal comma" if "," in word else ""
        raise FormatError(f"the value of {name} is not a number ({word}){hint}")
    return value


def by_name(pairs: Iterable[tuple[str, str]]) -> dict[str, float]:
    values = {}
    for name, word in pairs:
        if name in values:
            raise FormatError(f"{name} is listed twice")
        values[name] = number(word, name)
    return values
