"""Time and memory of folding, by size.

The time is all of crlp.reduce, as the median of 5 runs. Growth is the time per nonzero over that of
the row above. Memory is the rise in the peak resident size of a fresh fork, the result included.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
from scipy import sparse

from crlp.model import LinearProgram
from crlp.reduction import reduce
from crlp.study.benchmarks import matrices
from crlp.study.benchmarks.timing import in_fresh_fork, medians
from crlp.study.presenting.render import figures


def _covering(make: Callable[[float], sparse.csr_array], nonzeros: float) -> LinearProgram:
    A = make(nonzeros)
    return LinearProgram(np.ones(A.shape[1]), A, row_lower=1)


def _distinct(nonzeros: float) -> sparse.csr_array:
    return matrices.with_values(matrices.random(nonzeros), distinct=True)


def _fold(lp: LinearProgram) -> int:
    return reduce(lp).lp.num_cols


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    for name, make, sizes in (
        ("cube", partial(_covering, matrices.cube), (1e6, 1e7)),
        ("cut cube", partial(_covering, matrices.cut_cube), (1e6, 1e7)),
        ("grid", partial(_covering, matrices.grid), (1e6, 1e7)),
        ("path", partial(_covering, matrices.path), (1e6, 1e7)),
        ("random", partial(_covering, matrices.random), (1e6, 1e7)),
        ("random, all distinct", partial(_covering, _distinct), (1e6, 1e7)),
        ("gridworld", matrices.world, (1e6, 1e7, 1.001e8)),
    ):
        before = float("nan")
        for size in sizes:
            lp = make(size * scale)
            columns, rise = in_fresh_fork(partial(_fold, lp))
            (seconds,) = medians(partial(_fold, lp), repeats=5)
            yield {
                "model": name,
                "nonzeros": str(lp.A.nnz),
                "folded columns": str(columns),
                "seconds": figures(seconds),
                "ns per nonzero": figures(1e9 * seconds / lp.A.nnz),
                "growth": figures(seconds / lp.A.nnz / before),
                "bytes per nonzero": figures(rise / lp.A.nnz),
            }
            before = seconds / lp.A.nnz
