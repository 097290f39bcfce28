"""The models in doubles that HiGHS pivots on: the given one, and magnified corrections of it.

This is the iterative refinement of Gleixner, Steffy and Wolter. Move the origin to the exact point
of a basis, and take its exact reduced costs for the costs. That is the same model, with the same
optimal bases. Then magnify both until the worst violation has the size 1, so that HiGHS sees it.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import Floats, raw_csr
from crlp.model import LinearProgram
from crlp.model.balancing import Exponents, Logarithms, balance
from crlp.model.rational import Bounds
from crlp.model.rationals import Rationals, nearest_double
from crlp.solving.routes.exact.basis import Basis, Form

# A magnified number is cut off here. It stands for one that is too far away to matter in this
# round; if it does matter, the next round sees that.
_FARTHEST_BOUND, _GREATEST_COST, _GREATEST_ENTRY = 1e12, 1e8, 1e14


class Magnifier:
    """Works in units in which the numbers of the model are near 1."""

    def __init__(self, form: Form) -> None:
        self._form = form
        self._primal_zoom = self._dual_zoom = 0  # the exponents of the last magnification

    @cached_property
    def _exponents(self) -> Exponents:
        model = self._form.model
        logs = Logarithms(
            model.A.rows,
            model.A.cols,
            model.A.values.logarithms(),
            model.c.logarithms(),
            _least_logarithms(model.rows),
            _least_logarithms(model.cols),
        )
        return balance(logs, 50 + 2 * self._form.size, tick=self._form.tick)

    @cached_property
    def units(self) -> NDArray[np.int64]:
        """Variable k counts in units of 2^units[k]."""
        return np.append(self._exponents.cols, -self._exponents.rows)

    @cached_property
    def _matrix(self) -> sparse.csr_array:
        A, exponents = self._form.model.A, self._exponents
        entries = _doubles(
            A.values, exponents.rows[A.rows] + exponents.cols[A.cols], _GREATEST_ENTRY
        )
        matrix = A.with_entries(entries)
        matrix.eliminate_zeros()
        return matrix

    def balanced(self) -> LinearProgram:
        """The model itself."""
        form, n = self._form, self._form.num_cols
        lower, upper = self._bounds(Rationals.zeros(form.size))
        costs = self._costs(form.costs)[:n]
        return LinearProgram.minimisation(
            costs, self._matrix, (lower[n:], upper[n:]), (lower[:n], upper[:n])
        )

    def correction(self, basis: Basis) -> LinearProgram:
        """The model as seen from `basis`. Its rows need costs, so every variable is a column."""
        form, values, d = self._form, basis.values, basis.reduced_costs
        if (violated := basis.violations != 0).any():
            nearest = form.bounds.upper.where(basis.violations > 0, form.bounds.lower)
            excess = (values[violated] - nearest[violated]).logarithms() - self.units[violated]
            self._primal_zoom = -round(excess.max())
        if (improving := basis.improving(d)).any():
            gains = d[improving].logarithms() + self.units[improving] + self._exponents.objective
            self._dual_zoom = -round(gains.max())
        A = raw_csr(sparse.hstack([self._matrix, -sparse.eye_array(form.num_rows)], format="csr"))
        zeros = np.zeros(form.num_rows)
        return LinearProgram.minimisation(self._costs(d), A, (zeros, zeros), self._bounds(values))

    def _costs(self, costs: Rationals) -> Floats:
        exponents = self.units + self._exponents.objective + self._dual_zoom
        return _doubles(costs, exponents, _GREATEST_COST)

    def _bounds(self, origin: Rationals) -> tuple[Floats, Floats]:
        bounds, exponents = self._form.bounds, self._primal_zoom - self.units
        lower = _doubles(bounds.lower - origin, exponents, _FARTHEST_BOUND)
        upper = _doubles(bounds.upper - origin, exponents, _FARTHEST_BOUND)
        return np.where(bounds.has_lower, lower, -np.inf), np.where(bounds.has_upper, upper, np.inf)


def _least_logarithms(bounds: Bounds) -> Floats:
    """Of the smaller bound that is not zero; minus infinity if there is none."""
    lower, upper = bounds.lower.logarithms(), bounds.upper.logarithms()
    both = np.isfinite(lower) & np.isfinite(upper)
    return np.where(both, np.minimum(lower, upper), np.maximum(lower, upper))


def _doubles(values: Rationals, exponents: NDArray[np.int64], limit: float) -> Floats:
    """Each value times 2^exponent, rounded, and at most `limit` in magnitude."""
    denominator = values.denominator
    scaled = [
        nearest_double(numerator << max(exponent, 0), denominator << max(-exponent, 0))
        for numerator, exponent in zip(values.numerators, exponents.tolist(), strict=True)
    ]
    return np.clip(np.array(scaled, dtype=np.float64), -limit, limit)
