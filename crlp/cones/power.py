"""The power cone: u ** alpha * v ** (1 - alpha) >= |w|, where u and v are not negative."""

from __future__ import annotations

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from crlp.arrays import Floats, Ints, Matrix, classify, describe, freeze, real_array
from crlp.cones.cone import Distance, Layout, Outline
from crlp.cones.triple import Triple, by_role, by_row, joined_to_a_vertex, rows_of, to_the_nearest


class Power(Triple):
    """The constraint that `A @ x + b = (u, v, w)` has `u**alpha * v**(1 - alpha) >= |w|`.

    Neither u nor v may be negative. So (t, 1, x) with alpha = 1 / p says that `|x|**p <= t`.

    Args:
        A: a dense or sparse matrix, with a column for each variable of the model. Each three
            successive rows are one cone, which gets its own array in `cone_duals`.
        b: a vector, or one number for all rows.
        alpha: the exponent, strictly between 0 and 1; one for each cone, or one for all.

    Raises:
        ValueError: the rows are no multiple of three, a number is not finite, `alpha` is out of
            range, or `b` or `alpha` does not fit.

    Notes:
        (u, v, w) is in the dual cone just if (u / alpha, v / (1 - alpha), w) is in the cone.

    Examples:
        >>> import crlp
        >>> cone = crlp.Power([[1], [0], [0]], [0, 1, 2], 1 / 3)  # 2 ** 3 <= x
        >>> model = crlp.ConvexProgram(crlp.LinearProgram([1]), cones=[cone])
        >>> round(crlp.solve(model).objective, 4)
        8.0
    """

    NAME = "power"

    alpha: Floats  # for each cone

    def __init__(self, A: Matrix, b: Matrix, alpha: ArrayLike) -> None:
        super().__init__(A, b)
        exponents, count = real_array(alpha, "alpha"), len(self.b) // 3
        if exponents.ndim and exponents.shape != (count,):
            raise ValueError(f"alpha has shape {exponents.shape}, but it needs ({count},)")
        exponents = np.full(count, exponents)
        for exponent in exponents[~((exponents > 0) & (exponents < 1))]:
            raise ValueError(f"alpha is {describe(exponent)}; it must lie strictly between 0 and 1")
        freeze(exponents)
        self.__dict__.update(alpha=exponents)

    @classmethod
    def adopt(cls, A: sparse.csr_array, b: Floats, exponents: Floats | None = None) -> Self:
        cone = super().adopt(A, b)
        cone.__dict__.update(alpha=exponents)
        return cone

    @staticmethod
    def centre(layout: Layout) -> Floats:
        return np.tile([1.0, 1.0, 0.0], len(layout.sizes))

    @classmethod
    def roles(cls, layout: Layout) -> Ints:
        """Near 1 it is the other exponent, 1 - alpha, that tells two cones apart."""
        exponents = classify(_alpha(layout), 1 - _alpha(layout))
        return super().roles(layout) + 3 * layout.spread(exponents)

    @staticmethod
    def outline(layout: Layout) -> Outline:
        return joined_to_a_vertex(layout, (False, False, True))

    @classmethod
    def probe(cls, layout: Layout, values: Floats) -> Floats:
        u, v, w = by_role(values)
        mixed = (u + (2 + _alpha(layout)) * v + w**2) ** 2
        return by_row([mixed, 2 * mixed, w * mixed])

    @staticmethod
    def distance(
        layout: Layout, values: Floats, units: Floats, negligible: float = 0.0
    ) -> Distance:
        """Either |w| falls, or u grows, or v, or both up to |w|."""
        with np.errstate(all="ignore"):
            alpha, (u, v, w) = _alpha(layout), by_role(values)
            is_outside = ~(u**alpha * v ** (1 - alpha) >= np.abs(w))
            alpha, outside = alpha[is_outside], rows_of(is_outside)
            (u, v), w = np.maximum(values[outside[:2]], 0.0), values[outside[2]]
            of_u, of_v, height = u**alpha, v ** (1 - alpha), np.abs(w)
            targets = [
                [u, v, np.clip(w, -of_u * of_v, of_u * of_v)],
                [np.maximum(u, (height / of_v) ** (1 / alpha)), v, w],
                [u, np.maximum(v, (height / of_u) ** (1 / (1 - alpha))), w],
                [np.maximum(u, height), np.maximum(v, height), w],
            ]
            return to_the_nearest(targets, outside, values, units)

    @staticmethod
    def dual_distance(layout: Layout, duals: Floats, negligible: float = 0.0) -> Distance:
        alpha = _alpha(layout)
        factors = by_row([alpha, 1 - alpha, np.ones(len(alpha))])
        found = Power.distance(layout, duals / factors, layout.largest(duals) / factors)
        inside = (duals / factors + found.step) * factors  # so that a zero is one exactly
        return Distance(np.where(found.step == 0, 0.0, inside - duals), found.largest)


def _alpha(layout: Layout) -> Floats:
    assert layout.exponents is not None
    return layout.exponents
