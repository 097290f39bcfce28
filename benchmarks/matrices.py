"""Matrices that stress refinement in different ways, each with about the given nonzeros."""

import math

import numpy as np
from scipy import sparse

from crlp.instances import cod, graphs, gridworld
from crlp.instances.incidence import incidence
from crlp.model import LinearProgram


def cube(nonzeros: float) -> sparse.csr_array:
    n = min(range(3, 30), key=lambda n: abs(math.log(2**n * (n + 1) / nonzeros)))
    return cod(n, 3).A


def cut_cube(nonzeros: float) -> sparse.csr_array:
    return cube(nonzeros)[1:, 1:]


def grid(nonzeros: float) -> sparse.csr_array:
    n = round(math.sqrt(nonzeros / 4))
    return incidence(graphs.grid(n), n * n)


def path(nonzeros: float) -> sparse.csr_array:
    edges = round(nonzeros / 2)
    return incidence(np.arange(edges)[:, None] + np.arange(2), edges + 1)


def random(nonzeros: float) -> sparse.csr_array:
    n = round(nonzeros / 10)
    return incidence(np.random.default_rng(0).integers(n, size=(n, 10), dtype=np.int32), n)


def world(nonzeros: float) -> LinearProgram:
    return gridworld(round(math.sqrt(nonzeros / 16)))


def with_values(A: sparse.csr_array, distinct: bool) -> sparse.csr_array:
    """The same pattern, with ones or with coefficients that all differ."""
    values = 0.5 + np.random.default_rng(1).random(A.nnz) if distinct else np.ones(A.nnz)
    return sparse.csr_array((values, A.indices, A.indptr), shape=A.shape)
