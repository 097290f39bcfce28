"""Time and memory of solving, by the order of a symmetric block.

The time is all of crlp.solve, with the check, as the median of up to 5 runs, interleaved with one
product of two dense matrices of that order. Memory is the rise in the peak resident size of a fresh
fork. ϑ′ has a variable for each entry, and ϑ one for each edge.
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from benchmarks.timing import in_fresh_fork, medians
from crlp.instances import build
from crlp.model import ConvexProgram
from crlp.solving import solve
from crlp.study.presenting.render import figures


def _status(model: ConvexProgram) -> str:
    return solve(model).status


def rows(models: Sequence[str], scale: float) -> Iterator[dict[str, str]]:
    primes, dimensions = ((31, 53), (10,)) if scale >= 1 else ((3,), (3,))
    cycles = [max(round(order * scale), 5) for order in (1001, 3001)]
    for name, options in (
        *((f"thetaprime-polarity-{q}", {"primal": True}) for q in primes),
        *((f"theta-cube-{dimension}", {}) for dimension in dimensions),
        *((f"theta-cycle-{order}", {}) for order in cycles),
    ):
        model = build(name, **options)
        (order,) = model.cones.block_orders
        status, rise = in_fresh_fork(partial(_status, model))
        left, right = np.random.default_rng(0).random((2, order, order))
        seconds, product = medians(
            partial(solve, model), partial(np.matmul, left, right), repeats=5
        )
        yield {
            "model": name,
            "order": str(order),
            "status": status,
            "seconds": figures(seconds),
            "products": figures(seconds / product),
            "bytes per entry": figures(rise / order**2),
        }
