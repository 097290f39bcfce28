"""Changes the units of a model by powers of two, which rounds nothing."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crlp.arrays import Floats, row_of_entries
from crlp.kernel import native
from crlp.model.balancing import Logarithms, balance
from crlp.model.linear import LinearProgram
from crlp.model.solution import Solution

# Solvers' tolerances, about 1e-7, suit numbers in this range, if the largest of a kind is near 1.
_LEAST, _GREATEST, _LEAST_LEADING = 1e-8, 1e9, 1e-3
# Costs from here on stay as they are, such as the 1 / n of an average, since a factor sends simplex
# down another path. Its tolerance is 1e-7, and the absolute gap of an integer program is 1e-6.
_LEAST_COST = 1e-5
_MOST_STEPS, _MOST_BITS = 60, 300


@dataclass(frozen=True)
class Scaling:
    """In `lp`, row i is `rows[i]` times the original, the objective is `objective` times the
    original, and column j counts in units of `cols[j]`."""

    lp: LinearProgram
    rows: Floats | float = 1.0
    cols: Floats | float = 1.0
    objective: float = 1.0

    @property
    def model(self) -> LinearProgram:
        return self.lp

    def lift(self, solution: Solution) -> Solution:
        return self._carry(solution, np.multiply)

    def scale(self, solution: Solution) -> Solution:
        return self._carry(solution, np.divide)

    def _carry(self, solution: Solution, by: np.ufunc) -> Solution:
        if isinstance(self.cols, float):
            return solution
        factors = {
            **dict.fromkeys(("x", "primal_ray"), self.cols),
            **dict.fromkeys(("row_duals", "dual_ray"), self.rows / self.objective),
            "col_duals": 1 / (self.cols * self.objective),
            **dict.fromkeys(("objective", "bound"), 1 / self.objective),
        }
        changes: dict[str, Any] = {
            name: by(values, factor)
            for name, factor in factors.items()
            if (values := getattr(solution, name)) is not None
        }
        return replace(solution, **changes)


def usual_units(lp: LinearProgram) -> Scaling:
    """A sound matrix stays as it is, since solvers' presolve and pivots were tuned on those. Costs
    or bounds that are all tiny, and huge costs, get one factor."""
    if not is_sound(lp):
        return balanced_units(lp)
    lp, bounds = _uncrossed(lp), np.abs(all_bounds(lp))
    largest_bound = bounds[bounds < np.inf].max(initial=0)
    largest_cost = np.abs(lp.c).max(initial=0)
    factor = power_of_two(1 / largest_bound) if 0 < largest_bound < _LEAST_LEADING else 1.0
    has_sound_costs = largest_cost == 0 or _LEAST_COST <= largest_cost <= _GREATEST
    costs = 1.0 if has_sound_costs else power_of_two(1 / largest_cost)
    if factor == costs == 1:
        return Scaling(lp)
    rows, cols = np.full(lp.num_rows, factor), np.full(lp.num_cols, 1 / factor)
    return scaled_by(lp, rows, cols, float(costs * factor))


def other_units(lp: LinearProgram) -> Scaling:
    """Those that `usual_units` does not choose."""
    return balanced_units(lp) if is_sound(lp) else own_units(lp)


def own_units(lp: LinearProgram) -> Scaling:
    return Scaling(_uncrossed(lp))


def balanced_units(lp: LinearProgram) -> Scaling:
    return equilibrate(_uncrossed(lp))


def _uncrossed(lp: LinearProgram) -> LinearProgram:
    """Bounds that cross by no more than rounding are meant to be equal. Others reach no solver."""
    if not ((lp.row_lower > lp.row_upper).any() or (lp.col_lower > lp.col_upper).any()):
        return lp
    return lp.derive(
        row_lower=np.minimum(lp.row_lower, lp.row_upper),
        col_lower=np.minimum(lp.col_lower, lp.col_upper),
    )


def all_bounds(lp: LinearProgram) -> Floats:
    """Of the rows and the columns, infinite ones included."""
    return np.concatenate([lp.row_lower, lp.row_upper, lp.col_lower, lp.col_upper])


def _is_unsound(largest: float) -> bool:
    return largest > 0 and not _LEAST_LEADING <= largest <= _GREATEST


def is_ordinary(lp: LinearProgram) -> bool:
    """Whether no coefficient, cost or bound is tiny or huge."""
    kinds = (np.abs(numbers) for numbers in (lp.A.data, lp.c, all_bounds(lp)))
    sizes = [each[(each > 0) & (each < np.inf)] for each in kinds]
    return not any(len(each) and (each.min() < _LEAST or _is_unsound(each.max())) for each in sizes)


def is_sound(lp: LinearProgram) -> bool:
    """Of the matrix. Tiny entries among ordinary ones, such as tail probabilities, do no harm."""
    sizes = np.abs(lp.A.data)
    if _is_unsound(sizes.max(initial=0.0)):
        return False
    if sizes.min(initial=1.0) >= _LEAST:
        return True
    leading = np.concatenate([abs(lp.A).max(axis=axis).data for axis in (0, 1)])
    return bool(leading.min() >= _LEAST)


def equilibrate(lp: LinearProgram) -> Scaling:
    """Bring coefficients, costs and bounds near 1 together."""
    bounds = (
        native.magnitudes(lp.row_lower, lp.row_upper),
        native.magnitudes(lp.col_lower, lp.col_upper),
    )
    with np.errstate(divide="ignore"):
        logs = [np.log2(np.abs(numbers)) for numbers in (lp.A.data, lp.c, *bounds)]
    return scaled_by(lp, *balancing_factors(Logarithms(row_of_entries(lp.A), lp.A.indices, *logs)))


def balancing_factors(logs: Logarithms) -> tuple[Floats, Floats, float]:
    """For the rows, the columns and the objective."""
    found = balance(logs, _MOST_STEPS)
    rows, cols, objective = (
        np.exp2(np.clip(bits, -_MOST_BITS, _MOST_BITS))
        for bits in (found.rows, found.cols, found.objective)
    )
    return rows, cols, float(objective)


def magnified(lp: LinearProgram) -> Scaling:
    """Only rows and an objective whose numbers are tiny are changed, and they are made larger.

    A solver's tolerances are absolute, so this tightens them and loosens none. It is for integer
    programs, whose bound no check could defend against a change of units that does harm.
    """
    largest = np.zeros(lp.num_rows)
    np.maximum.at(largest, row_of_entries(lp.A), np.abs(lp.A.data))
    is_tiny = (largest > 0) & (largest < _LEAST_LEADING)
    rows = power_of_two(1 / np.where(is_tiny, largest, 1.0))
    costs, objective = np.abs(lp.c[lp.c != 0]), 1.0
    if len(costs) and (costs.max() < _LEAST_LEADING or costs.min() < _LEAST_COST):
        objective = float(power_of_two(max(min(1 / costs.min(), _GREATEST / costs.max()), 1.0)))
    if objective == 1 and not is_tiny.any():
        return Scaling(lp)
    return scaled_by(lp, rows, np.ones(lp.num_cols), objective)


def power_of_two(factors: Any) -> Floats:
    return np.exp2(np.clip(np.rint(np.log2(factors)), -_MOST_BITS, _MOST_BITS))


def scaled_by(lp: LinearProgram, rows: Floats, cols: Floats, objective: float) -> Scaling:
    A = lp.A.copy()
    A.data *= rows[row_of_entries(A)] * cols[A.indices]
    scaled = lp.derive(
        A=A,
        c=lp.c * cols * objective,
        offset=lp.offset * objective,
        **{name: getattr(lp, name) * rows for name in ("row_lower", "row_upper")},
        **{name: getattr(lp, name) / cols for name in ("col_lower", "col_upper")},
    )
    return Scaling(scaled, rows, cols, objective)
