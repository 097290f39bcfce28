"""Iterative refinement for linear programs (Gleixner, Steffy and Wolter), as a step.

A solver's tolerance is absolute. So with the origin moved to its last answer, and the distances
from there magnified, the same tolerance gives more digits.
"""

from dataclasses import dataclass, replace

import numpy as np

from crlp.arrays import Floats, dot
from crlp.kernel import native
from crlp.model import LIMITS, LinearProgram, Solution
from crlp.model.scaling import power_of_two

_VISIBLE, _MOST = 1e-4, 2.0**20  # the largest violation grows to the first, by at most the second


@dataclass(frozen=True)
class Magnified:
    """Its point is `factor * (x - centre)`. The costs and the duals are those of the original."""

    model: LinearProgram
    centre: Floats
    factor: float

    @property
    def objective(self) -> float:
        return self.factor

    def lift(self, found: Solution) -> Solution:
        """The sides are rounded, so this passes on points but no verdicts."""
        if found.status != "optimal" or found.x is None:
            return Solution(found.status if found.status in LIMITS else "unknown")
        return replace(found, x=self.centre + found.x / self.factor)


def magnified_around(lp: LinearProgram, x: Floats) -> Magnified:
    A, x = lp.A, np.clip(x, lp.col_lower, lp.col_upper)
    below, above, *_ = native.residuals(
        A.indptr, A.indices, A.data, lp.row_lower, lp.row_upper, lp.c, x, np.zeros(lp.num_rows)
    )
    violation = np.maximum(below, above).max(initial=_VISIBLE / _MOST)
    factor = float(power_of_two(max(_VISIBLE / violation, 1.0)))
    moved = lp.derive(
        row_lower=factor * np.minimum(below, -above),
        row_upper=-factor * above,
        col_lower=factor * (np.minimum(lp.col_lower, lp.col_upper) - x),
        col_upper=factor * (lp.col_upper - x),
        offset=factor * (lp.offset + dot(lp.c, x)),
    )
    return Magnified(moved, x, factor)
