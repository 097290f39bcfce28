"""The two numbers by which the check judges, and what it can find."""

from dataclasses import dataclass
from enum import IntEnum

from crlp.model import Solution

TOLERANCE = 1e-6  # the default; the user may give another
# Doubles this close, relatively, may stand for the same number. Folding takes them as equal too.
ROUNDING = 1e-14


class Confidence(IntEnum):
    WRONG = 0  # an error is beyond the tolerance even beside the largest numbers around it
    IN_DOUBT = 1  # an error is small beside some numbers, but not beside others
    RIGHT = 2  # every error is within the tolerance beside the smallest numbers around it
    SHARP = 3  # right, and no constraint is off by more than rounding


@dataclass(frozen=True)
class Finding:
    solution: Solution  # with the status that the check supports
    confidence: Confidence
