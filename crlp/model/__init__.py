"""Models and their solutions."""

from crlp.model.convex import ConvexProgram, Model, as_convex, linear_part, model_of

# Pickles of releases 0.1.0 and 0.2.0 look for their classes here.
from crlp.model.linear import (
    HUGE_BOUND,
    LinearProgram,
    expect_doubles,
    expect_model,
    labels,
    minimising,
)
from crlp.model.solution import CLAIMS, LIMITS, Attempt, ExactSolution, Solution

__all__ = [
    "CLAIMS",
    "HUGE_BOUND",
    "LIMITS",
    "Attempt",
    "ConvexProgram",
    "ExactSolution",
    "LinearProgram",
    "Model",
    "Solution",
    "as_convex",
    "expect_doubles",
    "expect_model",
    "labels",
    "linear_part",
    "minimising",
    "model_of",
]
