"""Which rational number a double means."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from crlp.model.stated import WHOLE_DOUBLES

_DECIMAL_DIGITS = 15  # two decimals of this length are never the same double
_SIMPLE = 10**10  # the greatest numerator times denominator of a simple fraction


def meaning(number: Any) -> Fraction:
    """A double means the first of these that rounds to it: a decimal of up to 15 digits, a simple
    fraction, its binary value. So no two doubles mean the same. Other numbers mean themselves.

    >>> [str(meaning(x)) for x in (0.1, 1 / 3, 0.1 + 0.2)]
    ['1/10', '1/3', '1351079888211149/4503599627370496']
    """
    if isinstance(number, Decimal):
        return Fraction(number)
    if not isinstance(number, float):
        return Fraction(int(number.numerator), int(number.denominator))
    if number.is_integer() and abs(number) <= WHOLE_DOUBLES:
        return Fraction(int(number))
    if float(f"{number:.{_DECIMAL_DIGITS}g}") == number:
        return Fraction(Decimal(repr(float(number))))  # below 1e-308 several fit; take the shortest
    return _simple_fraction(number) or Fraction(number)


def _simple_fraction(number: float) -> Fraction | None:
    """Any simple fraction that rounds to `number` is a convergent of its continued fraction."""
    rest, divisor = abs(number).as_integer_ratio()
    p, q, previous_p, previous_q = 1, 0, 0, 1
    while divisor:
        whole, remainder = divmod(rest, divisor)
        rest, divisor = divisor, remainder
        p, previous_p = whole * p + previous_p, p
        q, previous_q = whole * q + previous_q, q
        if p * q > _SIMPLE:
            return None
        if p / q == abs(number):
            return Fraction(p if number > 0 else -p, q)
    return None
