"""Finds out cheaply how each row and column of a model is turned, relative to those like it.

In the model that holds every row and column with both signs, the sum over a class is a sum with
signs in the model itself. So give each class a random number, negated for the members that are
turned: like rows then have the same sum up to their own sign. Sums here are rounded, and only
those that clearly differ are told apart. The classes are therefore no finer than the true ones,
which makes their number a lower bound, and the signs within a true class are right.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, Ints

_APART, _ZERO = 1e-11, 1e-12
_ROUNDS, _MOST_ROUNDS = 4, 100


class Side:
    """The rows or the columns. The sign of a member is 0 while it may equal its own negation."""

    def __init__(self, colours: Ints, signs: Floats) -> None:
        self.signs = signs.copy()
        self._random = np.random.default_rng(0)
        self.marks = self._random.uniform(1, 2, colours.max(initial=-1) + 1)[colours]
        sizes = np.bincount(colours)
        self.open = np.flatnonzero((sizes[colours] > 1) | (signs == 0))  # all others are single
        self.classes = len(np.unique(colours[signs != 0])) if not signs.all() else len(sizes)

    def split(self, sums: Floats, terms: Callable[[], Floats]) -> bool:
        """Split by `sums`, whose terms have the magnitudes `terms`. Tells whether any split."""
        if not len(k := self.open):
            return False
        sums, signs = sums[k], self.signs[k]
        if not signs.all():
            sums[np.abs(sums) <= _ZERO * terms()[k]] = 0.0
            self.signs[k] = signs = np.where(signs == 0, np.sign(sums), signs)
        keys = 64 * self.marks[k] + signs * sums / (1 + np.abs(sums)) + 256 * (signs == 0)
        order = np.argsort(keys)
        k, signs = k[order], signs[order]
        firsts = np.diff(keys[order], prepend=-np.inf) > _APART
        groups = np.cumsum(firsts) - 1
        self.marks[k] = self._random.uniform(1, 2, groups[-1] + 1)[groups]
        before = self.classes, len(self.open)
        self.classes = len(self.signs) - len(k) + int(np.count_nonzero(firsts & (signs != 0)))
        self.open = k[~(firsts & np.append(firsts[1:], True)) | (signs == 0)]
        return before != (self.classes, len(self.open))


@dataclass(frozen=True)
class Quotient:
    """A folded model's matrix, and what makes its sums those of the scaled original."""

    A: sparse.csr_array
    row_scales: Floats
    row_sizes: Floats
    col_sizes: Floats


def orient(
    quotient: Quotient, rows: Side, cols: Side, hopeless: Callable[[int, int], bool]
) -> bool:
    """Refine both sides until their signs are known. False once their classes are `hopeless`."""
    A, scales = quotient.A, quotient.row_scales
    transposed, weights = A.T, scales * quotient.row_sizes
    absolute = cache(lambda: abs(A))
    row_terms = cache(lambda: scales * (absolute() @ np.ones(A.shape[1])))
    col_terms = cache(lambda: (absolute().T @ weights) / quotient.col_sizes)
    for done in range(_MOST_ROUNDS):
        moved = rows.split(scales * (A @ (cols.signs * cols.marks)), row_terms)
        sums = transposed @ (weights * rows.signs * rows.marks) / quotient.col_sizes
        moved |= cols.split(sums, col_terms)
        if hopeless(rows.classes, cols.classes):
            return False
        # Once all signs are known, further rounds can only rule the model out, and cost less the
        # fewer members are still open.
        few = 8 * (len(rows.open) + len(cols.open)) < sum(A.shape)
        if not moved or (done >= _ROUNDS * (1 + 3 * few) and rows.signs.all() and cols.signs.all()):
            break
    return True
