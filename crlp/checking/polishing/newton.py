"""Polishes an answer to a convex program: it guesses the constraints that hold with equality, and
solves the conditions for an optimum on them by Newton's method."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, Mask, rescaled, stacked
from crlp.checking.points import Answer, allowed_duals
from crlp.checking.polishing.equations import saddle_point
from crlp.checking.sums import Distances, Extended, Sums
from crlp.cones.cone import Face
from crlp.model import ConvexProgram, Solution
from crlp.model.convex_scaling import equilibrate

_GUESSES, _STEPS = 4, 7  # these set only how much work is done
_SOLVED = 1e-11  # a residual, in balanced units, that may be mere rounding


def polished(model: ConvexProgram, given: Answer) -> Iterator[Answer]:
    """Each result gives the next guess."""
    parts, nothing = model.cones.parts, np.zeros(0)
    if len(parts) > 1 or not all(part.kind.HAS_FACES for part in parts):
        return
    units = equilibrate(model)
    scaled, lp, count = units.model, units.model.lp, model.num_rows
    start = Answer.of(scaled, units.scale(Solution("optimal", **given.fields(model))))
    assert start.y is not None
    sums, tried = Sums(scaled, start.x, Extended(allowed_duals(scaled, start.y.head))), set()
    for _ in range(_GUESSES):
        rows = _Active.guessed(sums.rows, sums.y[:count], lp.row_lower == lp.row_upper)
        cols = _Active.guessed(sums.cols, sums.reduced_costs, lp.col_lower == lp.col_upper)
        face = Face(lambda _: nothing, lambda _: sparse.csr_array((0, 0)), nothing, nothing)
        if parts:
            face = parts[0].kind.face(parts[0].layout, sums.cone_values, sums.y[count:])
        guess = rows.held.tobytes(), cols.held.tobytes(), len(face.multipliers)
        if guess in tried or not (solved := _by_newton(scaled, sums, rows, cols, face)):
            return
        tried.add(guess)
        sums = solved
        found = Answer(Extended(np.clip(sums.x, lp.col_lower, lp.col_upper)), Extended(sums.y))
        yield Answer.of(model, units.lift(Solution("optimal", **found.fields(scaled))))


@dataclass(frozen=True)
class _Active:
    """Of the linear rows, or of the columns."""

    on_lower: Mask
    held: Mask

    @staticmethod
    def guessed(distances: Distances, duals: Floats, is_equality: Mask) -> "_Active":
        """In balanced units, a constraint is active if its dual is larger than its slack."""
        on_lower = is_equality | (duals + distances.below[: len(duals)] > 0)
        return _Active(on_lower, on_lower | (distances.above[: len(duals)] - duals > 0))


def _by_newton(
    model: ConvexProgram, start: Sums, rows: _Active, cols: _Active, face: Face
) -> Sums | None:
    """All steps use the first Jacobian. This gives None if the guess contradicts itself."""
    lp, cones, is_free, count = model.lp, model.cones, ~cols.held, model.num_rows
    held = stacked([lp.A[rows.held], face.normals(start.cone_values) @ cones.A])
    hessian = model.hessian + cones.A.T @ rescaled(cones.A, face.curvature)
    if not (solve := saddle_point(hessian[is_free][:, is_free], held[:, is_free])):
        return None

    x = np.where(is_free, start.x, np.where(cols.on_lower, lp.col_lower, lp.col_upper))
    y, multipliers, errors = start.y[:count] * rows.held, face.multipliers, []
    for _ in range(_STEPS):
        z = multipliers @ face.normals(cones.A @ x + cones.b)
        sums = Sums(model, Extended(x), Extended(np.append(y, z)))
        of_rows = np.where(rows.on_lower, sums.rows.below[:count], -sums.rows.above[:count])
        misses = [-sums.reduced_costs[is_free], of_rows[rows.held], face.misses(sums.cone_values)]
        residual = np.concatenate(misses)
        errors.append(np.abs(residual).max(initial=0.0))
        if len(errors) > 2 and errors[-1] > errors[-2] / 2:
            break

        of_x, of_y, of_face = np.split(solve(residual), np.cumsum([len(misses[0]), len(misses[1])]))
        x, multipliers = x.copy(), multipliers - of_face
        x[is_free] += of_x
        y[rows.held] -= of_y
    return sums if errors[-1] <= max(errors[1] / 2, _SOLVED) else None
