"""Seeded models with the oddities of people's own, to compare a drop-in with the real thing.

The ordinary data are generic, so the optimum and its duals are unique wherever they matter.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy import inf

NOISE = 0.3 - 0.1 - 0.2  # -2.8e-17


@dataclass(frozen=True)
class Variable:
    lower: float
    upper: float
    cost: float | None  # None if the objective does not mention it
    is_integer: bool = False
    is_idle: bool = False  # any value within its bounds is as good as another


@dataclass(frozen=True)
class Row:
    terms: dict  # of the variables' numbers; a coefficient may be zero
    sign: str  # "<=", ">=" or "=="
    side: float


@dataclass(frozen=True)
class OddModel:
    variables: list
    rows: list
    maximize: bool

    def with_other_sides(self):
        """For a second solve."""
        rows = [replace(r, side=r.side * 0.9) if k < 3 else r for k, r in enumerate(self.rows)]
        return replace(self, rows=rows)


def odd_model(seed):
    rng = np.random.default_rng(seed)
    number = lambda: float(rng.normal())  # noqa: E731
    integers = seed % 4 == 3
    variables = [Variable(-2.3, 3.1, number(), integers and j < 2) for j in range(4)]
    rows = [
        Row({j: number() for j in range(4)}, sign, side * rng.uniform(0.5, 1))
        for sign, side in (("<=", 1), (">=", -1), ("==", 0.1))
    ]

    def new(*arguments, **keywords):
        variables.append(Variable(*arguments, **keywords))
        return len(variables) - 1

    def fixed():
        rows[0].terms[new(0.25, 0.25, number())] = number()

    def fixed_by_rounded_sum():
        rows.append(Row({new(0.1, 0.1, number()): 1, new(0.2, 0.2, None): 1}, "<=", 0.3 + 1e-3))
        rows.append(Row({new(0.1, 0.1, None): 3, new(0.3, 0.3, None): -1}, "==", 0))

    def unused():
        new(1, 2, None, is_idle=True)

    def zero_coefficients():
        rows[1].terms[new(-4, -3, 0.0, is_idle=True)] = 0.0

    def zero_row():
        rows.append(Row({0: 0.0}, "<=", 2))

    def free_row():
        rows.append(Row({0: 1, 2: 2}, *[("<=", inf), (">=", -inf)][rng.integers(2)]))

    def single_row():
        rows.append(Row({3: -2.0}, "<=", rng.uniform(0.1, 1)))

    def noisy_side():
        j, k = new(0, 5, number()), new(0, 5, number())
        rows.append(Row({j: 1, k: 2}, str(rng.choice(["<=", "=="])), NOISE))

    def side_within_tolerance():
        j, k = new(1, 5, number()), new(2, 5, number())
        rows.append(Row({j: 1, k: 1}, "<=", 3 - 1e-9))

    def conflict():
        rows.append(Row({0: 1, 1: 1}, ">=", 7))

    def ray():
        rows[0].terms[new(0, inf, 1 if seed % 2 else -1)] = -1

    usual = (fixed, fixed_by_rounded_sum, unused, zero_coefficients, zero_row, free_row, single_row)
    for oddity in (*usual, noisy_side, side_within_tolerance):
        if rng.random() < 0.35:
            oddity()
    if rng.random() < 0.15:
        [conflict, ray][0 if integers else rng.integers(2)]()
    return OddModel(variables, rows, bool(seed % 2))
