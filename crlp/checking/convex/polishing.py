"""Takes the noise out of an answer that is nearly right. A wrong step merely fails the check.

The constraints that hold with equality are guessed, and Newton's method solves the conditions for
an optimum on them. Without duals, the point is only moved onto the linear rows, by least squares.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, rescaled, sized_vector, stacked
from crlp.checking.convex.sums import ConvexSums
from crlp.checking.polishing import nearest_feasible
from crlp.checking.sums import Distances
from crlp.cones.cone import Face
from crlp.kernel import native
from crlp.model import ConvexProgram, Solution
from crlp.model.convex_scaling import equilibrate

# These set only how much work is done.
_GUESSES, _STEPS, _BALANCINGS = 4, 7, 4
_SHIFT = 1e-9  # of the balanced system's diagonal, which makes it regular
_SOLVED = 1e-11  # a residual, in balanced units, that may be mere rounding


def polished(model: ConvexProgram, claim: Solution, is_feasible: bool) -> Iterator[Solution]:
    """Other answers near `claim`, which has a point; each takes more work than the last."""
    assert claim.x is not None
    if is_feasible and not _has_faces(model):
        return
    sense = -1.0 if model.lp.maximize else 1.0
    x, duals = sized_vector(claim.x, model.num_cols, "x"), model.duals(claim, "row_duals")
    if not all(np.isfinite(vector).all() for vector in (x, *(duals or ()))):
        return
    units = equilibrate(model.minimising())
    claim = replace(claim, col_duals=None)
    if duals is not None and _has_faces(model):
        of_cones = model.cones.vectors(sense * duals[1])
        start = Solution("optimal", x=x, row_duals=sense * duals[0], cone_duals=of_cones)
        for found in _on_active_constraints(units.model, units.scale(start)):
            better = units.lift(found)
            y, z = _duals_of(model, better)
            of_cones = model.cones.vectors(sense * z)
            yield replace(claim, x=better.x, row_duals=sense * y, cone_duals=of_cones)
    if not is_feasible and model.num_rows:
        col_units = np.broadcast_to(units.linear.cols, len(x))
        yield replace(claim, x=nearest_feasible(model.lp, x, col_units).head)


@dataclass(frozen=True)
class _Active:
    """Of rows, or of columns."""

    on_lower: np.ndarray
    on_upper: np.ndarray

    @staticmethod
    def guessed(distances: Distances, duals: Floats, is_equality: np.ndarray) -> "_Active":
        """In balanced units, a constraint is active if its dual is larger than its slack."""
        on_lower = is_equality | (duals + distances.below > 0)
        return _Active(on_lower, ~on_lower & (distances.above - duals > 0))

    @property
    def held(self) -> np.ndarray:
        return self.on_lower | self.on_upper


def _duals_of(model: ConvexProgram, solution: Solution) -> tuple[Floats, Floats]:
    duals = model.duals(solution, "row_duals")
    assert duals is not None
    return duals


def _on_active_constraints(model: ConvexProgram, start: Solution) -> Iterator[Solution]:
    """Each result gives the next guess."""
    lp, (y, z) = model.lp, _duals_of(model, start)
    assert start.x is not None
    sums = ConvexSums(model, start.x, native.allowed(lp.row_lower, lp.row_upper, y), z)
    tried = set()
    for _ in range(_GUESSES):
        rows = _Active.guessed(sums.linear.rows, sums.y, lp.row_lower == lp.row_upper)
        cols = _Active.guessed(sums.linear.cols, sums.reduced_costs, lp.col_lower == lp.col_upper)
        face = _face_of_cones(sums)
        guess = rows.held.tobytes(), cols.held.tobytes(), len(face.multipliers)
        solved = None if guess in tried else _by_newton(sums, rows, cols, face)
        if solved is None:
            return
        tried.add(guess)
        sums = solved
        x = np.clip(sums.x, lp.col_lower, lp.col_upper)
        yield Solution("optimal", x=x, row_duals=sums.y, cone_duals=model.cones.vectors(sums.z))


def _has_faces(model: ConvexProgram) -> bool:
    parts = model.cones.parts
    return len(parts) <= 1 and all(part.kind.HAS_FACES for part in parts)


def _face_of_cones(sums: ConvexSums) -> Face:
    parts, nothing = sums.model.cones.parts, np.zeros(0)
    if not parts:
        return Face(lambda _: nothing, lambda _: sparse.csr_array((0, 0)), nothing, nothing)
    return parts[0].kind.face(parts[0].layout, sums.cone_values, sums.z)


def _by_newton(start: ConvexSums, rows: _Active, cols: _Active, face: Face) -> ConvexSums | None:
    """All steps use the first Jacobian. This gives None if the guess contradicts itself."""
    model, is_free = start.model, ~cols.held
    lp, cones = model.lp, model.cones
    held = stacked([lp.A[rows.held], face.normals(start.cone_values) @ cones.A])
    hessian = model.hessian + cones.A.T @ rescaled(cones.A, face.curvature)
    solve = _newton_system(hessian[is_free][:, is_free], held[:, is_free])
    if solve is None:
        return None

    x = np.where(is_free, start.x, np.where(cols.on_lower, lp.col_lower, lp.col_upper))
    y, multipliers = start.y * rows.held, face.multipliers
    errors = []
    for _ in range(_STEPS):
        sums = ConvexSums(model, x, y, multipliers @ face.normals(cones.A @ x + cones.b))
        distances = sums.whole.rows
        of_rows = np.where(rows.on_lower, distances.below[: len(y)], -distances.above[: len(y)])
        misses = [-sums.reduced_costs[is_free], of_rows[rows.held], face.misses(sums.cone_values)]
        residual = np.concatenate(misses)
        errors.append(np.abs(residual).max(initial=0.0))
        if len(errors) > 2 and errors[-1] > errors[-2] / 2:
            break

        of_x, of_y, of_face = np.split(solve(residual), np.cumsum([len(misses[0]), len(misses[1])]))
        x, y, multipliers = x.copy(), y.copy(), multipliers - of_face
        x[is_free] += of_x
        y[rows.held] -= of_y
    return sums if errors[-1] <= max(errors[1] / 2, _SOLVED) else None


def _newton_system(Q: sparse.csr_array, A: sparse.csr_array) -> Callable[[Floats], Floats] | None:
    """Solves nearly with [[Q, Aᵗ], [A, 0]]. Repeated steps remove what the shift leaves."""
    from scipy.sparse.linalg import splu

    order = sum(A.shape)
    if not order:
        return lambda residual: residual
    K = sparse.block_array([[Q, A.T], [A, None]], format="csr")
    scales = np.ones(order)
    for _ in range(_BALANCINGS):
        lengths = abs(rescaled(K, scales, scales)).max(axis=1).toarray().ravel()
        scales /= np.sqrt(np.where(lengths > 0, lengths, 1.0))
    shift = np.repeat([_SHIFT, -_SHIFT], [A.shape[1], A.shape[0]])
    regular = (rescaled(K, scales, scales) + sparse.diags_array(shift)).tocsc()
    try:
        factors = splu(regular, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
    except RuntimeError:
        return None
    return lambda residual: scales * factors.solve(scales * residual)
