"""Which solver gets a convex program when none is named, as measured in docs/performance.md.

Clarabel is the most dependable, but holds a dense matrix for each block, with a row for each entry
of its triangle. Its time grows with the sixth power of the order, and that of SCS with the third.
"""

import importlib.util
from dataclasses import replace

from crlp.model import ConvexProgram, Solution
from crlp.runtime import fits_in_memory
from crlp.solvers.clarabel import adapter as clarabel
from crlp.solvers.cvxopt import adapter as cvxopt
from crlp.solvers.highs import linear as highs
from crlp.solvers.request import Request, Run
from crlp.solvers.scs import adapter as scs

_LARGEST_FIRST, _LARGEST_TRIED = 5, 150  # orders of a block, for Clarabel
_MOST_FOR_HIGHS = 5000  # rows, columns and nonzeros
_MOST_FOR_CVXOPT = 10**7  # a bound on the numbers of its dense matrix


def runs(request: Request) -> list[Run]:
    """Options are Clarabel's, so any but `verbose` rule out the other solvers."""
    model, by_clarabel = request.convex, clarabel.runs(request)
    if set(request.options) - {"verbose"}:
        return by_clarabel
    if model.is_linear and not request.options:
        return highs.runs(request) + by_clarabel[:1]
    order = int(model.cones.block_orders.max(initial=0))
    if not order or not importlib.util.find_spec("scs"):
        is_small_qp = model.Q is not None and not model.cones and model.size <= _MOST_FOR_HIGHS
        return by_clarabel + _once([Run("highs", _by_active_sets)] if is_small_qp else [])

    # SCS can need very many iterations. These take about as long as all of Clarabel's.
    briefly = _once(scs.runs(request, most_iterations=max(order**3 // 30, 100 * order)))
    if order > _LARGEST_TRIED or not fits_in_memory(clarabel.bytes_needed(model)):
        found = scs.runs(request)
    elif starts_with_scs(model):
        found = (scs.runs(request) if request.is_only_run else briefly) + by_clarabel
    else:
        found = by_clarabel + briefly[:2]
    suits_cvxopt = model.cones.are_symmetric and model.size * model.num_cols <= _MOST_FOR_CVXOPT
    if suits_cvxopt and importlib.util.find_spec("cvxopt"):
        found += _once([Run("cvxopt", _by_cvxopt)])
    return found


def _once(runs: list[Run]) -> list[Run]:
    return [replace(run, repeats=False) for run in runs]


def _by_cvxopt(request: Request) -> Solution:
    return cvxopt.SOLVER.first_answer(replace(request, options={}))


def _by_active_sets(request: Request) -> Solution:
    """HiGHS's method copes with a Q that dwarfs the costs, but it can cycle."""
    options = {"qp_iteration_limit": 10 * request.model.size}
    answer = highs.SOLVER.first_answer(replace(request, options=options))
    return answer if answer.status == "optimal" else Solution("unknown", message=answer.message)


def starts_with_scs(model: ConvexProgram) -> bool:
    """It does if large blocks would be most of Clarabel's work. It is slow on other cones."""
    has_large_block = bool((model.cones.block_orders > _LARGEST_FIRST).any())
    suits_scs = has_large_block and model.cones.are_symmetric
    return suits_scs and clarabel.dense_numbers(model) > model.lp.size


SOLVER = replace(clarabel.SOLVER, runs=runs)
