"""The ways to run CVXOPT."""

from functools import partial

import numpy as np

from crlp.concurrency import placement
from crlp.concurrency.placement import Call, Stops
from crlp.model import ConvexProgram, Solution
from crlp.runtime import require
from crlp.solvers import effort
from crlp.solvers.cvxopt import engine
from crlp.solvers.cvxopt.calls import OPTIONS, Care
from crlp.solvers.request import CONVEX, Ability, Request, Run, Solver


def runs(request: Request) -> list[Run]:
    return [Run("cvxopt", partial(_answer, care), care.value) for care in Care]


SOLVER = Solver("CVXOPT", runs, CONVEX - {Ability.NONSYMMETRIC_CONES})


def _answer(care: Care, request: Request) -> Solution | None:
    if unknown := sorted(set(request.options) - set(OPTIONS)):
        raise ValueError(f"CVXOPT has no option {unknown[0]!r}; it has {', '.join(OPTIONS)}")
    require("cvxopt")
    options = dict(request.options)
    call = Call(
        engine.perform,
        engine.Task(request.model, care, options, request.verbose, request.remaining()),
        Stops.IN_PYTHON,
        _seconds_of_iteration(request),
        threads=request.threads,
        prints=options.get("show_progress", request.verbose),
    )
    report = placement.run(call)
    return Solution("time_limit") if report is None else report.answer


def _seconds_of_iteration(request: Request) -> float:
    """Its methods are dense. With blocks, each column costs two products for each block."""
    model, cols = request.model, float(request.lp.num_cols)
    rows, products = model.num_rows + 2 * cols, 0.0
    if isinstance(model, ConvexProgram):
        rows += len(model.cones.b)
        products = (2 * cols + 30) * np.sum(model.cones.block_orders.astype(float) ** 3)
    return effort.of_passes(model.size) + effort.of_operations(rows * cols**2 + products)
