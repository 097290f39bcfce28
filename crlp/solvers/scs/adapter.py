"""The ways to run SCS, and what its answers mean."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from crlp.concurrency import placement
from crlp.concurrency.placement import Call, Stops
from crlp.cones import Exponential, SecondOrder, Semidefinite
from crlp.model import ConvexProgram, Model, Solution
from crlp.model.conic_form import ConicForm, triangles
from crlp.runtime import check_memory, require
from crlp.solvers import effort
from crlp.solvers.cvxpy.dialects import dialect_of
from crlp.solvers.cvxpy.problem import KEYWORDS_OF_CVXPY
from crlp.solvers.request import CONVEX, Options, Request, Run, Solver

# Each run starts where the last one ended. SCS's own default, 1e-4, would never pass the check.
_TOLERANCES = (1e-8, 1e-9, 1e-11)
_BYTES = 400  # for each row, column and nonzero
_DENSE_SHARE = 0.5
_STATUSES = {-1: "unbounded", -6: "unbounded", -2: "infeasible", -7: "infeasible"}
_SOLVED = (1, 2)
_ITERATIONS_OF_STEP = 25  # it looks at its clock once in so many
_PRODUCTS_FOR_EIGENVALUES = 5  # of two dense matrices
# SCS loses a Ctrl-C that comes while it sets up, so that counts as so many times as long.
_WEIGHT_OF_SET_UP = 10


def runs(request: Request, most_iterations: int = 100_000) -> list[Run]:
    ends: dict[Model, Any] = {}  # what the last run on a model has found

    def answer(tolerance: float, request: Request) -> Solution | None:
        check_memory(_BYTES * request.model.size, "SCS")
        given = _as_settings(request.options)
        if last := ends.get(request.model):
            has_own_tolerances = "eps_abs" in given and "eps_rel" in given
            if has_own_tolerances or "reached max_iters" in last["info"]["status"]:
                return None
        form = ConicForm.of(request.convex, partial(triangles, is_upper=True))
        start = _start_from(last) if last else request.memory.recall("scs", form.G.shape) or {}
        own = {"eps_abs": tolerance, "eps_rel": tolerance, "max_iters": most_iterations}
        if (found := _run(form, own | given, start, request)) is None:
            return Solution("time_limit")
        ends[request.model] = found
        request.memory.keep("scs", form.G.shape, _start_from(found))
        return _solution(form, found, "max_iters" in given)

    return [
        Run("scs", partial(answer, each), f"with the tolerance {each:g}", each == _TOLERANCES[0])
        for each in _TOLERANCES
    ]


SOLVER = Solver("SCS", runs, CONVEX, split_time_limit=dialect_of("SCS").split_time_limit)


def _start_from(found: Any) -> dict[str, Any]:
    return {name: found[name] for name in "xys"} if found["info"]["status_val"] in _SOLVED else {}


def _as_settings(options: Options) -> dict[str, Any]:
    """Options may be spelt as for CVXPY."""
    given = {name: value for name, value in options.items() if name not in KEYWORDS_OF_CVXPY}
    if "eps" in given:
        given = dict.fromkeys(("eps_abs", "eps_rel"), given.pop("eps")) | given
    if "use_indirect" in given and hasattr(require("scs"), "LinearSolver"):
        given = {"linear_solver": "cpu_indirect" if given.pop("use_indirect") else "qdldl"} | given
    return given


def _run(form: ConicForm, options: dict[str, Any], start: dict[str, Any], request: Request) -> Any:
    data = {"A": form.G, "b": form.h, "c": np.array(form.q), "P": form.P if form.P.nnz else None}
    cones: dict[str, Any] = {"z": form.equalities, "l": form.inequalities}
    cones |= {"q": form.orders_of(SecondOrder), "s": form.orders_of(Semidefinite)}
    cones |= {"ep": len(form.orders_of(Exponential)), "p": form.exponents}
    if not len(form.h):  # SCS cannot do without rows, so it gets 0 <= 1
        data |= {"A": sparse.csc_array((1, len(form.q))), "b": np.ones(1)}
        cones["l"] = 1
    settings = {"verbose": request.verbose, **options}
    scs, (rows, cols) = require("scs"), form.G.shape
    if hasattr(scs, "LinearSolver") and form.G.nnz > _DENSE_SHARE * max(rows, cols) * cols:
        settings.setdefault("linear_solver", "cpu_dense")  # as split blocks often are
    from crlp.solvers.scs import engine

    call = Call(
        engine.perform,
        engine.Task(data, cones, settings, start, request.remaining()),
        Stops.ON_SIGINT,
        _seconds_of_step(request.convex),
        threads=request.threads,
        prints=settings["verbose"],
        met_limit=engine.was_stopped,
    )
    try:
        return placement.run(call)
    except engine.Refusal as refusal:
        what = "an option" if request.options else "the model"
        raise ValueError(f"SCS refuses {what}: {refusal}") from None


def _seconds_of_step(model: ConvexProgram) -> float:
    products = _PRODUCTS_FOR_EIGENVALUES * np.sum(model.cones.block_orders.astype(float) ** 3)
    set_up = effort.of_newton_system(model, has_dense_blocks=False)
    return max(_WEIGHT_OF_SET_UP * set_up, _ITERATIONS_OF_STEP * effort.of_operations(products))


def _solution(form: ConicForm, found: Any, has_own_limit: bool) -> Solution:
    info = found["info"]
    status, message = _STATUSES.get(info["status_val"], "optimal"), f"SCS: {info['status']}"
    if "time_limit" in info["status"]:
        status = "time_limit"
    elif "reached max_iters" in info["status"] and has_own_limit:
        status = "iteration_limit"
    if status not in ("infeasible", "unbounded") and not np.isfinite(found["x"]).all():
        return Solution("error" if status == "optimal" else status, message=message)
    solution = form.solution(status, found["x"], found["y"][: len(form.h)], info["iter"])
    return replace(solution, message=message) if status.endswith("limit") else solution
