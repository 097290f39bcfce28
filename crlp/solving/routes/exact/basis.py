"""The exact values and duals of a basis.

The variables are the columns x and then the rows' activities s, tied by A x − s = 0. A basis has as
many basic variables as there are rows. Each other one is on a bound, or at zero if it has none.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from crlp.checking import proofs
from crlp.model.basis import BASIC, LOWER, UPPER, ZERO, Statuses
from crlp.model.linear_systems import Factors
from crlp.model.proof import Proof
from crlp.model.rational import Bounds, RationalProgram
from crlp.model.rationals import Rationals


class Form:
    """A model with its columns and rows as one list of variables."""

    def __init__(self, model: RationalProgram, tick: Callable[[], None]) -> None:
        self.model, self.tick = model, tick
        self.num_rows, self.num_cols = model.A.shape
        self.size = self.num_cols + self.num_rows
        self.costs = model.c.joined(Rationals.zeros(self.num_rows))
        self.bounds: Bounds = model.cols.joined(model.rows)
        boxed = self.bounds.has_lower & self.bounds.has_upper
        self.is_fixed = boxed & ~(self.bounds.lower < self.bounds.upper)

    def slack_basis(self) -> Statuses:
        return np.repeat([LOWER, BASIC], [self.num_cols, self.num_rows])

    def unit(self, variable: int, sign: int) -> Rationals:
        return Rationals(np.array([int(sign)], dtype=object)).spread([variable], self.size)


class Basis:
    """Any statuses will do: where they are no basis, the nearest one is taken."""

    def __init__(self, form: Form, statuses: Statuses) -> None:
        self.form = form
        A, n = form.model.A, form.num_cols
        # A basic row follows from x, so only the other rows and the basic columns form a system.
        self._cols, self._rows = statuses[:n] == BASIC, statuses[n:] != BASIC
        self._factors = Factors(A.part(self._rows, self._cols), form.tick)
        if not self._factors.is_regular:
            self._cols[self._cols.copy()] = self._factors.cols
            self._rows[self._rows.copy()] = self._factors.rows
            self._factors = Factors(A.part(self._rows, self._cols), form.tick)
        self.is_basic = np.append(self._cols, ~self._rows)
        has_lower, has_upper = form.bounds.has_lower, form.bounds.has_upper
        at_upper = has_upper & ((statuses == UPPER) | ~has_lower)
        self.statuses = np.select([self.is_basic, at_upper, has_lower], [BASIC, UPPER, LOWER], ZERO)

    def completed(self, given: Rationals) -> Rationals:
        """Solves A x − s = 0 for the basic variables, for which `given` holds zeros."""
        A, n = self.form.model.A, self.form.num_cols
        x, s = given[:n], given[n:]
        basic = self._factors.solve((s - A @ x)[self._rows].lowest_terms())
        x = x + basic.spread(self._cols, n)
        return x.joined(A @ x)

    def reduced(self, costs: Rationals) -> Rationals:
        """The reduced costs. Those of the rows, less their own costs, are the row duals."""
        A, n = self.form.model.A, self.form.num_cols
        of_cols, of_rows = costs[:n], costs[n:]
        y = (-of_rows).where(~self._rows, Rationals.zeros(len(of_rows)))
        rest = self._factors.solve((of_cols - A.T @ y)[self._cols].lowest_terms(), transposed=True)
        y = y + rest.spread(self._rows, len(y))
        return (of_cols - A.T @ y).joined(of_rows + y)

    @cached_property
    def values(self) -> Rationals:
        bounds = self.form.bounds
        on_bounds = bounds.upper.where(self.statuses == UPPER, bounds.lower)
        return self.completed(on_bounds.where(~self.is_basic, Rationals.zeros(self.form.size)))

    @cached_property
    def reduced_costs(self) -> Rationals:
        return self.reduced(self.form.costs)

    @cached_property
    def violations(self) -> NDArray[np.int8]:
        """For each variable 1 if it is above its bounds, -1 if below, and otherwise 0."""
        bounds = self.form.bounds
        return bounds.above(self.values).astype(np.int8) - bounds.below(self.values)

    def improving(self, reduced_costs: Rationals) -> NDArray[np.bool_]:
        """The variables that may move in the direction in which these costs fall."""
        signs = reduced_costs.signs()
        rising = (signs < 0) & (self.statuses != UPPER)
        falling = (signs > 0) & (self.statuses != LOWER)
        return (rising | falling) & ~self.form.is_fixed

    def optimum(self) -> Proof | None:
        if self.violations.any() or self.improving(self.reduced_costs).any():
            return None
        n = self.form.num_cols
        return Proof("optimal", self.values[:n], self.reduced_costs[n:])

    def infeasibility(self, costs: Rationals) -> Proof | None:
        """Where `costs` price the excess of some basic variables, their duals may be a ray."""
        n = self.form.num_cols
        ray = (self.reduced(costs) - costs)[n:]
        is_proof = not proofs.fault_of_infeasibility(self.form.model, ray)
        return Proof("infeasible", dual_ray=ray) if is_proof else None

    def unboundedness(self, direction: Rationals) -> Proof | None:
        n = self.form.num_cols
        x, ray = self.values[:n], direction[:n]
        is_proof = not proofs.fault_of_unboundedness(self.form.model, x, ray)
        return Proof("unbounded", x, primal_ray=ray) if is_proof else None
