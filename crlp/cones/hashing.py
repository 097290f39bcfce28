"""Splits classes by sums of products of random whole numbers, which doubles hold exactly.

Two such sums that differ as polynomials of degree 2 agree for at most 2 in every R choices, if
each number is one of R (Schwartz and Zippel).
"""

import numpy as np

from crlp.arrays import Floats, Ints, classify

QUIET_ROUNDS = 2  # so many in a row must split nothing
_HALF_WORD = 2.0**27  # `classify` tells all whole numbers apart up to here


def random_whole_numbers(rng: np.random.Generator, count: int, terms: int) -> Floats:
    """A sum of `terms` products of two of them stays below 2⁵³, in any order of adding."""
    bits = (53 - terms.bit_length()) // 2
    return rng.integers(-(2**bits), 2**bits, count).astype(np.float64)


def split_by(classes: Ints, sums: Floats) -> Ints:
    """Numbered by first appearance; or `classes` itself, if the sums are constant on each."""
    of_some_member = np.empty(classes.max() + 1)
    of_some_member[classes] = sums
    if np.array_equal(sums, of_some_member[classes]):
        return classes
    high = np.floor(sums / _HALF_WORD)
    return classify(classes.astype(np.float64), high + 0.0, sums - high * _HALF_WORD + 0.0)
