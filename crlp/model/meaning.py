"""Which rational number a double means."""

import math
from decimal import Decimal
from fractions import Fraction
from typing import Any

from crlp.model.stated import WHOLE_DOUBLES

_DECIMAL_DIGITS = 15  # two decimals of this length are never the same double
_FORGIVEN_ULPS, _FORGIVEN_DIGITS = 4, 12
_SIMPLE = 10**10  # the greatest numerator times denominator of a simple fraction


def meaning(number: Any) -> Fraction:
    """A double means the first of these that rounds to it: a decimal of up to 15 digits, a simple
    fraction, its binary value. So no two doubles mean the same. Other numbers mean themselves.

    >>> [str(meaning(x)) for x in (0.1, 1 / 3, 0.1 + 0.2)]
    ['1/10', '1/3', '1351079888211149/4503599627370496']
    """
    if not isinstance(number, float):
        return Fraction(int(number.numerator), int(number.denominator))
    if number.is_integer() and abs(number) <= WHOLE_DOUBLES:
        return Fraction(int(number))
    if float(f"{number:.{_DECIMAL_DIGITS}g}") == number:
        return Fraction(Decimal(repr(float(number))))  # below 1e-308 several fit; take the shortest
    return _simple_fraction(number) or Fraction(number)


def intention(number: float) -> Fraction:
    """`meaning`, but a double that has no short one is forgiven a few roundings.

    An ordinary solve reads numbers so when it turns to rational arithmetic. Otherwise a change of
    units, in doubles, could make a feasible model infeasible.

    >>> intention(0.1 + 0.2)
    Fraction(3, 10)
    """
    if float(f"{number:.{_DECIMAL_DIGITS}g}") == number or (
        number.is_integer() and abs(number) <= WHOLE_DOUBLES
    ):
        return meaning(number)
    slack, decimal = _FORGIVEN_ULPS * math.ulp(number), f"{number:.{_FORGIVEN_DIGITS}g}"
    if abs(float(decimal) - number) <= slack:
        return Fraction(Decimal(decimal))
    return _simple_fraction(number, slack) or Fraction(number)


def _simple_fraction(number: float, slack: float = 0.0) -> Fraction | None:
    """Any simple fraction this near to `number` is a convergent of its continued fraction."""
    rest, divisor = abs(number).as_integer_ratio()
    p, q, previous_p, previous_q = 1, 0, 0, 1
    while divisor:
        whole, remainder = divmod(rest, divisor)
        rest, divisor = divisor, remainder
        p, previous_p = whole * p + previous_p, p
        q, previous_q = whole * q + previous_q, q
        if p * q > _SIMPLE:
            return None
        if abs(p / q - abs(number)) <= slack:
            return Fraction(p if number > 0 else -p, q)
    return None
