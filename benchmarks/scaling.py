"""Time and memory of folding, by size.

The time is all of crlp.reduce, as the median of 5 runs. Growth is the time per nonzero over that of
the row above. Memory is the rise in the peak resident size of a fresh fork, the result included.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from benchmarks import matrices
from benchmarks.timing import in_fresh_fork, medians
from crlp.model import LinearProgram, Model
from crlp.reduction import reduce
from crlp.study.presenting.render import figures


def _covering(make: Callable[[float], sparse.csr_array], nonzeros: float) -> LinearProgram:
    A = make(nonzeros)
    return LinearProgram(np.ones(A.shape[1]), A, row_lower=1)


def _distinct(nonzeros: float) -> sparse.csr_array:
    return matrices.with_values(matrices.random(nonzeros), distinct=True)


def folded_columns(model: Any, scaled: bool = False) -> int:
    return reduce(model, scaled=scaled).lp.num_cols


def by_size(
    name: str, models: Iterable[tuple[Model, int]], work: Callable[[Model], int] = folded_columns
) -> Iterator[dict[str, str]]:
    """A row for each model, which comes with the count of its nonzeros."""
    before = float("nan")
    for model, nonzeros in models:
        fold = partial(work, model)
        columns, rise = in_fresh_fork(fold)
        (seconds,) = medians(fold, repeats=5)
        yield {
            "model": name,
            "nonzeros": str(nonzeros),
            "folded columns": str(columns),
            "seconds": figures(seconds),
            "ns per nonzero": figures(1e9 * seconds / nonzeros),
            "growth": figures(seconds / nonzeros / before),
            "bytes per nonzero": figures(rise / nonzeros),
        }
        before = seconds / nonzeros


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
        built = (make(size * scale) for size in sizes)
        yield from by_size(name, ((lp, lp.A.nnz) for lp in built))
