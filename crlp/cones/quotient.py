"""A block of smaller order with the same eigenvalues, found without any eigenvalue being computed.

Take the block as a complete graph whose edges have the classes as colours. Give one vertex a colour
of its own, and refine. Every member of the algebra keeps the vectors that are constant on the
resulting cells, and acts on them as its quotient matrix. If one vertex is taken for each class of
the diagonal, every class shows in some quotient. Then no member but zero has only zero quotients,
so the quotients together have all its eigenvalues.
"""

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, Ints, classify
from crlp.concurrency.race import checkpoint
from crlp.cones.hashing import QUIET_ROUNDS, random_whole_numbers, split_by


def quotients(labels: Ints) -> sparse.csr_array | None:
    """Their block diagonal matrix, with each entry as a combination of the classes in `labels`.

    This gives None if its order would be above half that of the block.
    """
    order, count = len(labels), int(labels.max()) + 1
    if 2 * count > order:
        return None
    rng = np.random.default_rng(0)
    partitions, total = [], 0
    for vertex in np.unique(labels.diagonal(), return_index=True)[1]:
        partitions.append(_cells_around(vertex, labels, count, rng))
        total += int(partitions[-1].max()) + 1
        if 2 * total > order:
            return None

    weights, places, classes, first = [], [], [], 0
    for cells in partitions:
        _, leaders, sizes = np.unique(cells, return_index=True, return_counts=True)
        # In an orthonormal basis, entry (a, b) is √(|a| / |b|) times a leader's sum over cell b.
        weights.append(np.sqrt(sizes[:, None] / sizes[cells]))
        rows = first + np.arange(len(sizes))
        places.append(rows[:, None] * total + first + cells)
        classes.append(labels[leaders])
        first += len(sizes)
    data, entries, cols = (np.concatenate(each, axis=None) for each in (weights, places, classes))
    return sparse.csr_array((data, (entries, cols)), shape=(total**2, count))


def _cells_around(vertex: int, labels: Ints, count: int, rng: np.random.Generator) -> Ints:
    """The coarsest partition in which `vertex` is alone and which is equitable for each class."""
    cells, quiet_rounds = classify(labels[vertex].astype(np.float64)), 0
    while quiet_rounds < QUIET_ROUNDS:
        checkpoint()
        member: Floats = random_whole_numbers(rng, count, len(labels))[labels]
        vector = random_whole_numbers(rng, cells.max() + 1, len(labels))[cells]
        finer = split_by(cells, member @ vector)
        quiet_rounds = quiet_rounds + 1 if finer is cells else 0
        cells = finer
    return cells
