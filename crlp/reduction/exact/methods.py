"""Builds the chain of exact steps."""

from collections.abc import Callable

import numpy as np

from crlp.model.rational import RationalProgram
from crlp.reduction import Reduction
from crlp.reduction.exact.scaled import scaled_folds
from crlp.reduction.exact.steps import Chain, Folder, fold
from crlp.reduction.fold import fold as fold_doubles
from crlp.reduction.fold import partition_of
from crlp.reduction.methods import is_smaller
from crlp.reduction.scaled import scaled_fold

# Scaled folding in doubles multiplies and divides its numbers, which must not overflow.
_LEAST_HINTED, _GREATEST_HINTED = 1e-100, 1e100


def reduce_exactly(
    model: RationalProgram, folder: Folder, *, iterate: bool, scaled: bool, by_signs: bool
) -> Chain:
    """As `crlp.reduce`. `by_signs` tells that the folder's source is colour refinement."""

    def plain(given: RationalProgram) -> Chain:
        return fold(given, folder.partition(given))

    def signed(given: RationalProgram) -> Chain:
        best = plain(given)
        hint = _hint(given, folder, by_signs)
        if hint is None or not is_smaller(hint.lp.A.shape, best.shape):
            return best
        for chain in scaled_folds(given, hint, folder):
            if is_smaller(chain.shape, best.shape):
                best = chain
            if not is_smaller(hint.lp.A.shape, best.shape):
                break
        return best

    if not iterate:
        return signed(model) if scaled else plain(model)
    best = _until_stable(plain, model)
    other = _until_stable(signed, model) if scaled else best
    return other if is_smaller(other.shape, best.shape) else best


def _hint(model: RationalProgram, folder: Folder, by_signs: bool) -> Reduction | None:
    lp = model.rounded()
    bounds = lp.row_lower, lp.row_upper, lp.col_lower, lp.col_upper
    sizes = np.abs(np.concatenate([lp.A.data, lp.c, *bounds]))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if ((sizes < _LEAST_HINTED) | (sizes > _GREATEST_HINTED)).any():
        return None
    return scaled_fold(fold_doubles(lp, partition_of(lp, folder.source)), folder.source, by_signs)


def _until_stable(step: Callable[[RationalProgram], Chain], model: RationalProgram) -> Chain:
    chain = Chain(model)
    while (last := step(chain.model)).steps:
        chain = chain.then(last)
    return chain
