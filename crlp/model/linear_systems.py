"""Solves sparse linear systems in rational arithmetic, by Dixon's method.

The matrix is factorised once, modulo a prime p. Each solve with those factors gives one more digit
of the solution in the base p, and enough digits determine its fractions. The work grows with the
length of the solution, which is often far less than that of the determinant.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import gmpy2
import numpy as np
from numpy.typing import NDArray

from crlp.kernel import native
from crlp.model.rationals import Integers, Places, RationalMatrix, Rationals, quickest

# A matrix that looks singular modulo the first gets the second. The kernel needs them below 2⁴⁸.
_PRIMES = tuple(
    int(gmpy2.next_prime(start)) for start in (271_828_182_845_904, 261_803_398_874_989)
)
# Random digits pass for a fraction with a chance of about one in the square of this.
_MARGIN = 2**12

_Digits = tuple[NDArray[Any], ...]  # rows, columns, powers and digits, sorted by power


class Factors:
    """Of a matrix. If it is not square and regular, `rows` and `cols` mark a part that is."""

    def __init__(self, A: RationalMatrix, tick: Callable[[], None]) -> None:
        self._integers = RationalMatrix(A.shape, A.rows, A.cols, Rationals(A.values.numerators))
        self._denominator, self._tick = A.values.denominator, tick
        for self._prime in _PRIMES:
            residues = A.with_entries((A.values.numerators % self._prime).astype(np.int64))
            arrays = residues.indptr, residues.indices, residues.data
            self._lu = native.ModularLu(*arrays, A.shape[1], self._prime, tick)
            pivot_rows, pivot_cols = self._lu.pivots()
            self.is_regular = A.shape == (len(pivot_rows), len(pivot_cols))
            if self.is_regular:
                break
        self.rows = np.isin(np.arange(A.shape[0]), pivot_rows)
        self.cols = np.isin(np.arange(A.shape[1]), pivot_cols)

    @cached_property
    def _digits(self) -> _Digits:
        A = self._integers
        return _digits_of(A.rows, A.cols, A.values.numerators, self._prime)

    def solve(self, b: Rationals, transposed: bool = False) -> Rationals:
        """The x with A x = b, or with Aᵗx = b."""
        size = len(b)
        if not b.nonzero().any():
            return Rationals.zeros(size)
        rows, cols, *rest = self._digits
        matrix = (cols, rows, *rest) if transposed else self._digits
        A = self._integers.T if transposed else self._integers
        side = _digits_of(np.arange(size), np.zeros(size), b.numerators, self._prime)
        digits, carry = np.zeros((0, size), dtype=np.int64), native.Carry()
        while True:
            more = np.zeros((2 + len(digits) // 2, size), dtype=np.int64)
            digits = np.concatenate([digits, more])
            self._lu.lift(transposed, matrix, side, digits, carry, self._tick)
            x = _reconstructed(digits, self._prime, self._tick)
            if x is not None and not (A @ x - Rationals(b.numerators)).nonzero().any():
                numerators = x.numerators * np.array(self._denominator, dtype=object)
                return Rationals(numerators, x.denominator * b.denominator).lowest_terms()


def _digits_of(rows: Places, cols: Any, integers: Integers, prime: int) -> _Digits:
    """The digits that are not zero, in the base `prime` and with the sign of their number."""
    signs, rest = np.where(integers < 0, -1, 1), np.abs(integers)
    which = np.arange(len(rest))
    places, digits = [], []
    while len(rest):
        places.append(which)
        digits.append((rest % prime).astype(np.int64) * signs[which])
        rest = rest // prime
        left = rest.astype(bool)
        which, rest = which[left], rest[left]
    powers = np.repeat(np.arange(len(places)), list(map(len, places)))
    which, values = np.concatenate(places), np.concatenate(digits)
    kept = values != 0
    indices = (each[kept].astype(np.int32) for each in (rows[which], cols[which], powers))
    return (*indices, values[kept])


def _reconstructed(
    digits: NDArray[np.int64], prime: int, tick: Callable[[], None]
) -> Rationals | None:
    """The short fractions that have these digits, if there are any.

    One mixture of all unknowns tells cheaply whether the digits suffice, and its denominator is
    nearly always that of them all.
    """
    modulus = gmpy2.mpz(prime) ** len(digits)
    limit = gmpy2.isqrt(modulus) // _MARGIN
    weights = 1 + np.arange(digits.shape[1]) ** 2 % 251
    high, low = (((digits >> shift) % 2**24 @ weights).astype(object) for shift in (24, 0))
    mixture = _assembled(high * 2**24 + low, prime, tick)
    denominator = _denominator_of(mixture % modulus, modulus, limit, tick)
    if denominator is None:
        return None

    numerators = np.zeros(digits.shape[1], dtype=object)
    for j, residue in enumerate(_assembled(digits, prime, tick)):
        numerator = _nearest_to_zero(residue * denominator, modulus)
        if abs(numerator) > limit * _MARGIN:
            factor = _denominator_of(numerator % modulus, modulus, limit, tick)
            if factor is None or denominator * factor > limit:
                return None
            denominator *= factor
            numerators[:j] *= np.array(quickest(factor), dtype=object)
            numerator = _nearest_to_zero(numerator * factor, modulus)
        numerators[j] = quickest(numerator)
        tick()
    return Rationals(numerators, quickest(denominator))


def _assembled(digits: NDArray[Any], prime: int, tick: Callable[[], None]) -> Any:
    """The sum of digits[k] * prime^k. Joining halves keeps the long products few."""
    if len(digits) <= 16:
        total = np.zeros(digits.shape[1:], dtype=object)
        for digit in digits[::-1].astype(object):
            total = total * prime + digit
        return total
    tick()
    half = len(digits) // 2
    base = np.array(quickest(gmpy2.mpz(prime) ** half), dtype=object)
    return _assembled(digits[:half], prime, tick) + _assembled(digits[half:], prime, tick) * base


def _nearest_to_zero(residue: Any, modulus: Any) -> Any:
    residue %= modulus
    return residue - modulus if 2 * residue > modulus else residue


def _denominator_of(residue: Any, modulus: Any, limit: Any, tick: Callable[[], None]) -> Any:
    """The q of a fraction p/q with this residue and |p|, q ≤ `limit`, by Euclid's algorithm."""
    above, remainder, previous, q = modulus, residue, 0, 1
    steps = 0
    while remainder > limit:
        quotient, rest = divmod(above, remainder)
        above, remainder, previous, q = remainder, rest, q, previous - quotient * q
        if (steps := steps + 1) % 256 == 0:
            tick()
    return abs(q) if abs(q) <= limit else None
