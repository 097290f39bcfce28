"""Refinement of pairs: the entries of symmetric matrices are split by those of their squares.

Give each class a value, and take the matrices that have these values as their entries. If their
squares are constant on each class, whatever the values, the classes span a Jordan algebra. Then
averaging over the classes keeps a matrix semidefinite (Permenter and Parrilo).
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, Ints, classify
from crlp.concurrency.attempts import checkpoint
from crlp.partition.classes import Partition, Source, first_members

# Two entries of a square that differ as polynomials of degree 2 agree for at most 2 in every R
# choices, if each value is one of R numbers. So many squares in a row must split nothing.
_QUIET_SQUARES = 2
_HALF_WORD = 2.0**27  # `classify` tells all whole numbers apart up to here


def refine_with_squares(
    A: sparse.csr_array, equitable: Partition, blocks: Sequence[Ints], source: Source
) -> Partition:
    """The coarsest refinement that is equitable too, and whose rows' classes squaring keeps."""
    while True:
        rows = _split_by_squares(equitable.rows, blocks)
        if np.array_equal(rows, equitable.rows):
            return equitable
        equitable = source(A, rows, equitable.cols)
        if np.array_equal(rows, equitable.rows):
            return equitable


def _split_by_squares(classes: Ints, blocks: Sequence[Ints]) -> Ints:
    """The coarsest refinement of `classes` that squaring keeps.

    Each of `blocks` is a stack of symmetric matrices of one order, whose entries are places in
    `classes`. The classes are numbered by first appearance, and keep the diagonals apart.
    """
    rng = np.random.default_rng(0)
    # Sums of products then stay below 2⁵³, so doubles hold them exactly in any order of adding.
    bits = (53 - max(block.shape[1] for block in blocks).bit_length()) // 2
    quiet_squares = 0
    while quiet_squares < _QUIET_SQUARES:
        checkpoint()
        firsts = first_members(classes)
        if len(firsts) == len(classes):
            break
        values = rng.integers(-(2**bits), 2**bits, len(firsts)).astype(np.float64)
        squares = _squares(classes, values, blocks)
        if np.array_equal(squares, squares[firsts][classes]):
            quiet_squares += 1
        else:
            high = np.floor(squares / _HALF_WORD)
            classes = classify(classes.astype(np.float64), high, squares - high * _HALF_WORD + 0.0)
            quiet_squares = 0
    return classes


def _squares(classes: Ints, values: Floats, blocks: Sequence[Ints]) -> Floats:
    """For each place, its entry of the square; zero outside the blocks."""
    entries, squares = values[classes], np.zeros(len(classes))
    class_sizes = np.bincount(classes)
    for block in blocks:
        # If each diagonal entry is alone in its class, all entries will be: give each its place.
        diagonals = classes[block.diagonal(axis1=1, axis2=2)]
        is_rigid = (class_sizes[diagonals] == 1).all(axis=1)
        squares[block[is_rigid]] = block[is_rigid]
        places = block[~is_rigid] if is_rigid.any() else block
        matrices = entries.take(places)
        squares[places] = matrices @ matrices.transpose(0, 2, 1) + 0.0
    return squares
