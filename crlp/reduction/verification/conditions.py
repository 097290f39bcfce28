"""The conditions under which a folded model is equivalent to its original.

A point z lifts to x = s + D z, and a point x projects to z = P (x - s), which averages each class.
Row i of the original, times a factor fᵢ, stands for the folded row of its class. The two models are
equivalent if both maps keep a point feasible and make it no worse. That follows from:

1. Each bound and side of the original is that of its class, moved by s and divided by its sign or
   factor. A fixed variable is within its bounds at s, and a dropped row holds there.
2. Row i of A D is its folded row over fᵢ, or zero if it is dropped. So lifting keeps the rows.
3. Wᵗ A = A' P, where W averages the rows of each class, each times fᵢ. So projecting keeps them.
4. c + Q s = Pᵗ c' and Q D = Pᵗ Q', and the offset has grown by the objective at s. So a lifted
   point has the same value, and projecting takes from it a square in Q.
5. An integer variable is a class of its own, and is not moved.
6. The rows of the cones meet 1 to 3, and both maps keep a point in the cones.
"""

import functools
import logging
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, dot, rescaled, stacked
from crlp.model import HUGE_BOUND, ConvexProgram, LinearProgram, linear_part
from crlp.reduction.maps import Axis, Reduction
from crlp.reduction.verification.cones import cone_conditions
from crlp.reduction.verification.equality import (
    EQUAL,
    Conditions,
    Shifted,
    copied_out,
    factors_of,
    keeps_column_sums,
    keeps_row_sums,
    sums_agree,
)


def is_verified(*steps: Reduction[Any]) -> bool:
    """Whether `mismatch` finds nothing. What it finds is logged."""
    if part := mismatch(*steps):
        logging.getLogger("crlp").info("a smaller fold is not used, since it changes %s", part)
    return not part


def mismatch(*steps: Reduction[Any]) -> str:
    """The first part of the original that this chain of folds fails to keep, or "" for none."""
    return next((part for part, holds in _conditions(steps) if not holds), "")


def _conditions(steps: Sequence[Reduction[Any]]) -> Conditions:
    """Without cones, a chain is compared with the original as a whole."""
    chain = functools.reduce(Reduction.then, steps)
    if chain.cone_map is not None and len(steps) > 1:
        for step in steps:
            yield from _conditions([step])
        yield "a coefficient", _keeps_digits(steps, chain)
        return
    factors = np.ones(chain.lp.num_rows)
    for step in reversed(steps):
        factors = factors_of(step.row_axis) * step.row_axis.copy_out(factors)
    yield from _linear_conditions(chain, factors)
    yield from _objective_conditions(chain)
    if chain.cone_map is None:
        yield "the number of rows", chain.row_axis.count == chain.lp.num_rows
    else:
        yield from cone_conditions(chain)


def _keeps_digits(steps: Sequence[Reduction[Any]], chain: Reduction[Any]) -> bool:
    """Whether summing the original's rows step by step gives what summing them at once does."""
    stepwise = rows = stacked([chain.original.lp.A, chain.original.cones.A, chain.original.hessian])
    for step in steps:
        stepwise = step.col_axis.summed(stepwise, step.lp.num_cols)
    return sums_agree(chain.col_axis.summed(rows, chain.lp.num_cols), stepwise, of=rows)


def _linear_conditions(reduction: Reduction[Any], factors: Floats) -> Conditions:
    lp, folded = linear_part(reduction.original), linear_part(reduction.lp)
    rows, cols, shift = reduction.row_axis, reduction.col_axis, reduction.shift
    signs = np.sign(cols.weights)

    yield "the classes", _averages(cols, signs, folded.num_cols) and _averages(rows, factors)
    yield "the integer variables", _keeps_integers(lp, folded, cols, shift)

    at_shift = Shifted.of(sparse.eye_array(lp.num_cols, format="csr"), shift)
    own, of_classes = (lp.col_lower, lp.col_upper), (folded.col_lower, folded.col_upper)
    yield "a bound", _keeps_bounds(own, of_classes, cols, signs, at_shift)

    own, of_classes = (lp.row_lower, lp.row_upper), (folded.row_lower, folded.row_upper)
    yield "a side of a row", _keeps_bounds(own, of_classes, rows, factors, Shifted.of(lp.A, shift))

    folded_A = folded.A[: rows.count]  # any further rows come from cones
    yield "a row", keeps_row_sums(lp.A, folded_A, rows, factors, cols)
    yield "a column", keeps_column_sums(lp.A, folded_A, rows, cols)


def _averages(axis: Axis, factors: Floats, count: int = 0) -> bool:
    """Whether the weights are the factors times positive shares that add up to 1 in each class."""
    is_kept = axis.classes >= 0
    if axis.weights[~is_kept].any() or not factors[is_kept].all():
        return False
    shares = axis.weights[is_kept] / factors[is_kept]
    totals = np.bincount(axis.classes[is_kept], shares, count)
    return bool((shares > 0).all() and np.allclose(totals, 1, rtol=1e-8, atol=0))


def _keeps_integers(lp: LinearProgram, folded: LinearProgram, cols: Axis, shift: Floats) -> bool:
    if lp.integrality is None or folded.integrality is None:
        return lp.integrality is None and folded.integrality is None
    are_alone = (cols.weights[lp.integrality] == 1).all() and not shift[lp.integrality].any()
    return bool(are_alone) and np.array_equal(
        cols.copy_out(folded.integrality.astype(float)), lp.integrality
    )


def _keeps_bounds(
    own: tuple[Floats, Floats],
    of_classes: tuple[Floats, Floats],
    axis: Axis,
    factors: Floats,
    at_shift: Shifted,
) -> bool:
    """Condition 1, for the lower and upper bounds of the columns or of the rows."""
    is_kept = axis.classes >= 0
    # Solvers and files take a folded bound from 1e20 on as infinite.
    as_read = [np.where(np.abs(b) >= HUGE_BOUND, np.copysign(np.inf, b), b) for b in of_classes]
    ends = np.array([axis.copy_out(each) for each in as_read]) / np.where(is_kept, factors, 1.0)
    lower, upper = np.where(factors < 0, ends[::-1], ends)
    keeps_lower = at_shift.gives(own[0], lower) | (~is_kept & (own[0] <= at_shift.values))
    keeps_upper = at_shift.gives(own[1], upper) | (~is_kept & (own[1] >= at_shift.values))
    return bool(keeps_lower.all() and keeps_upper.all())


def _objective_conditions(reduction: Reduction[Any]) -> Conditions:
    """Condition 4."""
    model, folded_model = reduction.original, reduction.lp
    lp, folded = linear_part(model), linear_part(folded_model)
    cols, shift = reduction.col_axis, reduction.shift
    Q = sparse.csr_array((lp.num_cols, lp.num_cols))
    if isinstance(model, ConvexProgram):
        Q = model.hessian
        claimed = rescaled(copied_out(folded_model.hessian, cols), cols.weights)
        yield "Q", sums_agree(cols.summed(Q, folded.num_cols), claimed, of=Q)

    yield "a cost", bool(Shifted.of(Q, -shift).gives(lp.c, cols.share_out(folded.c)).all())
    offset = lp.offset + dot(lp.c + Q @ shift / 2, shift)
    terms = abs(lp.offset) + dot(np.abs(lp.c) + abs(Q) @ np.abs(shift), np.abs(shift))
    yield "the offset", abs(folded.offset - offset) <= EQUAL * terms
    yield "the sense", folded.maximize == lp.maximize
