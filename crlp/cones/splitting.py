"""Splits a symmetric block whose classes span a Jordan algebra into smaller blocks.

A *member* of the algebra is a matrix that is constant on each class. In a suitable basis all
members are block diagonal, and many of their blocks repeat. One of each is enough to tell whether a
member is semidefinite. The method follows Murota, Kanno, Kojima and Kojima; Brosch and de Klerk.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, Ints
from crlp.concurrency.race import checkpoint

_ATTEMPTS, _MOST_EXTENSIONS = 4, 8
# Relative to a member's norm: eigenvalues that count as equal, and parts that count as present.
# A wrong choice by either merely fails the verification, whose bound is the third.
_EQUAL, _PRESENT, _VERIFIED = 1e-11, 1e-7, 1e-10


class _Algebra:
    def __init__(self, entries: sparse.csr_array, seed: int) -> None:
        self.entries, self.rng = entries, np.random.default_rng(seed)
        self.order, self.count = math.isqrt(entries.shape[0]), entries.shape[1]
        self._norms = np.sqrt(np.bincount(entries.indices, entries.data**2, self.count))

    def random_values(self) -> Floats:
        """Of the classes, such that large and small classes weigh alike in the member."""
        return self.rng.standard_normal(self.count) / self._norms

    def member(self, values: Floats | None = None) -> Floats:
        checkpoint()
        values = self.random_values() if values is None else values
        return (self.entries @ values).reshape(self.order, self.order)

    def lines(self, i: int) -> sparse.csc_array:
        """Its row c is row i of the member that is 1 on class c and 0 elsewhere."""
        starts = self.entries.indptr[i * self.order : (i + 1) * self.order + 1]
        own = slice(starts[0], starts[-1])
        arrays = self.entries.data[own], self.entries.indices[own], starts - starts[0]
        return sparse.csc_array(arrays, shape=(self.count, self.order))


@dataclass(frozen=True)
class _Component:
    dimension: int  # of the space on which it acts
    basis: Floats  # orthonormal columns, of a part of that space


def split(entries: sparse.csr_array, on_diagonal: Ints, most_numbers: int) -> list[Floats] | None:
    """For each smaller block, an array whose product with the values of the classes is that block.

    `entries` times those values is the given block, line after line. `on_diagonal` has the classes
    of the diagonal. This gives None if the blocks would take more than `most_numbers`, or if no
    attempt could be verified.
    """
    numbers = np.zeros(entries.shape[1])
    numbers[on_diagonal] = 1 + np.arange(len(on_diagonal))
    numbered_diagonal = entries[:: math.isqrt(entries.shape[0]) + 1] @ numbers
    for seed in range(_ATTEMPTS):
        algebra = _Algebra(entries, seed)
        try:
            components = _closed(algebra, _components(algebra))
            size = sum(component.basis.shape[1] ** 2 for component in components)
            if size * algebra.count > most_numbers:
                return None
            components = [_aligned(component, numbered_diagonal) for component in components]
            blocks = [_restricted(algebra, component.basis) for component in components]
        except np.linalg.LinAlgError:
            continue
        error = _error(algebra, components, blocks)
        if error <= _VERIFIED:
            return _without_noise(blocks, error)
    return None


def _components(algebra: _Algebra) -> list[_Component]:
    """The eigenspaces of one member belong together where a second member links them."""
    from scipy.sparse.csgraph import connected_components

    eigenvalues, vectors = np.linalg.eigh(algebra.member())
    gaps = np.diff(eigenvalues, prepend=-np.inf)
    starts = np.flatnonzero(gaps > _EQUAL * np.abs(eigenvalues).max())
    ends = np.append(starts[1:], algebra.order)

    # Column s has the image of a random vector of eigenspace s, in the basis of the eigenvectors.
    mixed = np.add.reduceat(vectors * algebra.rng.standard_normal(algebra.order), starts, axis=1)
    images = vectors.T @ (algebra.member() @ (mixed / np.linalg.norm(mixed, axis=0)))
    strengths = np.sqrt(np.add.reduceat(images**2, starts, axis=0))
    count, owners = connected_components(strengths > _PRESENT * strengths.max(), directed=False)

    components = []
    for spaces in (np.flatnonzero(owners == owner) for owner in range(count)):
        # The vector of one eigenspace, and the parts of its image in the others.
        source = spaces[np.argmax(strengths[np.ix_(spaces, spaces)].min(axis=0))]
        parts = [
            vectors[:, starts[s] : ends[s]] @ images[starts[s] : ends[s], source]
            if s != source
            else mixed[:, s]
            for s in spaces
        ]
        basis = np.linalg.qr(np.column_stack(parts))[0]
        components.append(_Component(int((ends - starts)[spaces].sum()), basis))
    return components


def _closed(algebra: _Algebra, components: list[_Component]) -> list[_Component]:
    """Extend each basis until members keep its span. A real component needs no more, a complex
    one twice as much, and a quaternionic one four times as much."""
    for _ in range(_MOST_EXTENSIONS):
        images = _images(algebra.member(), components)
        least = _PRESENT * max(np.linalg.norm(image) for image in images)
        extended = [
            _Component(component.dimension, _extended(component.basis, image, least))
            for component, image in zip(components, images, strict=True)
        ]
        if all(new.basis is old.basis for new, old in zip(extended, components, strict=True)):
            break
        components = extended
    return components


def _images(member: Floats, components: list[_Component]) -> list[Floats]:
    """Of each basis, by one product."""
    bases = [component.basis for component in components]
    ends = np.cumsum([basis.shape[1] for basis in bases])
    return np.split(member @ np.hstack(bases), ends[:-1], axis=1)


def _extended(basis: Floats, image: Floats, least: float) -> Floats:
    outside = image - basis @ (basis.T @ image)
    if np.linalg.norm(outside) <= least:
        return basis
    directions, lengths, _ = np.linalg.svd(outside, full_matrices=False)
    # A short direction is known to few digits, so it waits for another member.
    return np.linalg.qr(np.hstack([basis, directions[:, lengths >= 0.01 * lengths[0]]]))[0]


def _aligned(component: _Component, numbered_diagonal: Floats) -> _Component:
    """In a basis each of whose vectors lies in the lines of one class of the diagonal.

    Any other basis adds those classes up, and a constant of 1e15 in one would swallow the others.
    """
    basis = component.basis
    rotation = np.linalg.eigh(basis.T @ (numbered_diagonal[:, None] * basis))[1]
    return _Component(component.dimension, basis @ rotation)


def _restricted(algebra: _Algebra, basis: Floats) -> Floats:
    """The block M of each class's own matrix B. Since B U = U M, a few rows of B determine it."""
    from scipy.linalg import qr

    size = basis.shape[1]
    if size == 1:
        i = int(np.argmax(np.abs(basis)))
        return (algebra.lines(i) @ basis[:, 0] / basis[i, 0]).reshape(1, 1, -1)
    rows = qr(basis.T, mode="r", pivoting=True)[1][:size]
    products = np.array([algebra.lines(i) @ basis for i in rows])
    blocks = np.linalg.solve(basis[rows], products.reshape(size, -1)).reshape(products.shape)
    return (blocks.transpose(0, 2, 1) + blocks.transpose(2, 0, 1)) / 2


def _error(algebra: _Algebra, components: list[_Component], blocks: list[Floats]) -> float:
    """Measured on a new member. It must act on each basis as that block does. And the blocks, each
    as often as it repeats, must have its whole norm, so that no part of it is left out."""
    values = algebra.random_values()
    member = algebra.member(values)
    errors, squared_norm = [], 0.0
    for component, image, block in zip(
        components, _images(member, components), blocks, strict=True
    ):
        restricted = block @ values
        errors.append(np.abs(image - component.basis @ restricted).max())
        squared_norm += component.dimension / len(restricted) * np.sum(restricted**2)
    norm = np.linalg.norm(member)
    return float(np.max([*errors, abs(np.sqrt(squared_norm) - norm)]) / norm)


def _without_noise(blocks: list[Floats], error: float) -> list[Floats]:
    largest = np.max([np.abs(block).max(axis=(0, 1)) for block in blocks], axis=0)
    noise = max(10 * error, 1e-14) * largest
    return [np.where(np.abs(block) > noise, block, 0.0) for block in blocks]
