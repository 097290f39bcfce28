"""The numbers by which the check judges, and what it can find. docs/check.md explains them."""

from enum import IntEnum
from typing import NamedTuple

from crlp.model import Solution

TOLERANCE = 1e-6  # the default; the user may give another
# Doubles this close, relatively, may stand for the same number. Folding takes them as equal too.
ROUNDING = 1e-14
NORM_SHARE = 0.01  # a sum whose terms are all noise is measured against this share of its norm
HUGE = 1e3  # times the numbers that account for it; from there on a point is huge
# The error that the reduced cost of a column at zero may have, at a vertex. Simplex leaves out a
# column that gains little; but with others that nearly cancel it, it may move by 1e12.
NONBASIC = 1e-11


class Confidence(IntEnum):
    WRONG = 0  # the backward error is above the tolerance
    IN_DOUBT = 1  # it is not, but an error is large in the user's units or could move the value
    RIGHT = 2  # the residuals and the gap are within the tolerance
    SHARP = 3  # right, with a backward error of mere rounding and a value that this cannot move


class Finding(NamedTuple):
    solution: Solution  # with the status that the check supports
    confidence: Confidence
