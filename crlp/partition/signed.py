"""Partitions in which a row or a column may stand for the negation of another.

Such a partition is an ordinary one of the doubled matrix, which holds every row and column twice,
once negated. A member that shares a class there with its own negation belongs to no class here.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import (
    Floats,
    Ints,
    class_sums,
    classify,
    number_by_appearance,
    raw_csr,
    rescaled,
)
from crlp.partition.classes import Source, first_members


@dataclass(frozen=True)
class SignedColours:
    """A member shares its colour with its negation, and its sign tells the two apart.

    The sign is 0 where nothing does.
    """

    colours: Ints
    signs: Floats

    def at(self, places: Ints) -> "SignedColours":
        return SignedColours(self.colours[places], self.signs[places])

    def doubled(self) -> Ints:
        """The colours of the members, and then those of their negations."""
        colours = np.tile(self.colours, 2).astype(np.int64)
        return number_by_appearance(3 * colours + np.append(self.signs, -self.signs))


@dataclass(frozen=True)
class SignedClasses:
    kept: Ints  # the members that are not their own negation
    classes: Ints  # of the kept members, in order of first appearance
    signs: Floats  # of the kept members, relative to the first of their class
    firsts: Ints  # of each class, among all members

    @staticmethod
    def of(labels: Ints, signs: NDArray[Any]) -> "SignedClasses":
        kept = np.flatnonzero(signs).astype(np.int32)
        classes = classify(labels[kept].astype(np.float64))
        firsts = kept[first_members(classes)]
        relative_signs = 1.0 * signs[kept] * signs[firsts][classes]
        return SignedClasses(kept, classes, relative_signs, firsts)

    @property
    def leaders(self) -> Ints:
        """For each kept member, the first of its class."""
        return self.firsts[self.classes]


@dataclass(frozen=True)
class SignedPartition:
    rows: SignedClasses
    cols: SignedClasses

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows.firsts), len(self.cols.firsts)


def refine_doubled(
    A: sparse.csr_array, rows: SignedColours, cols: SignedColours, source: Source
) -> SignedPartition:
    """This always works, but on four times the nonzeros."""
    doubled = raw_csr(sparse.block_array([[A, -A], [-A, A]], format="csr"))
    partition = source(doubled, rows.doubled(), cols.doubled())
    return SignedPartition(_halved(partition.rows), _halved(partition.cols))


def _halved(classes: Ints) -> SignedClasses:
    of_members, of_negations = np.split(classes, 2)
    labels = np.minimum(of_members, of_negations)
    return SignedClasses.of(labels, np.sign(of_negations - of_members))


def refine_turned(
    A: sparse.csr_array, scales: Floats, rows: SignedColours, cols: SignedColours, source: Source
) -> SignedPartition | None:
    """The same for `A` with its rows times `scales`, where the signs are known already.

    Each member is turned by its sign, and the result is refined as any other matrix. This gives
    None if a member of sign 0 proves not to be its own negation.
    """
    row_factors = scales * rows.signs
    partition = source(rescaled(A, row_factors, cols.signs), rows.colours, cols.colours)
    row_count, col_count = partition.shape

    # A member that is its own negation has the sum zero over every class.
    unsigned_rows = np.flatnonzero(rows.signs == 0)
    if len(unsigned_rows):
        entries = rescaled(A[unsigned_rows], scales[unsigned_rows], cols.signs)
        if class_sums(entries, partition.cols, col_count).nnz:
            return None
    unsigned_cols = np.flatnonzero(cols.signs == 0)
    if len(unsigned_cols):
        entries = raw_csr(rescaled(A[:, unsigned_cols], row_factors).T)
        if class_sums(entries, partition.rows, row_count).nnz:
            return None
    return SignedPartition(
        SignedClasses.of(partition.rows, rows.signs), SignedClasses.of(partition.cols, cols.signs)
    )
