"""Branching on independent blocks, one by one. Branching on them together multiplies their trees.

This uses checked linear relaxations. It trusts no solver, but is slow, so the blocks must be small.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import dot
from crlp.checking.verdicts import EXACT_SECONDS
from crlp.clock import Clock
from crlp.model import LinearProgram
from crlp.solving import limits
from crlp.solving.job import Job
from crlp.solving.routes.integer.branching import Progress, branch
from crlp.solving.routes.integer.fixing import Gaps, bounded


@dataclass(frozen=True)
class Block:
    lp: LinearProgram  # without the objective's constant
    cols: NDArray[np.intp]  # its columns in the whole model


def small_blocks(lp: LinearProgram) -> list[Block]:
    """The blocks of `lp`, or none unless they are few and all are small."""
    assert lp.integrality is not None
    if lp.integrality.sum() > limits.MAX_INTEGERS_OF_BLOCK * limits.MAX_BLOCKS:
        return []
    blocks: list[Block] = []
    for block in _blocks_of(lp):
        if len(blocks) == limits.MAX_BLOCKS or not _is_small(block.lp):
            return []
        blocks.append(block)
    return blocks


def branch_on_each(
    lp: LinearProgram, blocks: list[Block], start: Progress, gaps: Gaps, job: Job
) -> Progress:
    """Search from the point of `start`, but not from its bound, which may be false."""
    job = replace(job, clock=Clock(min(job.clock.remaining(), EXACT_SECONDS)))
    relaxation = partial(bounded, job=job)
    # A gap is relative to the whole objective, so each block gets an equal share of that.
    own_gaps = Gaps(min(gaps.relative, job.tolerance), gaps.absolute / len(blocks))

    x, value, bound = np.zeros(lp.num_cols), 0.0, 0.0
    for block in blocks:
        if start.x is None:
            own_start = Progress()
            offset = lp.offset / len(blocks)
        else:
            own_start = Progress(start.x[block.cols], start.value / len(blocks))
            offset = own_start.value - dot(block.lp.c, start.x[block.cols])
        model = block.lp.derive(offset=offset)
        found = branch(model, own_start, relaxation, own_gaps, limits.MAX_NODES_OF_BLOCK, job)
        if found.bound == np.inf:  # the block is infeasible, and so is the model
            return found
        value += found.value
        bound += found.bound
        if found.x is not None:
            x[block.cols] = found.x
    return Progress(x if value < np.inf else None, value, bound)


def _is_small(lp: LinearProgram) -> bool:
    """With fewer integers there are fewer nodes, so each may be larger."""
    assert lp.integrality is not None
    integers = int(lp.integrality.sum())
    return (
        integers <= limits.MAX_INTEGERS_OF_BLOCK
        and integers * lp.size <= limits.MAX_INTEGERS_OF_BLOCK * limits.MAX_SMALL_SIZE
    )


def _blocks_of(lp: LinearProgram) -> Iterator[Block]:
    """The first block takes all that has no integer variable."""
    from scipy.sparse.csgraph import connected_components

    assert lp.integrality is not None
    graph = sparse.block_array([[None, lp.A], [lp.A.T, None]], format="csr")
    _, labels = connected_components(graph, directed=False)
    with_integers = np.unique(labels[lp.num_rows :][lp.integrality])
    labels = np.where(np.isin(labels, with_integers), labels, with_integers[0])
    row_labels, col_labels = labels[: lp.num_rows], labels[lp.num_rows :]
    for label in with_integers:
        rows = np.flatnonzero(row_labels == label)
        cols = np.flatnonzero(col_labels == label)
        part = LinearProgram.minimisation(
            lp.c[cols],
            lp.A[rows][:, cols],
            (lp.row_lower[rows], lp.row_upper[rows]),
            (lp.col_lower[cols], lp.col_upper[cols]),
        )
        yield Block(part.derive(integrality=lp.integrality[cols]), cols)
