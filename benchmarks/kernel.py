"""Refinement, in passes over the matrix.

A pass is A @ x plus A.T @ y in SciPy on the same CSR matrix. The time is all of crlp.refine, on its
default number of threads. Both are medians of 15 interleaved runs.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import sparse

from benchmarks import matrices
from benchmarks.timing import medians
from crlp.arrays import Floats
from crlp.partition import refine
from crlp.study.presenting.render import figures


def _row(name: str, A: sparse.csr_array, colours: Floats | None = None) -> dict[str, str]:
    x, y = np.ones(A.shape[1]), np.ones(A.shape[0])
    classes = sum(refine(A, colours).shape)
    one_pass, ours = medians(lambda: (A @ x, A.T @ y), lambda: refine(A, colours), repeats=15)
    return {
        "matrix": name,
        "nonzeros": str(A.nnz),
        "classes": str(classes),
        "pass ms": figures(1000 * one_pass),
        "refine ms": figures(1000 * ours),
        "passes": figures(ours / one_pass),
    }


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    for name, make, nonzeros in (
        ("cube", matrices.cube, 5e6),
        ("cube without row 0 and column 0", matrices.cut_cube, 5e6),
        ("grid", matrices.grid, 4e6),
        ("path", matrices.path, 4e6),
        ("random", matrices.random, 5e6),
    ):
        A = make(nonzeros * scale)
        yield _row(name, A)
        if make is not matrices.cut_cube:
            yield _row(f"{name}, all coefficients distinct", matrices.with_values(A, distinct=True))
    lp = matrices.world(4e6 * scale)
    yield _row("gridworld pattern", matrices.with_values(lp.A, distinct=False), lp.row_upper)
    yield _row("gridworld", lp.A, lp.row_upper)
