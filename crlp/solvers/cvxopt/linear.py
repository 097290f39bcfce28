"""CVXOPT's method for linear programs."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import Floats, Matrix
from crlp.model import LinearProgram, Solution, minimising
from crlp.runtime import memory_bytes, require
from crlp.solvers.cvxopt.calls import CAREFUL, Care, converted, timed
from crlp.solvers.request import Request


def answer(request: Request, care: Care) -> Solution | None:
    lp = minimising(request.lp)
    if care is Care.ANY_RANK:
        found = _without_dependent_columns(lp, request)
    else:
        found = _cone_program(lp, request, careful=care is Care.TIGHT)
    if found is None or found.row_duals is None or not request.lp.maximize:
        return found
    return replace(found, row_duals=-found.row_duals)


def _without_dependent_columns(lp: LinearProgram, request: Request) -> Solution | None:
    # Finding dependent columns takes a dense factorisation, so it comes last.
    limited = np.isfinite(lp.row_lower) | np.isfinite(lp.row_upper)
    free = np.flatnonzero(np.isinf(lp.col_lower) & np.isinf(lp.col_upper))
    independent, combination = _independent_rows(lp.A[limited][:, free].T, lp.c[free])
    if combination is not None:
        ray = np.zeros(lp.num_cols)
        ray[free] = -combination
        return Solution("unbounded", primal_ray=ray)
    elif len(spare := np.delete(free, independent)):
        # The other free columns can stand in for these at the same cost, so these can be zero.
        lower, upper = lp.col_lower.copy(), lp.col_upper.copy()
        lower[spare] = upper[spare] = 0.0
        return _cone_program(lp.derive(col_lower=lower, col_upper=upper), request, careful=True)
    return None


def _independent_rows(M: Matrix, b: Floats) -> tuple[NDArray[np.intp], Floats | None]:
    """A basis of the rows of M; and if M x = b has no solution, y with y M = 0 and y b > 0."""
    if not M.shape[0]:
        return np.arange(0), None
    from scipy import linalg

    if (needed := 24 * M.shape[0] * M.shape[1]) > 2**26 and needed > memory_bytes():
        raise MemoryError(f"CVXOPT needs the rank of a dense {M.shape} matrix; use HiGHS")
    dense = M.toarray() if sparse.issparse(M) else M
    norms = np.abs(dense).max(axis=1, initial=0.0)
    norms[norms == 0] = 1.0
    R, order = linalg.qr((dense / norms[:, None]).T, mode="r", pivoting=True)
    rank = int((np.abs(np.diag(R)) > 1e-10).sum())
    basis, rest, b = order[:rank], order[rank:], b / norms
    multiples = linalg.solve_triangular(R[:rank, :rank], R[:rank, rank:])
    conflict = b[rest] - b[basis] @ multiples
    if np.abs(conflict).max(initial=0.0) <= 1e-9 * max(1.0, np.abs(b).max()):
        return np.sort(basis), None
    y = np.zeros(len(b))
    y[rest], y[basis] = conflict, -multiples @ conflict
    return np.sort(basis), y / norms


def _cone_program(lp: LinearProgram, request: Request, careful: bool) -> Solution:
    """Minimise subject to G x <= h and E x = b, where column bounds are further rows."""
    lower = np.concatenate([lp.row_lower, lp.col_lower, [-np.inf]])
    upper = np.concatenate([lp.row_upper, lp.col_upper, [np.inf]])
    unequal = lower != upper
    if not (unequal & (np.isfinite(lower) | np.isfinite(upper))).any():
        upper[-1] = 1.0  # CVXOPT cannot do without inequalities, so the last row is 0 <= 1
    equal = (~unequal).nonzero()[0]
    above, below = ((np.isfinite(bound) & unequal).nonzero()[0] for bound in (upper, lower))
    if _is_dense(lp, len(above) + len(below)):
        M = np.concatenate([lp.A.toarray(), np.eye(lp.num_cols + 1, lp.num_cols)])
        G = np.concatenate([M[above], -M[below]])
    else:
        M = sparse.vstack([lp.A, sparse.eye_array(lp.num_cols + 1, lp.num_cols)], format="csr")
        G = sparse.vstack([M[above], -M[below]])

    independent, combination = _independent_rows(M[equal], upper[equal])
    multipliers = np.zeros(len(lower))
    if combination is not None:
        multipliers[equal] = combination
        return Solution("infeasible", dual_ray=multipliers[: lp.num_rows])
    equal = equal[independent]

    h = np.concatenate([upper[above], -lower[below]])
    c, G, h, E, b = map(converted, (lp.c, G, h, M[equal], upper[equal]))
    options = {"show_progress": request.verbose, **(CAREFUL if careful else {}), **request.options}
    factor = _timed_factor(G, E, request.remaining, careful)
    result = require("cvxopt.solvers").lp(c, G, h, E, b, kktsolver=factor, options=options)

    x, y, z = (None if result[k] is None else np.array(result[k]).ravel() for k in "xyz")
    if y is not None and z is not None:
        multipliers[equal] = -y
        multipliers[above] -= z[: len(above)]
        multipliers[below] += z[len(above) :]
    row_duals = multipliers[: lp.num_rows]
    steps = result["iterations"]
    if result["status"] == "primal infeasible":
        return Solution("infeasible", dual_ray=row_duals, iterations=steps)
    if result["status"] == "dual infeasible":
        return Solution("unbounded", primal_ray=x, iterations=steps)
    if result["status"] != "optimal" and steps >= request.options.get("maxiters", np.inf):
        message = f"CVXOPT stopped after {steps} iterations"
        return Solution("iteration_limit", None, x, row_duals, message=message, iterations=steps)
    # CVXOPT often stops on a singular matrix when it is as good as done; the check decides.
    return Solution("optimal", None, x, row_duals, iterations=steps)


def _is_dense(lp: LinearProgram, inequalities: int) -> bool:
    """Whether GᵗG is quicker to form densely: a sparse product costs about 200 times as much."""
    dense_work = max(inequalities, lp.num_rows + lp.num_cols) * lp.num_cols**2
    if dense_work <= 10**5 or inequalities * lp.num_cols > 10**7:
        return dense_work <= 10**5
    return dense_work < 200 * float(np.square(np.diff(lp.A.indptr), dtype=np.float64).sum())


def _timed_factor(
    G: Any, E: Any, remaining: Callable[[], float], careful: bool
) -> Callable[[Any], Any]:
    """The careful one is dense, where that fits."""
    misc = require("cvxopt.misc")
    dense_fits = G.size[0] * G.size[1] <= 10**7
    method = misc.kkt_qr if careful and dense_fits else misc.kkt_chol2
    return timed(method(G, {"l": G.size[0], "q": [], "s": []}, E), remaining)
