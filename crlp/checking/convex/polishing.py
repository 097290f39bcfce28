"""Takes the noise out of an answer that is nearly right. A wrong step merely fails the check.

For a quadratic program, the constraints that hold with equality are guessed. The optimum then
solves a linear system. With cones, the point is only moved onto the linear rows, by least squares.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, rescaled, sized_vector
from crlp.checking.convex.sums import ConvexSums
from crlp.checking.refinement import nearest_feasible
from crlp.checking.sums import Distances
from crlp.kernel import native
from crlp.model import ConvexProgram, Solution
from crlp.model.convex_scaling import equilibrate

# These set only how much work is done.
_GUESSES, _STEPS, _BALANCINGS = 4, 6, 4
_SHIFT = 1e-9  # of the balanced system's diagonal, which makes it regular
_SOLVED = 1e-11  # a residual, in balanced units, that may be mere rounding


def polished(model: ConvexProgram, claim: Solution) -> Iterator[Solution]:
    """Other answers near `claim`, which has a point; each takes more work than the last."""
    assert claim.x is not None
    sense = -1.0 if model.lp.maximize else 1.0
    x, duals = sized_vector(claim.x, model.num_cols, "x"), model.duals(claim, "row_duals")
    if not all(np.isfinite(vector).all() for vector in (x, *(duals or ()))):
        return
    units = equilibrate(model.minimising())
    claim = replace(claim, col_duals=None)
    if duals is not None and not model.cones:
        start = units.scale(Solution("optimal", x=x, row_duals=sense * duals[0]))
        for better in map(units.unscale, _on_active_constraints(units.model, start)):
            assert better.row_duals is not None
            yield replace(claim, x=better.x, row_duals=sense * better.row_duals)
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


def _on_active_constraints(model: ConvexProgram, start: Solution) -> Iterator[Solution]:
    lp, no_cones = model.lp, np.zeros(0)
    assert start.x is not None and start.row_duals is not None
    x, y = start.x, native.allowed(lp.row_lower, lp.row_upper, start.row_duals)
    tried = set()
    for _ in range(_GUESSES):
        sums = ConvexSums(model, x, y, no_cones)
        rows = _Active.guessed(sums.linear.rows, y, lp.row_lower == lp.row_upper)
        cols = _Active.guessed(sums.linear.cols, sums.reduced_costs, lp.col_lower == lp.col_upper)
        guess = rows.held.tobytes() + cols.held.tobytes()
        if guess in tried:
            return
        tried.add(guess)

        is_free = ~cols.held
        x = np.where(is_free, x, np.where(cols.on_lower, lp.col_lower, lp.col_upper))
        y = y * rows.held
        solve = _newton_system(model, rows.held, is_free)
        if solve is None:
            return
        misses = []
        for _ in range(_STEPS):
            sums = ConvexSums(model, x, y, no_cones)
            distances = sums.whole.rows
            of_rows = np.where(rows.on_lower, distances.below[: len(y)], -distances.above[: len(y)])
            residual = np.append(-sums.reduced_costs[is_free], of_rows[rows.held])
            misses.append(np.abs(residual).max(initial=0.0))
            step = solve(residual)
            x[is_free] += step[: is_free.sum()]
            y[rows.held] -= step[is_free.sum() :]
        # Where the guess contradicts itself, the steps lead ever further away.
        if not misses[-1] <= max(misses[1] / 2, _SOLVED):
            return
        yield Solution("optimal", x=np.clip(x, lp.col_lower, lp.col_upper), row_duals=y.copy())


def _newton_system(
    model: ConvexProgram, rows: np.ndarray, cols: np.ndarray
) -> Callable[[Floats], Floats] | None:
    """Solves nearly with [[Q, Aᵗ], [A, 0]]. Repeated steps remove what the shift leaves."""
    from scipy.sparse.linalg import splu

    A, Q = model.lp.A[rows][:, cols], model.hessian[cols][:, cols]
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
