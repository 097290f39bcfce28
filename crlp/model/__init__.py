"""Models and their solutions."""

# Pickles of releases 0.1.0 and 0.2.0 look for their classes here.
from crlp.model.linear import HUGE_BOUND, LinearProgram, expect_model, labels, minimising
from crlp.model.solution import CLAIMS, LIMITS, Solution

__all__ = [
    "CLAIMS",
    "HUGE_BOUND",
    "LIMITS",
    "LinearProgram",
    "Solution",
    "expect_model",
    "labels",
    "minimising",
]
