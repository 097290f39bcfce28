"""The exponential cone: v exp(u / v) <= w where v > 0, and its limits u <= 0, v = 0, w >= 0."""

import numpy as np

from crlp.arrays import Floats
from crlp.cones.cone import Distance, Layout, Outline
from crlp.cones.triple import Triple, by_role, by_row, joined_to_a_vertex, rows_of, to_the_nearest


class Exponential(Triple):
    """The constraint that `A @ x + b = (u, v, w)` has v exp(u / v) <= w, with v > 0.

    The limits of such points count too: those with u <= 0, v = 0 and w >= 0. So (x, 1, t) says
    that exp(x) <= t, (t, 1, x) that t <= log(x), and (t, x, 1) that t <= -x log(x).

    Args:
        A: a dense or sparse matrix, with a column for each variable of the model. Each three
            successive rows are one cone, which gets its own array in `cone_duals`.
        b: a vector, or one number for all rows. Default 0.

    Raises:
        ValueError: the rows are no multiple of three, a number is not finite, or `b` does not fit.

    Notes:
        The dual cone has -u exp(v / u - 1) <= w with u < 0, or else u = 0, v >= 0 and w >= 0.

    Examples:
        >>> import crlp
        >>> cone = crlp.Exponential([[0], [0], [1]], [1, 1, 0])  # exp(1) <= x
        >>> model = crlp.ConvexProgram(crlp.LinearProgram([1]), cones=[cone])
        >>> round(crlp.solve(model).objective, 4)
        2.7183
    """

    NAME = "exponential"

    @staticmethod
    def centre(layout: Layout) -> Floats:
        return np.tile([-1.0, 1.0, 1.0], len(layout.sizes))

    @staticmethod
    def outline(layout: Layout) -> Outline:
        return joined_to_a_vertex(layout, (False, False, False))

    @classmethod
    def probe(cls, layout: Layout, values: Floats) -> Floats:
        u, v, w = by_role(values)
        mixed = (u + 2 * v + 3 * w) ** 2
        return by_row([mixed, 2 * mixed, 3 * mixed])

    @staticmethod
    def distance(
        layout: Layout, values: Floats, units: Floats, negligible: float = 0.0
    ) -> Distance:
        """Either w grows, or u falls, or the point moves to where v is zero."""
        with np.errstate(all="ignore"):
            u, v, w = by_role(values)
            outside = rows_of(~((v > 0) & (v * np.exp(u / v) <= w)))
            u, v, w = values[outside]
            positive_v = np.where(v > 0, v, np.nan)
            targets = [
                [u, v, np.maximum(w, positive_v * np.exp(u / positive_v))],
                [np.minimum(u, positive_v * (np.log(w) - np.log(positive_v))), v, w],
                [np.minimum(u, 0.0), np.zeros(len(v)), np.maximum(w, 0.0)],
            ]
            return to_the_nearest(targets, outside, values, units)

    @staticmethod
    def dual_distance(layout: Layout, duals: Floats, negligible: float = 0.0) -> Distance:
        """(u, v, w) is in the dual cone just if (u - v, -u, w) is in the cone itself."""
        u, v, w = by_role(duals)
        found = Exponential.distance(layout, by_row([u - v, -u, w]), layout.largest(duals))
        first, second, third = by_role(found.step)
        return Distance(by_row([-second, -second - first, third]), found.largest)
