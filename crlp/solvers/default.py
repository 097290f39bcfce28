"""Which solver gets a convex program when none is named, as measured in docs/performance.md."""

import importlib.util
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

from crlp.solvers import scs
from crlp.solvers.clarabel import adapter as clarabel
from crlp.solvers.highs import linear as highs
from crlp.solvers.request import Answers, Request, Solver

# Clarabel holds a dense matrix for each block, with a row for each entry of its triangle. It goes
# first up to as many numbers as one block of order 60 makes, and is tried at all up to order 150.
_MOST_FIRST, _MOST_TRIED = (60 * 61 // 2) ** 2, (150 * 151 // 2) ** 2


def answers(request: Request) -> Answers:
    for solver in _solvers(request):
        with closing(solver.answers(request)) as found:
            yield from found


def _solvers(request: Request) -> Iterator[Solver]:
    """In the order in which they are tried. Options are Clarabel's, so they rule out the others."""
    if set(request.options) - {"verbose"}:
        yield clarabel.SOLVER
        return
    if request.convex.is_linear and not request.options:
        yield highs.SOLVER
    numbers = clarabel.dense_numbers(request.convex)
    if numbers > _MOST_FIRST and importlib.util.find_spec("scs"):
        yield scs.SOLVER
        if numbers <= _MOST_TRIED:
            yield clarabel.SOLVER
        return
    yield clarabel.SOLVER
    if numbers and importlib.util.find_spec("scs"):
        yield scs.SOLVER


SOLVER = replace(clarabel.SOLVER, answers=answers)
