"""Folds a convex program: its stack is folded as a linear program, and then taken apart again.

The Reduction Lemma needs only convexity, as Mladenov, Kleinhans and Kersting show in *Lifted Convex
Quadratic Programming*.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, Ints, canonical_csr, dot, rescaled, stacked
from crlp.cones import KINDS, Cones
from crlp.cones.cone import Layout
from crlp.model import ConvexProgram, LinearProgram
from crlp.partition.classes import Source
from crlp.reduction import centring
from crlp.reduction.centring import NOISE, REACHES, Move
from crlp.reduction.conic_refinement import Stack
from crlp.reduction.fold import fold, names_at, partition_of
from crlp.reduction.maps import Axis, ConeMap, Reduction
from crlp.reduction.scaled import scaled_fold
from crlp.reduction.verification import is_verified

_CANCELLED = 1e-13


def fold_convex(model: ConvexProgram, source: Source, scaled: bool) -> Reduction[ConvexProgram]:
    for reach in REACHES if scaled else ():
        guess, is_plain = _folded(model, source, reach)
        if is_plain or guess.lp is model or is_verified(guess):
            return guess
    return _folded(model, source, None)[0]


def _folded(
    model: ConvexProgram, source: Source, reach: float | None
) -> tuple[Reduction[ConvexProgram], bool]:
    """A scaled fold, unless `reach` is None; and whether it is the plain fold after all."""
    costs = model.lp.c if reach is None else _centred_costs(model, reach)
    stack = Stack.of(model, costs)
    source = stack.seen_by(source)
    of_stack = unsigned = fold(stack.lp, partition_of(stack.lp, source))
    if reach is not None:
        of_stack = scaled_fold(unsigned, source, False, reach, keeps_scale=stack.is_cone_row)
    reduction = Reduction.identity(model)
    if of_stack.lp is not stack.lp:
        found = _taken_apart(model, stack, of_stack)
        reduction = found if found.shape != reduction.shape else reduction
    return reduction, of_stack is unsigned and costs is model.lp.c


def _centred_costs(model: ConvexProgram, reach: float) -> Floats:
    """Moving the origin changes the costs by Q, so scaled folding compares those at the centre."""
    c, centre = model.lp.c, centring.centres(model.lp, reach)
    if model.Q is None or not centre.any():
        return c
    move = Move.of(model.Q, -centre)
    return centring.without_noise(move.applied_to(c), move.noise_of(c))


def _gradient(model: ConvexProgram, x: Floats) -> Floats:
    return model.lp.c if model.Q is None else Move.of(model.Q, -x).applied_to(model.lp.c)


@dataclass(frozen=True)
class _FoldedCones:
    """A cone of a single row is a linear row. Each matrix combines classes of the stack's rows."""

    of_linear_rows: sparse.csr_array
    of_cones: sparse.csr_array
    layout: Layout
    kinds: np.ndarray


def _taken_apart(
    model: ConvexProgram, stack: Stack, of_stack: Reduction
) -> Reduction[ConvexProgram]:
    lp, cols, shift = model.lp, of_stack.col_axis, of_stack.shift
    rows = Axis(of_stack.rows[: lp.num_rows], of_stack.row_axis.weights[: lp.num_rows])
    firsts = cols.firsts()
    class_sizes = np.bincount(cols.classes + 1, minlength=1)[1:]
    Q = None if model.Q is None else _fold_quadratic(model.Q, cols, firsts, class_sizes)
    folded_lp = of_stack.lp.derive(
        c=_gradient(model, shift)[firsts] * class_sizes,
        offset=lp.offset + dot(lp.c, shift) + model.quadratic_value(shift),
        row_names=None,
    )
    linear_count, cone_map = rows.count, None
    if model.cones:
        # Rows of cones that share a row of the stack share its dual.
        places = stack.row_of_cone_rows
        to_stack = Axis.of_classes(places, np.maximum(np.bincount(places), 1))
        cone_rows = to_stack.then(of_stack.row_axis)
        folded = _fold_cones(model.cones, cone_rows.classes, folded_lp.num_rows)
        kept_rows = sparse.csr_array((linear_count, folded_lp.num_rows))
        combination = stacked([kept_rows, folded.of_linear_rows, folded.of_cones])
        cone_map = ConeMap(cone_rows, combination.T.tocsr())
        folded_lp, cones = _rows_and_cones(folded_lp, linear_count, folded)
    else:
        cones = Cones.of((), folded_lp.num_cols)

    if (names := names_at(lp.row_names, rows.firsts())) is not None:
        new_names = (f"crlp_cone{k}" for k in range(folded_lp.num_rows - linear_count))
        folded_lp = folded_lp.derive(row_names=(*names, *new_names))
    result = ConvexProgram.adopt(folded_lp, Q, cones)
    return Reduction(model, result, rows, cols, shift if shift.any() else None, cone_map)


def _rows_and_cones(
    stack: LinearProgram, linear_count: int, folded: _FoldedCones
) -> tuple[LinearProgram, Cones]:
    """Of a folded stack, whose first `linear_count` rows are linear."""
    new_A, new_b = _combined(folded.of_linear_rows, stack)
    lp = stack.derive(
        A=stacked([stack.A[:linear_count], new_A]),
        row_lower=np.append(stack.row_lower[:linear_count], 0.0 - new_b),
        row_upper=np.append(stack.row_upper[:linear_count], np.full(len(new_b), np.inf)),
    )
    return lp, Cones(*_combined(folded.of_cones, stack), folded.layout, folded.kinds)


def _fold_cones(cones: Cones, classes: Ints, count: int) -> _FoldedCones:
    combinations = [sparse.csr_array((0, count))]
    layouts, kinds = [], np.zeros(0, dtype=np.int8)
    for part in cones.parts:
        folded = part.kind.fold(part.layout, classes[part.rows], count)
        combinations.append(folded.combination)
        layouts.append(folded.layout)
        kinds = np.append(kinds, np.full(len(folded.layout.sizes), KINDS.index(part.kind), np.int8))
    combination, layout = stacked(combinations), Layout.joined(layouts)
    is_single = layout.sizes == 1
    is_linear_row = layout.spread(is_single)
    return _FoldedCones(
        combination[is_linear_row],
        combination[~is_linear_row],
        layout.chosen(~is_single),
        kinds[~is_single],
    )


def _combined(
    combination: sparse.csr_array, stack: LinearProgram
) -> tuple[sparse.csr_array, Floats]:
    """The coefficients and the constants of these combinations of rows of cones."""
    if not combination.shape[0]:
        return sparse.csr_array((0, stack.num_cols)), np.zeros(0)
    constants = np.where(np.isfinite(stack.row_lower), 0.0 - stack.row_lower, 0.0)
    magnitudes = abs(combination)
    A, b = combination @ stack.A, combination @ constants
    # Where terms cancel, the error of a split block would remain.
    A = A * (abs(A) > _CANCELLED * (magnitudes @ abs(stack.A)))
    b = np.where(np.abs(b) > _CANCELLED * (magnitudes @ np.abs(constants)), b, 0.0)
    return canonical_csr(A), b


def _fold_quadratic(
    Q: sparse.csr_array, cols: Axis, firsts: Ints, class_sizes: np.ndarray
) -> sparse.csr_array:
    """Dᵗ Q D. The rows of Q D agree within each class, so the first stands for all."""
    count, leading_rows = len(firsts), Q[firsts]
    folded = rescaled(cols.summed(leading_rows, count), 1.0 * class_sizes)
    # Where the terms of a diagonal entry cancel, rounding could leave it with the wrong sign.
    unsigned = Axis(cols.classes, np.abs(cols.weights))
    terms = unsigned.summed(abs(leading_rows), count).diagonal() * class_sizes
    is_curved = 1.0 * (np.abs(folded.diagonal()) > NOISE * terms)
    folded = rescaled(folded, is_curved, is_curved)
    return canonical_csr((folded + folded.T.tocsr()) / 2)
