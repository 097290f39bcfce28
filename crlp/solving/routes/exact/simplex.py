"""The primal simplex method in rational arithmetic, for what doubles cannot tell apart.

While some basic variables are outside their bounds, the costs are the sum of their excesses.
"""

import gmpy2
import numpy as np
from numpy.typing import NDArray

from crlp.model.basis import BASIC, LOWER, UPPER
from crlp.model.proof import Proof
from crlp.model.rationals import Rationals
from crlp.solving.routes.exact.basis import Basis

# After this many pivots that move nothing, Bland's rule takes over. It is slow, but cannot cycle.
_MOST_STALLS = 20


class Simplex:
    """Variable k is priced in units of 2^units[k]."""

    def __init__(self, units: NDArray[np.int64]) -> None:
        self._units = units
        self._stalls = self.pivots = 0

    def run(self, basis: Basis, most_pivots: float = np.inf) -> Proof | Basis:
        """A proof, or the basis after `most_pivots`."""
        outcome: Proof | Basis = basis
        last = self.pivots + most_pivots
        while isinstance(outcome, Basis) and self.pivots < last:
            basis.form.tick()
            outcome = self._step(outcome)
        return outcome

    def _step(self, basis: Basis) -> Proof | Basis:
        form, is_feasible = basis.form, not basis.violations.any()
        costs = form.costs if is_feasible else Rationals(basis.violations.astype(object))
        d = basis.reduced_costs if is_feasible else basis.reduced(costs)
        candidates = np.flatnonzero(basis.improving(d))
        if not len(candidates):
            return _certain(basis.optimum() if is_feasible else basis.infeasibility(costs))

        gains = d[candidates].logarithms() + self._units[candidates]
        entering = candidates[gains.argmax() if self._stalls < _MOST_STALLS else 0]
        direction = basis.completed(form.unit(entering, 1 if d.numerators[entering] < 0 else -1))
        stop = _first_stop(basis, direction)
        if stop is None:
            return _certain(basis.unboundedness(direction))

        leaving, side, has_moved = stop
        statuses = basis.statuses.copy()
        statuses[entering] = BASIC
        statuses[leaving] = side
        self._stalls = 0 if has_moved else self._stalls + 1
        self.pivots += 1
        return Basis(form, statuses)


def _certain(proof: Proof | None) -> Proof:
    assert proof is not None, "where no pivot is left, the basis proves a verdict"
    return proof


def _first_stop(basis: Basis, direction: Rationals) -> tuple[int, int, bool] | None:
    """The variable that first meets a bound, which bound, and whether that is any distance away."""
    bounds, signs, violations = basis.form.bounds, direction.signs(), basis.violations
    # One that is outside its bounds stops where it gets back in, and never if it moves away.
    at_upper = np.where(violations == 0, signs > 0, violations > 0)
    has_bound = np.where(at_upper, bounds.has_upper, bounds.has_lower)
    stopping = np.flatnonzero((signs != 0) & (signs != violations) & has_bound)
    if not len(stopping):
        return None
    distances = (bounds.upper.where(at_upper, bounds.lower) - basis.values)[stopping]
    steps = list(map(gmpy2.mpq, distances.numerators, direction.numerators[stopping]))
    shortest = min(steps)
    leaving = int(stopping[steps.index(shortest)])
    return leaving, UPPER if at_upper[leaving] else LOWER, shortest > 0
