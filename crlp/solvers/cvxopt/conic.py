"""CVXOPT's methods for programs with a quadratic objective or with cones."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from crlp.cones import SecondOrder, Semidefinite
from crlp.model import Solution
from crlp.model.conic_form import ConicForm
from crlp.runtime import check_memory, require
from crlp.solvers.cvxopt.calls import CAREFUL, Care, converted, timed
from crlp.solvers.request import Request

_STATUSES = {"primal infeasible": "infeasible", "dual infeasible": "unbounded"}
_SHIFT = 1e-9  # of the diagonal, which lets rows and columns depend on each other


def answer(request: Request, care: Care) -> Solution | None:
    form, misc = ConicForm.of(request.convex), require("cvxopt.misc")
    rows, cols = form.G.shape
    check_memory(16 * rows * cols, f"CVXOPT's dense matrix of {rows:,} rows and {cols:,} columns")
    if care is Care.USUAL:
        return _run(form, request, misc.kkt_chol, {})
    if care is Care.TIGHT:
        return _run(form, request, misc.kkt_chol if form.P.nnz else misc.kkt_qr, CAREFUL)
    if (rows + cols) ** 2 <= 10**7:
        return _run(form, request, lambda *data: misc.kkt_ldl(*data, kktreg=_SHIFT), CAREFUL)
    return None


def _run(
    form: ConicForm, request: Request, method: Callable[..., Any], settings: dict[str, Any]
) -> Solution:
    solvers, count = require("cvxopt.solvers"), form.equalities
    # CVXOPT cannot do without inequalities, so the first is 0 <= 1.
    G = converted(sparse.vstack([sparse.csr_array((1, len(form.q))), form.G[count:]]))
    h, q = converted(np.append(1.0, form.h[count:])), converted(form.q)
    E, b = converted(form.G[:count]), converted(form.h[:count])
    dims = {
        "l": 1 + form.inequalities,
        "q": form.orders_of(SecondOrder),
        "s": form.orders_of(Semidefinite),
    }
    options = {"show_progress": request.verbose, **settings, **request.options}
    factor = timed(method(G, dims, E), request.remaining)
    if form.P.nnz:
        P = converted(form.P.T)
        result = solvers.coneqp(
            P, q, G, h, dims, E, b, kktsolver=lambda W: factor(W, P), options=options
        )
    else:
        result = solvers.conelp(q, G, h, dims, E, b, kktsolver=factor, options=options)

    x, y, z = (np.array([] if result[k] is None else result[k]).ravel() for k in "xyz")
    status, steps = _STATUSES.get(result["status"], "optimal"), result["iterations"]
    solution = form.solution(status, x, np.append(y, z[1:]), steps)
    if result["status"] == "unknown" and steps >= request.options.get("maxiters", np.inf):
        message = f"CVXOPT stopped after {steps} iterations"
        return replace(solution, status="iteration_limit", message=message)
    return solution
