"""What the exponential and the power cone share: three rows (u, v, w), each with its own role."""

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, Ints, Mask, Places
from crlp.cones.cone import Cone, Distance, Folded, Layout, Outline


class Triple(Cone):
    """One object can hold many such cones, so that a million of them need only one call."""

    ROWS = 3
    IS_SYMMETRIC = False

    def _validated(self, A: sparse.csr_array, b: Floats) -> tuple[sparse.csr_array, Floats]:
        if len(b) % 3:
            raise ValueError(f"each {self.NAME} cone needs three rows, but A has {len(b):,}")
        return A, b

    @classmethod
    def roles(cls, layout: Layout) -> Ints:
        return np.tile(np.arange(3, dtype=np.int32), len(layout.sizes))

    @staticmethod
    def fold(layout: Layout, classes: Ints, count: int) -> Folded:
        """Cones merge only whole, so the class of its first row tells that of a cone."""
        by_cone = classes.reshape(-1, 3)
        leading = np.unique(by_cone[:, 0], return_index=True)[1]
        kept = by_cone[leading].ravel()
        is_present = kept >= 0
        arrays = np.ones(is_present.sum()), kept[is_present], np.append(0, np.cumsum(is_present))
        return Folded(layout.chosen(leading), sparse.csr_array(arrays, shape=(len(kept), count)))


def joined_to_a_vertex(layout: Layout, ignores_sign: tuple[bool, bool, bool]) -> Outline:
    rows, count = np.arange(layout.num_rows), len(layout.sizes)
    return Outline(rows, rows.astype(np.int32), np.tile(ignores_sign, count), vertex=rows // 3)


def by_role(values: Floats) -> Floats:
    """u, v and w as three lines, with a column for each cone."""
    return values.reshape(-1, 3).T


def by_row(lines: list[Floats]) -> Floats:
    """The reverse of `by_role`."""
    return np.column_stack(lines).ravel()


def to_the_nearest(
    targets: list[list[Floats]], rows: Places, values: Floats, units: Floats
) -> Distance:
    """From the points of some cones to the nearest of their `targets`, which lie in the cones.

    `rows` are theirs, by role. A step is as long as the largest of its three parts, each in the
    unit of its row. A target that does not exist has a NaN or an infinite part.
    """
    points, own_units = values[rows], units[rows]
    best, least = np.full(rows.shape, np.nan), np.full(rows.shape[1], np.inf)
    for target in targets:
        steps = target - points
        lengths = np.max(np.abs(steps) / own_units, axis=0)
        best, least = np.where(lengths < least, steps, best), np.fmin(lengths, least)
    step = np.zeros(len(values))
    step[rows] = best
    return Distance(step, float(least.max(initial=0.0)))


def rows_of(cones: Mask) -> Places:
    """Of the chosen cones, by role."""
    return 3 * np.flatnonzero(cones) + np.arange(3)[:, None]
