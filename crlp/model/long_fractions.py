"""Fractions of any length. Python itself refuses to print an integer of over 4,300 digits."""

import numbers
from fractions import Fraction
from typing import Any, NamedTuple

import gmpy2

_PRINTABLE_BITS = 2000  # Python's limit can be set as low as 640 digits


def text_of(value: Any) -> str:
    """An integer or a fraction as p or p/q."""
    numerator, denominator = (gmpy2.mpz(part) for part in (value.numerator, value.denominator))
    return f"{numerator}" if denominator == 1 else f"{numerator}/{denominator}"


class LongFraction(Fraction):
    """A Fraction that prints at any length."""

    __slots__ = ()

    def __str__(self) -> str:
        return text_of(self)

    def __repr__(self) -> str:
        return f"Fraction({gmpy2.mpz(self.numerator)}, {gmpy2.mpz(self.denominator)})"

    def __format__(self, style: str, /) -> str:
        return super().__format__(style) if style else str(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return fraction, (self.numerator, self.denominator)


@numbers.Rational.register
class _LowestTerms(NamedTuple):
    """Fraction takes a Rational as it is, which saves Python's slow search for a common divisor."""

    numerator: int
    denominator: int


def fraction(numerator: Any, denominator: Any) -> Fraction:
    reduced = gmpy2.mpq(numerator, denominator)
    terms: Any = _LowestTerms(int(reduced.numerator), int(reduced.denominator))
    is_long = max(part.bit_length() for part in terms) > _PRINTABLE_BITS
    return LongFraction(terms) if is_long else Fraction(terms)
