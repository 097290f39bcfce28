"""Refinement of pairs: the entries of symmetric matrices are split by those of their squares.

Give each class a value, and take the matrices that have these values as their entries. If their
squares are constant on each class, whatever the values, the classes span a Jordan algebra. Then
averaging over the classes keeps a matrix semidefinite (Permenter and Parrilo).
"""

import itertools
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, Ints, Places, raw_csr
from crlp.concurrency.race import checkpoint
from crlp.cones.hashing import QUIET_ROUNDS, random_whole_numbers, split_by
from crlp.partition.classes import Partition, Source, with_new_colour


def refine_with_squares(
    A: sparse.csr_array, equitable: Partition, blocks: Sequence[Places], source: Source
) -> Partition:
    """The coarsest refinement that is equitable too, and whose rows' classes squaring keeps."""
    col_count = A.shape[1]
    for turn in itertools.count():
        rows = _split_by_squares(equitable.rows, blocks)
        if np.array_equal(rows, equitable.rows):
            break
        cols = equitable.cols
        # Most models are done after one turn. In the others a difference travels from block to
        # block, which would take a turn for each unless refinement sees the blocks too.
        if turn == 1:
            A = raw_csr(sparse.hstack([A, _lines(blocks, A.shape[0])], format="csr"))
            cols = with_new_colour(cols, A.shape[1] - col_count)
        equitable = source(A, rows, cols)
        if np.array_equal(rows, equitable.rows):
            break
    return Partition.numbered(equitable.rows, equitable.cols[:col_count])


def _lines(blocks: Sequence[Places], row_count: int) -> sparse.csr_array:
    """A column for each line of each block, with ones in the rows that are its entries.

    These columns split nothing that squares would not split in the end.
    """
    entries = np.concatenate([block.ravel() for block in blocks])
    lengths = [np.full(len(block) * block.shape[1], block.shape[1]) for block in blocks]
    starts = np.append(0, np.cumsum(np.concatenate(lengths)))
    shape = row_count, len(starts) - 1
    return sparse.csc_array((np.ones(len(entries)), entries, starts), shape=shape).tocsr()


def _split_by_squares(classes: Ints, blocks: Sequence[Places]) -> Ints:
    """The coarsest refinement of `classes` that squaring keeps.

    Each of `blocks` is a stack of symmetric matrices of one order, whose entries are places in
    `classes`. The classes are numbered by first appearance, and keep the diagonals apart.
    """
    rng = np.random.default_rng(0)
    largest_order, quiet_rounds = max(block.shape[1] for block in blocks), 0
    while quiet_rounds < QUIET_ROUNDS and (count := int(classes.max()) + 1) < len(classes):
        checkpoint()
        values = random_whole_numbers(rng, count, largest_order)
        finer = split_by(classes, _squares(classes, values, blocks))
        quiet_rounds = quiet_rounds + 1 if finer is classes else 0
        classes = finer
    return classes


def _squares(classes: Ints, values: Floats, blocks: Sequence[Places]) -> Floats:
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
        squares[places] = matrices @ matrices.transpose(0, 2, 1)
    return squares
