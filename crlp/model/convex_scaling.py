"""Changes the units of a convex program by powers of two. The rows of a cone share one factor."""

from dataclasses import dataclass, replace

import numpy as np

from crlp.arrays import Floats, rescaled, row_of_entries
from crlp.kernel import native
from crlp.model.balancing import Logarithms
from crlp.model.convex import ConvexProgram
from crlp.model.scaling import Scaling, balancing_factors, power_of_two, scaled_by
from crlp.model.solution import Solution


@dataclass(frozen=True)
class ConvexScaling:
    model: ConvexProgram
    linear: Scaling
    cone_rows: Floats | float

    @property
    def objective(self) -> float:
        return self.linear.objective

    def lift(self, solution: Solution) -> Solution:
        return self._with_cone_duals(self.linear.lift(solution), np.multiply)

    def scale(self, solution: Solution) -> Solution:
        return self._with_cone_duals(self.linear.scale(solution), np.divide)

    def _with_cone_duals(self, solution: Solution, by: np.ufunc) -> Solution:
        if solution.cone_duals is None:
            return solution
        cones = self.model.cones
        duals = by(cones.flattened(solution.cone_duals), self.cone_rows / self.linear.objective)
        return replace(solution, cone_duals=cones.vectors(duals))


def own_units(model: ConvexProgram) -> ConvexScaling:
    """No change."""
    return ConvexScaling(model, Scaling(model.lp), 1.0)


def equilibrate(model: ConvexProgram) -> ConvexScaling:
    """Bring coefficients, constants, bounds and the objective near 1 together."""
    lp, cones, Q = model.lp, model.cones, model.hessian
    factors, cols, objective = balancing_factors(_logarithms(model))
    rows, of_cones = factors[: lp.num_rows], factors[lp.num_rows : lp.num_rows + len(cones)]
    Q = rescaled(Q, cols, cols)
    if Q.nnz:
        magnitudes = np.abs(np.append(lp.c * cols, Q.diagonal()))
        objective = float(power_of_two(1 / np.median(magnitudes[magnitudes > 0])))

    linear, cone_rows = scaled_by(lp, rows, cols, objective), cones.layout.spread(of_cones)
    cones = cones.with_rows(rescaled(cones.A, cone_rows, cols), cones.b * cone_rows)
    return ConvexScaling(ConvexProgram.adopt(linear.lp, Q * objective, cones), linear, cone_rows)


def _logarithms(model: ConvexProgram) -> Logarithms:
    """Each cone counts as one row, and each entry of the gradient Q x + c as another."""
    lp, cones, Q = model.lp, model.cones, model.hessian
    owners = cones.layout.spread(np.arange(len(cones)))
    rows = [
        row_of_entries(lp.A),
        lp.num_rows + owners[row_of_entries(cones.A)],
        lp.num_rows + len(cones) + row_of_entries(Q),
    ]
    sides = [
        native.magnitudes(lp.row_lower, lp.row_upper),
        np.maximum.reduceat(np.abs(cones.b), cones.layout.firsts),
        lp.c,
    ]
    matrices = lp.A, cones.A, Q
    numbers = (
        np.concatenate([matrix.data for matrix in matrices]),
        lp.c,
        np.concatenate(sides),
        native.magnitudes(lp.col_lower, lp.col_upper),
    )
    with np.errstate(divide="ignore"):
        logs = [np.log2(np.abs(each)) for each in numbers]
    cols = np.concatenate([matrix.indices for matrix in matrices])
    return Logarithms(np.concatenate(rows), cols, *logs)
