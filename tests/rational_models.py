"""Seeded models in integers and Fractions, as the arguments of LinearProgram."""

from fractions import Fraction

import exact
import numpy as np
from planted import planted_lp


def _parts(lp, denominator=1):
    def exactly(values):
        return [v if np.isinf(v) else Fraction(round(v * denominator), denominator) for v in values]

    bounds = lp.row_lower, lp.row_upper, lp.col_lower, lp.col_upper
    return [exactly(lp.c), [*map(exactly, lp.A.toarray())], *map(exactly, bounds), lp.maximize]


def small(seed):
    return _parts(exact.integer_lp(np.random.default_rng(seed)))


def nudged(seed):
    """Numbers moved by far less than a double can show, which decides every tie."""
    rng = np.random.default_rng(seed)
    c, A, *bounds, maximize = small(seed)

    def moved(values):
        tiny = Fraction(1, 10 ** int(rng.choice([9, 15, 17, 40])))
        return [v + int(rng.choice([0, 0, -1, 1])) * tiny for v in values]

    lower, upper = ([*map(moved, bounds[k::2])] for k in (0, 1))
    return [moved(c), [*map(moved, A)], lower[0], upper[0], lower[1], upper[1], maximize]


def wild(seed):
    """Each coefficient has a size of its own, so that no change of units helps."""
    rng = np.random.default_rng(seed)
    c, A, *rest = small(seed)

    def spread(values):
        return [v * Fraction(7) ** int(rng.integers(-40, 41)) for v in values]

    return [spread(c), [*map(spread, A)], *rest]


def symmetric(seed):
    """Planted classes, with rows scaled and variables negated."""
    rng = np.random.default_rng(seed)
    while (lp := planted_lp(int(rng.integers(2**32)), solvable=seed % 3 > 0)).size > 75:
        pass
    return disguised(_parts(lp, 60), rng) if seed % 2 else _parts(lp, 60)


def disguised(parts, rng):
    c, A, row_lower, row_upper, col_lower, col_upper, maximize = parts
    signs = rng.choice([-1, 1], len(c)).tolist()
    factors = [Fraction(int(k), 10) for k in rng.choice([10, -10, 3, -7, 25], len(A))]
    rows = [
        sorted(f * side for side in pair)
        for f, *pair in zip(factors, row_lower, row_upper, strict=True)
    ]
    cols = [
        sorted(s * side for side in pair)
        for s, *pair in zip(signs, col_lower, col_upper, strict=True)
    ]
    A = [
        [f * a * s for a, s in zip(row, signs, strict=True)]
        for f, row in zip(factors, A, strict=True)
    ]
    costs = [cost * s for cost, s in zip(c, signs, strict=True)]
    return [costs, A, *zip(*rows, strict=True), *zip(*cols, strict=True), maximize]


KINDS = (small, nudged, wild, symmetric)
