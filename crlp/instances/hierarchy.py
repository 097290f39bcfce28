"""The Sherali-Adams hierarchy of a 0/1 program.

A *monomial* is the product of a set of columns, and a *literal* is x or 1 - x. Monomials are
numbered by size and then in lexicographic order, so number 0 is the constant 1.
"""

import math
import operator
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy import sparse

from crlp.arrays import (
    INDEX_LIMIT,
    Floats,
    Ints,
    Mask,
    canonical_csr,
    raw_csr,
    row_of_entries,
)
from crlp.instances.incidence import Table, containment, expect, subsets
from crlp.model import LinearProgram
from crlp.model.linear import expect_doubles, expect_model, labels
from crlp.model.meaning import meaning
from crlp.model.stated import WHOLE_DOUBLES
from crlp.runtime import check_memory

# Rows are built in blocks of about this many entries, at this many bytes each. When the blocks are
# joined, each entry, row and column of the result is held twice.
_BLOCK, _WORKING_BYTES = 2**19, 96
_ENTRY_BYTES, _LINE_BYTES = 26, 48
_NOISE = 1e-15  # of a sum, relative to its terms

_meaning = lru_cache(maxsize=2**12)(meaning)


def sherali_adams(lp: LinearProgram, level: int) -> LinearProgram:
    """A level of the Sherali-Adams hierarchy: a larger and tighter relaxation of a 0/1 program.

    Each row and each bound is multiplied by each product of `level` literals, x or 1 - x, of
    distinct columns. Then x * x becomes x, and each product of the columns in a set S becomes a new
    variable y(S) in [0, 1]. With n columns, level n is the convex hull of the 0/1 points.

    Args:
        lp: every column is taken to be 0 or 1, so its bounds must lie in [0, 1]. If it has integer
            columns, all must be.
        level: from 0, which is the relaxation of `lp` itself.

    Returns:
        A model with a column for each nonempty set of at most `level` + 1 columns: the smaller sets
        first, and then in lexicographic order. So it starts with the columns of `lp`. It has no
        names and no integer variables.

    Raises:
        ValueError: `lp` is no 0/1 program, or the level has more nonzeros than a matrix can hold.
        MemoryError: the level would not fit in memory, at about 30 bytes for each nonzero. Nothing
            has been built by then.

    Notes:
        Coefficients are added in fractions, and a sum that is only rounding noise becomes 0. If a
        double cannot hold a sum, an exact solve warns of that.

    Examples:
        >>> import crlp
        >>> clique = crlp.instances.build("stable-clique-6")
        >>> levels = [crlp.instances.sherali_adams(clique, k) for k in range(3)]
        >>> [round(crlp.solve(level).objective, 6) for level in levels]
        [3.0, 2.0, 1.5]
    """
    check_memory(bytes_to_build(lp, level), f"level {level} of this program")
    if level == 0:
        return lp.derive(integrality=None)
    blocks = list(_blocks(_Factors.of(lp), min(level, lp.num_cols)))
    A = sparse.vstack([block.A for block in blocks], format="csr")
    lower = np.concatenate([block.lower for block in blocks])
    upper = np.concatenate([block.upper for block in blocks])
    c = np.pad(lp.c, (0, A.shape[1] - lp.num_cols))
    relaxation = LinearProgram.minimisation(
        c, A, (lower, upper), (np.zeros(len(c)), np.ones(len(c)))
    )
    name, note = lp.name and f"{lp.name} at level {level}", lp.rounding_note
    if lp.stated or any(block.is_rounded for block in blocks):
        note = note or "some numbers of this Sherali-Adams level are rounded to doubles"
    return relaxation.derive(maximize=lp.maximize, offset=lp.offset, name=name, rounding_note=note)


def bytes_to_build(lp: LinearProgram, level: int) -> int:
    """An upper estimate for `sherali_adams`. It raises the same ValueError, and builds nothing."""
    expect_model(lp)
    is_whole = hasattr(level, "__index__") and not isinstance(level, bool)
    expect(is_whole and level >= 0, f"the level must be a whole number from 0, not {level!r}")
    _expect_zero_one(lp)
    if level == 0:
        return 0
    n, A, k = lp.num_cols, _Factors.of(lp).A, min(operator.index(level), lp.num_cols)
    too_large = f"level {level} of this program has more than {INDEX_LIMIT:,} nonzeros, the limit"
    expect(k <= math.log(INDEX_LIMIT, 3), too_large)
    # The 2 ** k products on a set of k columns have 3 ** k terms together.
    sets, larger_sets = math.comb(n, k), math.comb(n, min(k + 1, n))
    rows = 2**k * (sets * A.shape[0] + 2 * larger_sets)
    entries = 3**k * (math.comb(n - 1, k) * A.nnz + sets * A.shape[0] + 3 * larger_sets)
    expect(entries <= INDEX_LIMIT, too_large)
    cols = sum(math.comb(n, size) for size in range(k + 2))
    largest_block = max(_BLOCK, 3**k * (A.nnz + A.shape[0] + 3))
    return _ENTRY_BYTES * entries + _LINE_BYTES * (rows + 2 * cols) + _WORKING_BYTES * largest_block


def _expect_zero_one(lp: LinearProgram) -> None:
    expect_doubles(lp)
    expect(lp.num_cols > 0, "the Sherali-Adams hierarchy needs a program with columns")
    is_outside = (lp.col_lower < 0) | (lp.col_upper > 1)
    is_continuous = np.zeros_like(is_outside) if lp.integrality is None else ~lp.integrality
    for j in np.flatnonzero(is_outside | is_continuous)[:1]:
        bounds = f"has the bounds [{lp.col_lower[j]:g}, {lp.col_upper[j]:g}]; rows do not count"
        raise ValueError(
            f"the Sherali-Adams hierarchy needs a 0/1 program, but column {labels(lp)[1][j]} "
            + (bounds if is_outside[j] else "is continuous")
        )


@dataclass(frozen=True)
class _Factors:
    """The rows of a program as `A @ x + constants >= 0`, or `== 0`."""

    A: sparse.csr_array
    constants: Floats
    is_equation: Mask

    @classmethod
    def of(cls, lp: LinearProgram) -> "_Factors":
        """Bounds count as rows. A side that the whole unit cube meets would add nothing to the
        products of literals, and is left out: else 1e15 for no bound would become a coefficient."""
        A = sparse.vstack([lp.A, sparse.eye_array(lp.num_cols)], format="csr")
        lower = np.concatenate([lp.row_lower, lp.col_lower])
        upper = np.concatenate([lp.row_upper, lp.col_upper])
        is_equation = lower == upper
        below = np.flatnonzero(is_equation | (lower > A.minimum(0).sum(axis=1)))
        above = np.flatnonzero(~is_equation & (upper < A.maximum(0).sum(axis=1)))
        return cls(
            raw_csr(sparse.vstack([A[below], -A[above]], format="csr")),
            np.concatenate([-lower[below], upper[above]]),
            is_equation[np.concatenate([below, above])],
        )


@dataclass(frozen=True)
class _Rows:
    A: sparse.csr_array
    lower: Floats
    upper: Floats
    is_rounded: bool = False

    @classmethod
    def of(cls, terms: sparse.csr_array, is_equation: Mask | bool) -> "_Rows":
        """The rows `terms @ (1, y) >= 0`, or `== 0`, without the empty ones that hold anyway."""
        terms.eliminate_zeros()
        lower, A = 0.0 - terms[:, :1].toarray().ravel(), terms[:, 1:]
        upper = np.where(is_equation, lower, np.inf)
        kept = np.flatnonzero((np.diff(A.indptr) > 0) | (lower > 0) | (upper < 0))
        return cls(canonical_csr(A[kept]), lower[kept], upper[kept])


def _blocks(factors: _Factors, k: int) -> Iterator[_Rows]:
    count, n = factors.A.shape
    times = _multiplication_table(n, k)
    for sets in _in_blocks(subsets(n, k), 3**k * (factors.A.nnz + count + 1)):
        is_equation = np.tile(factors.is_equation, len(sets) * 2**k)
        sums, is_rounded = _constant_sums(sets, factors)
        rows = _Rows.of(_products_with_factors(sets, factors.A, sums, times), is_equation)
        yield replace(rows, is_rounded=is_rounded)
    # A bound times k literals is a product of k + 1, or else a sum of such products.
    for sets in _in_blocks(subsets(n, min(k + 1, n)), 3 ** (k + 1)):
        yield _Rows.of(_products(sets, times), is_equation=False)


def _in_blocks(sets: Table, entries_of_each: int) -> Iterator[Table]:
    step = max(_BLOCK // entries_of_each, 1)
    return (sets[start : start + step] for start in range(0, len(sets), step))


def _multiplication_table(n: int, k: int) -> Ints:
    """The number of monomial m times column j, for each m of at most k columns."""
    blocks, first = [], 0
    for size in range(k + 1):
        members = subsets(n, size)
        block = np.repeat(first + np.arange(len(members), dtype=np.int32)[:, None], n, axis=1)
        first += len(members)
        if size < n:
            is_new = np.ones(block.shape, dtype=bool)
            np.put_along_axis(is_new, members, False, axis=1)
            # The supersets of a set, in lexicographic order, add the other columns in their order.
            block[is_new] = first + containment(n, size + 1, size).indices
        blocks.append(block)
    return np.vstack(blocks)


def _products(sets: Table, times: Ints) -> sparse.csr_array:
    """The coefficient of each monomial in each product of literals on each set of k columns.

    Row 2 ** k * s + p is on `sets[s]`, and has x where p has the bit 1, and 1 - x elsewhere.
    """
    monomials = np.zeros((len(sets), 1), dtype=np.int32)  # of each subset of each set
    for column in sets.T:
        monomials = np.hstack([monomials, times[monomials, column[:, None]]])
    signs = _signs(sets.shape[1])
    starts = np.append(0, np.cumsum(np.tile(np.diff(signs.indptr), len(sets))))
    arrays = np.tile(signs.data, len(sets)), monomials[:, signs.indices].ravel(), starts
    # The last monomial is a multiple of the table's last.
    return sparse.csr_array(arrays, shape=(len(starts) - 1, times[-1].max() + 1))


@lru_cache(maxsize=1)
def _signs(k: int) -> sparse.csr_array:
    """The coefficient of each subset of k columns in each product, both numbered by their bits."""
    signs = sparse.csr_array([[1.0]])
    for _ in range(k):
        signs = sparse.block_array([[signs, -signs], [None, signs]], format="csr")
    return signs


def _products_with_factors(
    sets: Table, A: sparse.csr_array, sums: Floats, times: Ints
) -> sparse.csr_array:
    """A row for each product P on these sets and each factor, in that order.

    P x is P if P has the literal x, and 0 if it has 1 - x. So P (a x + b) is P times the sum of b
    and the a of its literals x, plus a P x for each other column. No two of these terms share a
    monomial, so those `sums` are all the arithmetic.
    """
    terms, count = _products(sets, times), A.shape[0]
    product = row_of_entries(terms)
    first_rows = (product * count)[:, None]
    is_in_set = (sets[:, :, None] == A.indices).any(axis=1)
    is_other = ~is_in_set[product // 2 ** sets.shape[1]]

    own_rows = first_rows + np.arange(count, dtype=np.int32)
    other_cols = times[terms.indices[:, None], A.indices]
    rows = np.append((first_rows + row_of_entries(A))[is_other], own_rows)
    cols = np.append(other_cols[is_other], terms.indices.repeat(count))
    values = np.append(np.outer(terms.data, A.data)[is_other], terms.data[:, None] * sums[product])
    return sparse.csr_array((values, (rows, cols)), shape=(terms.shape[0] * count, terms.shape[1]))


def _constant_sums(sets: Table, factors: _Factors) -> tuple[Floats, bool]:
    """For each product and factor, its constant plus its coefficients of the product's literals x;
    and whether any of these doubles does not mean the exact sum."""
    k, count = sets.shape[1], len(factors.constants)
    bits = np.arange(2**k)[:, None] >> np.arange(k) & 1
    summands = np.empty((len(sets), 2**k, count, k + 1))
    coefficients = factors.A[:, sets.ravel()].toarray().reshape(count, len(sets), 1, k)
    summands[..., :k] = (coefficients * bits).transpose(1, 2, 0, 3)
    summands[..., k] = factors.constants
    if (summands % 1 == 0).all() and np.abs(summands).sum(axis=-1).max(initial=0) < WHOLE_DOUBLES:
        return summands.sum(axis=-1).reshape(len(sets) * 2**k, count), False
    distinct, places = np.unique(np.sort(summands).reshape(-1, k + 1), axis=0, return_inverse=True)
    sums, are_rounded = zip(*map(_sum_in_fractions, distinct.tolist()), strict=True)
    return np.array(sums)[places].reshape(-1, count), any(are_rounded)


def _sum_in_fractions(summands: list[float]) -> tuple[float, bool]:
    """In doubles 0.1 + 0.2 is not 0.3, and an equation with such a sum would lose 0/1 points.
    For the same reason, a sum that is only the rounding noise of computed data becomes 0."""
    exact = sum(map(_meaning, summands), Fraction())
    is_noise = exact.denominator > 1 and abs(exact) <= _NOISE * sum(map(abs, summands))
    double = 0.0 if is_noise else float(exact)
    return double, _meaning(double) != exact
