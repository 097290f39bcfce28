"""Vectors and sparse matrices of rational numbers. Nothing here rounds, except `rounded`.

All entries share one denominator, so sums and comparisons are those of integers.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeAlias

import gmpy2
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import Floats
from crlp.model.long_fractions import fraction
from crlp.model.meaning import meaning
from crlp.model.stated import WHOLE_DOUBLES

Integers: TypeAlias = NDArray[np.object_]  # of any size: Python's, or GMP's where they are long
Places: TypeAlias = NDArray[np.integer]


def quickest(integer: Any) -> Any:
    """Python's integers are quicker when they are short, and GMP's when they are long."""
    return int(integer) if integer.bit_length() < 256 else gmpy2.mpz(integer)


def as_int64(integers: Integers) -> NDArray[np.int64] | None:
    """None if one of them is beyond 2⁵³."""
    try:
        words = integers.astype(np.int64)
    except OverflowError:
        return None
    fits = words.min(initial=0) >= -WHOLE_DOUBLES and words.max(initial=0) <= WHOLE_DOUBLES
    return words if fits else None


def nearest_double(numerator: Any, denominator: Any) -> float:
    try:
        return int(numerator) / int(denominator)
    except OverflowError:
        return math.inf if numerator > 0 else -math.inf


@dataclass(frozen=True, eq=False)
class Rationals:
    numerators: Integers
    denominator: Any = 1  # positive

    @staticmethod
    def zeros(size: int) -> "Rationals":
        return Rationals(np.zeros(size, dtype=object))

    @staticmethod
    def of(values: Iterable[Any]) -> "Rationals":
        """From integers and fractions."""
        ratios = [(value.numerator, value.denominator) for value in values]
        denominators = {denominator for _, denominator in ratios}
        common = quickest(gmpy2.lcm(1, *map(int, denominators)))
        factors = {denominator: common // int(denominator) for denominator in denominators}
        numerators = (int(numerator) * factors[denominator] for numerator, denominator in ratios)
        return Rationals(np.fromiter(numerators, object, len(ratios)), common)

    @staticmethod
    def of_doubles(values: Floats, read: Callable[[float], Fraction] = meaning) -> "Rationals":
        """What these finite doubles mean."""
        if (np.clip(np.rint(values), -WHOLE_DOUBLES, WHOLE_DOUBLES) == values).all():
            return Rationals(values.astype(np.int64).astype(object))
        distinct, places = np.unique(values, return_inverse=True)
        return Rationals.of(map(read, distinct.tolist()))[places]

    @staticmethod
    def of_binary(values: Floats) -> "Rationals":
        """The binary values of these finite doubles, whose common denominator is short."""
        return Rationals.of_doubles(values, Fraction)

    def __len__(self) -> int:
        return len(self.numerators)

    def __getitem__(self, places: Any) -> "Rationals":
        return Rationals(self.numerators[places], self.denominator)

    def __neg__(self) -> "Rationals":
        return Rationals(-self.numerators, self.denominator)

    def __abs__(self) -> "Rationals":
        return Rationals(np.abs(self.numerators), self.denominator)

    def __add__(self, other: "Rationals") -> "Rationals":
        mine, theirs, denominator = self._aligned(other)
        return Rationals(mine + theirs, denominator)

    def __sub__(self, other: "Rationals") -> "Rationals":
        mine, theirs, denominator = self._aligned(other)
        return Rationals(mine - theirs, denominator)

    def __mul__(self, other: "Rationals") -> "Rationals":
        return Rationals(self.numerators * other.numerators, self.denominator * other.denominator)

    def __lt__(self, other: "Rationals") -> NDArray[np.bool_]:
        mine, theirs, _ = self._aligned(other)
        return mine < theirs

    def _aligned(self, other: "Rationals") -> tuple[Integers, Integers, Any]:
        """The numerators of both over a common denominator, and that denominator."""
        common = quickest(gmpy2.lcm(self.denominator, other.denominator))
        return self._over(common), other._over(common), common

    def _over(self, denominator: Any) -> Integers:
        factor = quickest(denominator // self.denominator)
        return self.numerators if factor == 1 else self.numerators * np.array(factor, dtype=object)

    def where(self, chosen: NDArray[np.bool_], other: "Rationals") -> "Rationals":
        """These entries where `chosen`, and elsewhere the other's."""
        mine, theirs, denominator = self._aligned(other)
        return Rationals(np.where(chosen, mine, theirs), denominator)

    def joined(self, *others: "Rationals") -> "Rationals":
        parts = (self, *others)
        common = quickest(gmpy2.lcm(*(part.denominator for part in parts)))
        return Rationals(np.concatenate([part._over(common) for part in parts]), common)

    def spread(self, places: Any, size: int) -> "Rationals":
        """A vector of that size with these entries at `places`, and zeros elsewhere."""
        numerators = np.zeros(size, dtype=object)
        numerators[places] = self.numerators
        return Rationals(numerators, self.denominator)

    def lowest_terms(self) -> "Rationals":
        divisor = gmpy2.mpz(self.denominator)
        for numerator in self.numerators:
            if (divisor := gmpy2.gcd(divisor, numerator)) == 1:
                return self
        divisor = quickest(divisor)
        numerators = self.numerators // np.array(divisor, dtype=object)
        return Rationals(numerators, quickest(self.denominator // divisor))

    def nonzero(self) -> NDArray[np.bool_]:
        return self.numerators.astype(bool)

    def signs(self) -> NDArray[np.int8]:
        signs = self.nonzero().astype(np.int8)
        signs[signs > 0] = np.where(self.numerators[signs > 0] > 0, 1, -1)
        return signs

    def dot(self, other: "Rationals") -> Fraction:
        products = self * other
        return fraction(products.numerators.sum(), products.denominator)

    def fractions(self, tick: Callable[[], None] = lambda: None) -> NDArray[np.object_]:
        """Equal entries become one Fraction. `tick` is called after each."""
        numerators, known = self.numerators.tolist(), {}
        for numerator in set(numerators):
            known[numerator] = fraction(numerator, self.denominator)
            tick()
        return np.fromiter(map(known.__getitem__, numerators), object, len(numerators))

    def rounded(self) -> Floats:
        """The nearest doubles; infinite beyond their range."""
        words = as_int64(self.numerators) if self.denominator <= WHOLE_DOUBLES else None
        if words is not None:
            return words / float(self.denominator)
        return np.array([nearest_double(n, self.denominator) for n in self.numerators], dtype=float)

    def logarithms(self) -> Floats:
        """Of the magnitudes, to the base 2; minus infinity for a zero."""
        logs = np.full(len(self), -np.inf)
        nonzero = self.nonzero()
        logs[nonzero] = [math.log2(abs(int(n))) for n in self.numerators[nonzero]]
        return logs - math.log2(int(self.denominator))


@dataclass(frozen=True, eq=False)
class RationalMatrix:
    """Entry k is `values[k]` at `rows[k]`, `cols[k]`. None is zero, and no place is repeated."""

    shape: tuple[int, int]
    rows: Places
    cols: Places
    values: Rationals

    @staticmethod
    def summed(
        shape: tuple[int, int], rows: Places, cols: Places, values: Rationals
    ) -> "RationalMatrix":
        """From entries that may be repeated or zero. The result is sorted by row and column."""
        places, groups = np.unique(rows.astype(np.int64) * shape[1] + cols, return_inverse=True)
        sums = np.zeros(len(places), dtype=object)
        np.add.at(sums, groups, values.numerators)
        kept = sums.astype(bool)
        rows, cols = np.divmod(places[kept], max(shape[1], 1))
        return RationalMatrix(shape, rows, cols, Rationals(sums[kept], values.denominator))

    @cached_property
    def T(self) -> "RationalMatrix":
        return RationalMatrix((self.shape[1], self.shape[0]), self.cols, self.rows, self.values)

    def __matmul__(self, x: Rationals) -> Rationals:
        denominator = self.values.denominator * x.denominator
        used = np.flatnonzero(x.nonzero()[self.cols])
        factors = as_int64(x.numerators) if 8 * len(used) > len(self.cols) else None
        if factors is not None and (words := self.words) is not None:
            # No sum can overflow if that of the magnitudes is this far from 2⁶³.
            terms = np.abs(words) * np.abs(factors.astype(np.float64))[self.cols]
            if terms.sum() < 2.0**62:
                product = sparse.coo_array((words, (self.rows, self.cols)), self.shape) @ factors
                return Rationals(np.atleast_1d(product).astype(object), denominator)
        sums = np.zeros(self.shape[0], dtype=object)
        np.add.at(
            sums, self.rows[used], self.values.numerators[used] * x.numerators[self.cols[used]]
        )
        return Rationals(sums, denominator)

    @cached_property
    def words(self) -> NDArray[np.int64] | None:
        """The numerators, if they are short."""
        return as_int64(self.values.numerators)

    def part(self, rows: NDArray[np.bool_], cols: NDArray[np.bool_]) -> "RationalMatrix":
        """The chosen rows and columns."""
        kept = np.flatnonzero(rows[self.rows] & cols[self.cols])
        new_rows, new_cols = np.cumsum(rows) - 1, np.cumsum(cols) - 1
        shape = int(rows.sum()), int(cols.sum())
        return RationalMatrix(
            shape, new_rows[self.rows[kept]], new_cols[self.cols[kept]], self.values[kept]
        )

    def class_sums(self, classes: Places, count: int) -> "RationalMatrix":
        """With column j added into column `classes[j]` of `count`."""
        return self.summed((self.shape[0], count), self.rows, classes[self.cols], self.values)

    def with_entries(self, entries: NDArray[Any]) -> sparse.csr_array:
        """A SciPy matrix that has these numbers in the places of `values`."""
        places = self.rows.astype(np.int32), self.cols.astype(np.int32)
        return sparse.csr_array((entries, places), self.shape)
