"""Takes cones from the data that CVXPY gives a solver, and gives their duals back."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from crlp.arrays import Floats, Places, canonical_csr
from crlp.cones import KINDS, Cones, Exponential, Power, SecondOrder, Semidefinite
from crlp.cones.cone import Layout
from crlp.cones.semidefinite import mirror_rows


def places_of_rows(dims: Any, blocks: list[Any]) -> Places:
    """For each row of our cones, its place among those of CVXPY's.

    `blocks` are its semidefinite constraints. It interleaves the rows of those in one batch.
    """
    first = sum(dims.soc)
    places = [np.arange(first)]
    for batch in blocks:
        places.append(first + np.arange(batch.size).reshape(-1, batch.num_cones()).T.ravel())
        first += batch.size
    return np.concatenate([*places, first + np.arange(3 * (dims.exp + len(dims.p3d)))])


def cones_of(dims: Any, A: sparse.csr_array, b: Floats) -> Cones:
    """`A @ x + b` has the rows of all cones, in our order."""
    layouts = {
        SecondOrder: Layout(np.array(dims.soc, np.int64)),
        Semidefinite: Layout(np.array(dims.psd, np.int64) ** 2),
        Exponential: Layout(np.full(dims.exp, 3)),
        Power: Layout(np.full(len(dims.p3d), 3), np.array(dims.p3d) if dims.p3d else None),
    }
    if dims.psd:  # of which CVXPY means the symmetric part
        mirrors, first, blocks = np.arange(len(b)), sum(dims.soc), layouts[Semidefinite]
        mirrors[first : first + blocks.num_rows] = first + mirror_rows(blocks)
        A, b = (A + A[mirrors]) / 2, (b + b[mirrors]) / 2
    numbers = np.array([KINDS.index(kind) for kind in layouts], dtype=np.int8)
    kinds = np.repeat(numbers, [len(layout.sizes) for layout in layouts.values()])
    return Cones.checked(canonical_csr(A), b, Layout.joined(list(layouts.values())), kinds)


def with_complex_form(cones: Cones, duals: Floats) -> Floats:
    """CVXPY states the Hermitian R + i I as [[R, -I], [I, R]], and reads only half of its dual.

    So the dual must have that form too. Averaging it with its turn by i gives that, and keeps it
    a dual, since the turn changes no block of that form.
    """
    parts = [part for part in cones.parts if part.kind is Semidefinite]
    if not parts:
        return duals
    values = cones.A @ np.random.default_rng(0).random(cones.A.shape[1]) + cones.b
    averaged, own_rows = duals.copy(), np.arange(len(duals))[parts[0].rows]
    for _, places in parts[0].layout.by_size:
        order = math.isqrt(places.shape[1])
        if order % 2 == 0:
            rows = own_rows[places].reshape(-1, order, order)
            errors = np.abs(_turned(values[rows]) - values[rows]).max(axis=(1, 2))
            rows = rows[errors <= 1e-12 * np.abs(values[rows]).max(axis=(1, 2))]
            averaged[rows] = (duals[rows] + _turned(duals[rows])) / 2
    return averaged


def _turned(blocks: Floats) -> Floats:
    """From [[A, B], [C, D]] to [[D, -C], [-B, A]], for each."""
    half = blocks.shape[1] // 2
    signs = np.repeat([1.0, -1.0], half)
    return np.roll(blocks, half, axis=(1, 2)) * np.outer(signs, signs)
