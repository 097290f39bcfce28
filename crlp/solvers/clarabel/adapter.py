"""The ways to run Clarabel, and what its answers mean."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from crlp.concurrency import placement
from crlp.concurrency.placement import Call, Stops
from crlp.cones import Exponential, SecondOrder, Semidefinite
from crlp.model import ConvexProgram, Solution
from crlp.model.conic_form import ConicForm, triangles
from crlp.runtime import check_memory, require
from crlp.solvers import effort
from crlp.solvers.cvxpy.dialects import dialect_of
from crlp.solvers.cvxpy.problem import KEYWORDS_OF_CVXPY
from crlp.solvers.request import CONVEX, Request, Run, Solver

if TYPE_CHECKING:
    from crlp.solvers.clarabel.engine import Report

_STATUSES = {
    **dict.fromkeys(("PrimalInfeasible", "AlmostPrimalInfeasible"), "infeasible"),
    **dict.fromkeys(("DualInfeasible", "AlmostDualInfeasible"), "unbounded"),
    **dict.fromkeys(("MaxTime", "CallbackTerminated"), "time_limit"),
}
# Clarabel's tolerances are on norms, and absolute below 1. With these it runs until it stalls.
_CAREFUL = {
    **dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), 1e-13),
    **dict.fromkeys(("tol_infeas_abs", "tol_infeas_rel"), 1e-13),
    "static_regularization_constant": 1e-10,
    "chordal_decomposition_enable": False,  # which has called wrong values optimal
}
# On a small QP, the few steps to these cost less than polishing an answer that falls short.
_TIGHT = dict.fromkeys(("tol_gap_abs", "tol_gap_rel", "tol_feas"), 1e-11)
_LARGEST_TIGHT = 5000  # rows, columns and nonzeros
# With exponential or power cones they take more steps, but the defaults leave x only three digits.
_LARGEST_TIGHT_NONSYMMETRIC = 1000
_SHRINK_FOR_CARE = 100  # from here a failed check of the original costs more than a careful run
_BYTES = 64  # for each dense number
_USUAL_MAX_ITER = 200


def runs(request: Request) -> list[Run]:
    usual = Run("clarabel", partial(_answer, {}), "with its default tolerances")
    careful = Run("clarabel", partial(_answer, _CAREFUL), "with the tightest tolerances")
    if request.shrink >= _SHRINK_FOR_CARE:
        return [careful, usual]
    tight = Run("clarabel", _with_tight_tolerances, "with tight tolerances")
    cones, size = request.convex.cones, request.convex.size
    is_small_qp = not cones and size <= _LARGEST_TIGHT
    if is_small_qp or (not cones.are_symmetric and size <= _LARGEST_TIGHT_NONSYMMETRIC):
        return [tight, usual, careful]
    return [usual, replace(tight, repeats=False), careful]


SOLVER = Solver("Clarabel", runs, CONVEX, split_time_limit=dialect_of("CLARABEL").split_time_limit)


def _with_tight_tolerances(request: Request) -> Solution:
    """These also find rays that exist only through the rounding of the data."""
    answer = _answer(_TIGHT, request)
    if answer.status in ("infeasible", "unbounded") and not request.is_only_run:
        return Solution("unknown", message=f"unproved: {answer.status} at tight tolerances")
    return answer


def _answer(settings: dict[str, Any], request: Request) -> Solution:
    require("clarabel")
    from crlp.solvers.clarabel import engine

    advice = "; SCS and CVXOPT need far less for large blocks"
    check_memory(bytes_needed(request.convex), "Clarabel", advice)
    form = ConicForm.of(request.convex, partial(triangles, is_upper=False))
    given = {name: v for name, v in request.options.items() if name not in KEYWORDS_OF_CVXPY}
    options = {"verbose": request.verbose, **settings, **given}
    task = engine.Task((form.P, form.q, form.G, form.h), _cones(form), options, request.remaining())
    step = effort.of_newton_system(request.convex, has_dense_blocks=True)
    call = Call(
        engine.perform,
        task,
        Stops.ON_REQUEST,
        step_seconds=step if given.get("max_threads", 1) == 1 else np.inf,
        whole_seconds=np.inf if "max_iter" in given else _USUAL_MAX_ITER * step,
        threads=request.threads,
        prints=options["verbose"],
    )
    return _solution(form, placement.run(call) or engine.Report("MaxTime"), request)


def _cones(form: ConicForm) -> dict[str, Any]:
    return {
        "ZeroConeT": [form.equalities],
        "NonnegativeConeT": [form.inequalities],
        "SecondOrderConeT": form.orders_of(SecondOrder),
        "PSDTriangleConeT": form.orders_of(Semidefinite),
        "ExponentialConeT": len(form.orders_of(Exponential)),
        "PowerConeT": form.exponents,
    }


def dense_numbers(model: ConvexProgram) -> float:
    """Clarabel keeps one for each pair of entries in the triangle of a block."""
    orders = model.cones.block_orders
    return float(np.sum((orders * (orders + 1) / 2) ** 2))


def bytes_needed(model: ConvexProgram) -> float:
    return _BYTES * dense_numbers(model)


def _solution(form: ConicForm, report: "Report", request: Request) -> Solution:
    """Clarabel often stalls when it is as good as done, so the check judges any last point."""
    status, message = _STATUSES.get(report.status, "optimal"), f"Clarabel: {report.status}"
    if report.status == "MaxIterations" and "max_iter" in request.options:
        status = "iteration_limit"
    if report.x is None or report.z is None or not np.isfinite(report.x).all():
        return Solution("error" if status == "optimal" else status, message=message)
    solution = form.solution(status, report.x, report.z, report.iterations)
    return replace(solution, message=message) if status == "iteration_limit" else solution
