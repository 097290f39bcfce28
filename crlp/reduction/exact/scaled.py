"""Scaled folding in rational arithmetic.

Folding in doubles suggests which variables to negate or to fix, and which rows to negate or to
drop. The model is rewritten so, exactly, and folded plainly. Any signs and any factors give an
equivalent model, so only fixing and dropping must be confirmed.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from crlp.arrays import Ints
from crlp.model.rational import Bounds, RationalProgram
from crlp.model.rationals import RationalMatrix, Rationals
from crlp.partition import Partition
from crlp.partition.classes import first_members
from crlp.reduction.centring import FAR_BOUND
from crlp.reduction.exact.steps import Chain, Folder, Map, Step, fold
from crlp.reduction.maps import Axis, Reduction


@dataclass(frozen=True)
class _Rewriting:
    """In `model`, row i is `factors[i]` times the old one, and the old x is centre + signs * x."""

    model: RationalProgram
    factors: Rationals
    signs: Rationals
    centre: Rationals


def scaled_folds(model: RationalProgram, hint: Reduction, folder: Folder) -> Iterator[Chain]:
    """Folds along `hint`, one for each norm under which rows can be compared."""
    kept_rows, kept_cols = hint.rows >= 0, hint.cols >= 0
    centre = _centres(model.cols)
    rows = model.rows.seen_from(model.A @ centre)
    for norms in _norms(model.A, rows):
        rewriting = _rewritten(model, rows, centre, _row_factors(hint.row_axis, norms), hint)
        whole = rewriting.model
        kept = RationalProgram(
            whole.c[kept_cols],
            whole.A.part(kept_rows, kept_cols),
            whole.rows[kept_rows],
            whole.cols[kept_cols],
            whole.offset,
        )
        partition = folder.partition(kept)
        if _rest_is_idle(whole, kept_rows, kept_cols, partition):
            duals = Map(_places(kept_rows), rewriting.factors)
            step = Step(duals, Map(_places(kept_cols), rewriting.signs), centre)
            yield Chain(kept, (step,)).then(fold(kept, partition))


def _centres(bounds: Bounds) -> Rationals:
    """As `centring.centres`, so that the solver's guesses in doubles keep their digits."""
    has_lower, has_upper = (np.abs(each) < FAR_BOUND for each in bounds.rounded())
    zeros = Rationals.zeros(len(has_lower))
    total = bounds.lower.where(has_lower, zeros) + bounds.upper.where(has_upper, zeros)
    halves = Rationals(total.numerators, 2 * total.denominator)
    return halves.where(has_lower & has_upper, total)


def _norms(A: RationalMatrix, rows: Bounds) -> Iterator[Rationals]:
    """Each row's largest coefficient; then its larger bound, where that is not zero."""
    magnitudes = np.zeros(A.shape[0], dtype=object)
    np.maximum.at(magnitudes, A.rows, np.abs(A.values.numerators))
    magnitudes[magnitudes == 0] = A.values.denominator
    largest = Rationals(magnitudes, A.values.denominator)
    yield largest
    lower, upper = abs(rows.lower), abs(rows.upper)
    larger = upper.where(lower < upper, lower)
    yield larger.where(larger.nonzero(), largest)


def _row_factors(axis: Axis, norms: Rationals) -> Rationals:
    """What gives each row the norm of the first of its class, with the sign of the hint."""
    kept = np.flatnonzero(axis.classes >= 0)
    leaders = np.arange(len(norms))
    leaders[kept] = kept[first_members(axis.classes[kept])][axis.classes[kept]]
    wanted = norms.numerators[leaders] * np.where(axis.weights < 0, -1, 1).astype(object)
    pairs = list(zip(map(int, wanted), map(int, norms.numerators), strict=True))
    ratios = {pair: Fraction(*pair) for pair in set(pairs)}
    return Rationals.of(ratios[pair] for pair in pairs)


def _rewritten(
    model: RationalProgram, rows: Bounds, centre: Rationals, factors: Rationals, hint: Reduction
) -> _Rewriting:
    """`rows` are the bounds of the rows as seen from `centre`."""
    A = model.A
    signs = Rationals(np.where(hint.col_axis.weights < 0, -1, 1).astype(object))
    values = (A.values * factors[A.rows] * signs[A.cols]).lowest_terms()
    rewritten = RationalProgram(
        model.c * signs,
        RationalMatrix(A.shape, A.rows, A.cols, values),
        rows.times(factors),
        model.cols.seen_from(centre).times(signs),
        model.offset + model.c.dot(centre),
    )
    return _Rewriting(rewritten, factors, signs, centre)


def _rest_is_idle(
    model: RationalProgram, rows: NDArray[np.bool_], cols: NDArray[np.bool_], partition: Partition
) -> bool:
    """Whether all but the kept `rows` and `cols` can go, with zero for their values and duals.

    They can if zero is within their bounds, if they cost nothing, and if their sums over each class
    vanish. Then a lifted point keeps such a row at zero, and lifted duals leave such a column free.
    """
    for bounds in (model.rows[~rows], model.cols[~cols]):
        zeros = Rationals.zeros(len(bounds.has_lower))
        if (bounds.below(zeros) | bounds.above(zeros)).any():
            return False
    row_count, col_count = partition.shape
    of_dropped_rows = model.A.part(~rows, cols).class_sums(partition.cols, col_count)
    of_fixed_cols = model.A.T.part(~cols, rows).class_sums(partition.rows, row_count)
    costs = model.c[~cols].nonzero()
    return not (len(of_dropped_rows.values) or len(of_fixed_cols.values) or costs.any())


def _places(kept: NDArray[np.bool_]) -> Ints:
    return np.where(kept, np.cumsum(kept) - 1, -1).astype(np.int32)
