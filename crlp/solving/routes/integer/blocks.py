"""Splits a model into independent blocks. Branching on them together multiplies their trees."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.model import LinearProgram


@dataclass(frozen=True)
class Block:
    lp: LinearProgram  # without the objective's constant
    cols: NDArray[np.intp]  # its columns in the whole model


def blocks_of(lp: LinearProgram) -> Iterator[Block]:
    """The first block takes all that has no integer variable."""
    from scipy.sparse.csgraph import connected_components

    assert lp.integrality is not None
    graph = sparse.block_array([[None, lp.A], [lp.A.T, None]], format="csr")
    _, labels = connected_components(graph, directed=False)
    with_integers = np.unique(labels[lp.num_rows :][lp.integrality])
    labels = np.where(np.isin(labels, with_integers), labels, with_integers[0])
    for label in with_integers:
        rows, cols = map(np.flatnonzero, np.split(labels == label, [lp.num_rows]))
        part = LinearProgram.minimisation(
            lp.c[cols],
            lp.A[rows][:, cols],
            (lp.row_lower[rows], lp.row_upper[rows]),
            (lp.col_lower[cols], lp.col_upper[cols]),
        )
        yield Block(part.derive(integrality=lp.integrality[cols]), cols)
