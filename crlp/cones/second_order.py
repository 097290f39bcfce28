"""The second-order cone. Its first row is its head, and the others are its tail."""

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, Ints, rescaled, stacked
from crlp.cones.cone import Cone, Distance, Face, Folded, Layout, Outline


class SecondOrder(Cone):
    """The constraint that the first entry of `A @ x + b` is at least the norm of the rest.

    The norm is Euclidean. The first entry is called the *head*, and the rest the *tail*.

    Args:
        A: a dense or sparse matrix, with a column for each variable of the model.
        b: a vector, or one number for all rows. Default 0.

    Raises:
        ValueError: there is no row, a number is not finite, or `b` does not fit `A`.

    Examples:
        >>> import crlp
        >>> crlp.SecondOrder([[0, 0], [1, 0], [0, 1]], [1, 0, 0])  # the unit disc
        <SecondOrder: 3 rows, 2 nonzeros>
    """

    NAME = "second-order"
    HAS_FACES = True

    @staticmethod
    def centre(layout: Layout) -> Floats:
        return 1.0 - _is_tail(layout)

    @staticmethod
    def outline(layout: Layout) -> Outline:
        """Each cone is a vertex, so like cones have equally many rows of each class."""
        rows = np.arange(layout.num_rows)
        owners = layout.spread(np.arange(len(layout.sizes)))
        return Outline(rows, rows.astype(np.int32), _is_tail(layout), vertex=owners)

    @staticmethod
    def fold(layout: Layout, classes: Ints, count: int) -> Folded:
        """The first of like cones stands for all. In it, k equal rows have the norm of one of
        them times √k."""
        is_leading = np.zeros(len(layout.sizes), dtype=bool)
        is_leading[np.unique(classes[layout.firsts], return_index=True)[1]] = True
        rows = np.flatnonzero(layout.spread(is_leading) & (classes >= 0))
        # Classes are numbered as they appear, so this keeps each head before its own tail.
        kept, first_places, repeats = np.unique(
            classes[rows], return_index=True, return_counts=True
        )
        heads = np.flatnonzero(~_is_tail(layout)[rows[first_places]])
        combination = sparse.csr_array(
            (np.sqrt(repeats), kept, np.arange(len(kept) + 1)), shape=(len(kept), count)
        )
        return Folded(Layout(np.diff(heads, append=len(kept))), combination)

    @staticmethod
    def square(layout: Layout, values: Floats) -> Floats:
        """The square of (t, x) is (t² + |x|², 2 t x)."""
        squares = 2 * layout.spread(values[layout.firsts]) * values
        squares[layout.firsts] = layout.totals(values**2)
        return squares

    @staticmethod
    def distance(
        layout: Layout, values: Floats, units: Floats, negligible: float = 0.0
    ) -> Distance:
        """The head must grow to the norm of the tail. Its unit is the largest in its cone."""
        tail_norms = _norms(layout, np.where(_is_tail(layout), values, 0.0))
        growth = np.maximum(tail_norms - values[layout.firsts], 0.0)
        step = np.zeros(layout.num_rows)
        step[layout.firsts] = growth
        return Distance(step, (growth / np.maximum.reduceat(units, layout.firsts)).max())

    @staticmethod
    def dual_distance(layout: Layout, duals: Floats, negligible: float = 0.0) -> Distance:
        """This cone is its own dual."""
        return SecondOrder.distance(layout, duals, layout.largest(duals))

    @staticmethod
    def face(layout: Layout, values: Floats, duals: Floats) -> Face:
        """A cone is held at its apex, where all rows are zero, or on its surface, where
        (head² - |tail|²) / 2 is zero, or not at all. That depends on where values - duals is."""
        is_tail, difference = _is_tail(layout), values - duals
        heads, tail_norms = difference[layout.firsts], _norms(layout, difference * is_tail)
        is_at_apex = heads <= -tail_norms
        is_on_surface = ~is_at_apex & (heads < tail_norms) & (values[layout.firsts] > 0)

        apex_rows = sparse.eye_array(layout.num_rows, format="csr")[layout.spread(is_at_apex)]
        # A surface's equation is divided by its head, so that its multiplier is the head's dual.
        divisors = np.where(is_on_surface, values[layout.firsts], np.inf)
        weights = np.where(is_tail, -1.0, 1.0) / layout.spread(divisors)
        starts = np.append(layout.firsts, layout.num_rows)
        by_cone = sparse.csr_array((weights, np.arange(layout.num_rows), starts))
        surfaces = by_cone[is_on_surface]
        return Face(
            misses=lambda s: -np.append(apex_rows @ s, surfaces @ (s * s) / 2),
            normals=lambda s: stacked(
                [apex_rows, rescaled(surfaces, np.ones(surfaces.shape[0]), s)]
            ),
            multipliers=np.append(apex_rows @ duals, duals[layout.firsts][is_on_surface]),
            curvature=-layout.spread(duals[layout.firsts]) * weights,
        )


def _is_tail(layout: Layout) -> np.ndarray:
    is_tail = np.ones(layout.num_rows, dtype=bool)
    is_tail[layout.firsts] = False
    return is_tail


def _norms(layout: Layout, values: Floats) -> Floats:
    """Without the squares, which could overflow."""
    return np.hypot.reduceat(np.abs(values), layout.firsts)
