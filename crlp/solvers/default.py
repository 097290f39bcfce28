"""Which solver gets a convex program when none is named, as measured in docs/performance.md.

Clarabel is the most dependable, but holds a dense matrix for each block, with a row for each entry
of its triangle. Its time grows with the sixth power of the order, and that of SCS with the third.
"""

import importlib.util
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial

from crlp.model import ConvexProgram
from crlp.runtime import fits_in_memory
from crlp.solvers import scs
from crlp.solvers.clarabel import adapter as clarabel
from crlp.solvers.cvxopt import conic as cvxopt
from crlp.solvers.highs import linear as highs
from crlp.solvers.request import Adapter, Answers, Request

_LARGEST_FIRST, _LARGEST_TRIED = 5, 150  # orders of a block, for Clarabel
_MOST_FOR_HIGHS = 5000  # rows, columns and nonzeros
_MOST_FOR_CVXOPT = 10**7  # a bound on the numbers of its dense matrix


def answers(request: Request) -> Answers:
    for adapter in _adapters(request):
        with closing(adapter(request)) as found:
            yield from found


def _adapters(request: Request) -> Iterator[Adapter]:
    """In the order in which they are tried. Options are Clarabel's, so they rule out the others."""
    model = request.convex
    if set(request.options) - {"verbose"}:
        yield clarabel.answers
        return
    if model.is_linear and not request.options:
        yield highs.answers
    order = int(model.cones.block_orders.max(initial=0))
    if not order or not importlib.util.find_spec("scs"):
        yield clarabel.answers
        if model.Q is not None and not model.cones and model.size <= _MOST_FOR_HIGHS:
            yield _by_active_sets
        return

    # SCS can need very many iterations. These take about as long as all of Clarabel's.
    brief_scs = partial(scs.answers, most_iterations=max(order**3 // 30, 100 * order))
    if order > _LARGEST_TRIED or not fits_in_memory(clarabel.bytes_needed(model)):
        yield scs.answers
    elif starts_with_scs(model):
        yield from (brief_scs, clarabel.answers)
    else:
        yield from (clarabel.answers, brief_scs)
    if importlib.util.find_spec("cvxopt") and model.size * model.num_cols <= _MOST_FOR_CVXOPT:
        yield cvxopt.answers


def _by_active_sets(request: Request) -> Answers:
    """HiGHS's method copes with a Q that dwarfs the costs, but it can cycle."""
    options = {"qp_iteration_limit": 10 * request.model.size}
    with closing(highs.answers(replace(request, options=options))) as found:
        yield from (answer for answer in found if answer.status == "optimal")


def starts_with_scs(model: ConvexProgram) -> bool:
    """It does if large blocks would be most of Clarabel's work."""
    has_large_block = bool((model.cones.block_orders > _LARGEST_FIRST).any())
    return has_large_block and clarabel.dense_numbers(model) > model.lp.size


SOLVER = replace(clarabel.SOLVER, answers=answers)
