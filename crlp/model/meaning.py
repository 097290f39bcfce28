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
    """A double means a decimal of up to 15 digits or a simple fraction that rounds to it; if there
    are both, the one with fewer digits. Any other double means its binary value. So no two doubles
    mean the same. Other numbers mean themselves.

    >>> [str(meaning(x)) for x in (0.1, 1 / 51, 0.1 + 0.2)]
    ['1/10', '1/51', '1351079888211149/4503599627370496']
    """
    if not isinstance(number, float):
        return Fraction(int(number.numerator), int(number.denominator))
    if number.is_integer() and abs(number) <= WHOLE_DOUBLES:
        return Fraction(int(number))
    decimal, fraction = short_decimal(number), _simple_fraction(number)
    if decimal is None:
        return fraction or Fraction(number)
    if fraction and len(f"{abs(fraction.numerator)}{fraction.denominator}") < _digits(decimal):
        return fraction
    return Fraction(decimal)


def short_decimal(number: float) -> Decimal | None:
    """The one of up to 15 digits that rounds to `number`. Below 1e-308 it is the shortest."""
    is_decimal = float(f"{number:.{_DECIMAL_DIGITS}g}") == number
    return Decimal(repr(float(number))) if is_decimal else None


def is_short(number: float) -> bool:
    """Whether someone may have typed it. A rounded sum or product is hardly ever so short."""
    is_decimal = float(f"{number:.{_FORGIVEN_DIGITS}g}") == number
    is_whole = number.is_integer() and abs(number) < WHOLE_DOUBLES
    return is_decimal or is_whole or _simple_fraction(number) is not None


def _digits(decimal: Decimal) -> int:
    return len(decimal.as_tuple().digits)


def intention(number: float) -> Fraction:
    """`meaning`, but a double that has no short one is forgiven a few roundings.

    An ordinary solve reads numbers so when it turns to rational arithmetic. Otherwise a change of
    units, in doubles, could make a feasible model infeasible.

    >>> intention(0.1 + 0.2)
    Fraction(3, 10)
    """
    if short_decimal(number) is not None or (number.is_integer() and abs(number) <= WHOLE_DOUBLES):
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
