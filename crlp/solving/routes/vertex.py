"""From a lifted optimum, which is constant on classes, to a vertex.

HiGHS's crossover wants exact complementarity, yet it recomputes the slack of an inequality with
rounding. So it is given equalities only, in whichever of two forms has the smaller basis: the model
with a column for each slack, or its dual. Below, rows and columns are "constraints" alike, rows
first, each with a value, two bounds and a dual.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import Floats, dot
from crlp.checking import check
from crlp.checking.tolerances import ROUNDING
from crlp.model import LIMITS, LinearProgram, Solution
from crlp.model.scaling import scalings
from crlp.solvers.highs import calls
from crlp.solvers.highs.bases import BASIC, LOWER, UPPER, ZERO, Statuses
from crlp.solvers.highs.engine import Basis, Optimum
from crlp.solvers.request import Ability
from crlp.solving.job import Job
from crlp.solving.routes import adaptive, linear


@dataclass(frozen=True)
class _Start:
    """An optimum of the minimisation, in which each dual is zero or its value is on the bound."""

    costs: Floats
    lower: Floats
    upper: Floats
    values: Floats
    duals: Floats


def solve(lp: LinearProgram, job: Job) -> Solution:
    """Solve as without this mode, and then cross over on the original."""
    solution = (adaptive if "adaptive" in job.modes else linear).solve(lp, job)
    if solution.status != "optimal" or not lp.num_cols:
        return solution
    # Crossover is HiGHS's in any case, so another solver's options would mean nothing to it.
    options = job.options if Ability.BASES in job.solver.abilities else {}
    with job.clock.phase("vertex"):
        for answer in _vertices(lp, solution, options, job.clock.remaining):
            vertex = check(lp, answer, job.tolerance)
            if vertex.status == "optimal":
                if _has_same_value(lp, vertex, solution, job.tolerance):
                    return vertex
                vertex = replace(vertex, message="the one that was reached has another value")
            if vertex.status in LIMITS:
                break
    reason = vertex.message or vertex.status
    return replace(solution, message=f"this optimum is checked, but no vertex was found ({reason})")


def _has_same_value(
    lp: LinearProgram, vertex: Solution, optimum: Solution, tolerance: float
) -> bool:
    """The optimum may have been proved, whereas the vertex has only passed the check."""
    assert vertex.x is not None and vertex.objective is not None and optimum.objective is not None
    sizes = abs(vertex.objective) + abs(optimum.objective)
    terms = dot(np.abs(lp.c), np.abs(vertex.x) + 1)  # an optimum of zero has their rounding
    return abs(vertex.objective - optimum.objective) <= tolerance * sizes + ROUNDING * terms


def _vertices(
    lp: LinearProgram, optimum: Solution, options: Mapping[str, Any], remaining: Callable[[], float]
) -> Iterator[Solution]:
    """A basic solution by crossover; then, if that fails the check, one by simplex from there.

    `options` are the user's for HiGHS. Simplex takes them, but for the choice of another method.
    """
    form = _on_dual if lp.num_rows > 2 * lp.num_cols else _on_primal
    first = next(scalings(lp))
    if found := form(first.lp, _start(first.lp, first.scale(optimum)), remaining()):
        x, duals, statuses = found
        rows, cols = np.split(statuses, [lp.num_rows])
        y, d = np.split(-duals if lp.maximize else duals, [lp.num_rows])
        if _is_basic(first.lp, x, statuses):
            vertex = first.unscale(replace(optimum, x=x, row_duals=y, col_duals=d, message=""))
            yield replace(vertex, row_basis=calls.BASIS[rows], col_basis=calls.BASIS[cols])
    for scaling in scalings(lp):
        basis = Basis(rows, cols) if found else None
        simplex = {**options, "solver": "simplex"}
        task = calls.task_for(scaling.lp, simplex, remaining(), start=basis, with_basis=True)
        vertex = scaling.unscale(calls.solution_of(calls.run(task)))
        yield replace(
            vertex,
            status=vertex.status if vertex.status not in ("infeasible", "unbounded") else "unknown",
            reduced_shape=optimum.reduced_shape,
            iterations=optimum.iterations + vertex.iterations,
        )


def _bounds(lp: LinearProgram) -> tuple[Floats, Floats]:
    return np.append(lp.row_lower, lp.col_lower), np.append(lp.row_upper, lp.col_upper)


def _start(lp: LinearProgram, optimum: Solution) -> _Start:
    assert optimum.x is not None and optimum.row_duals is not None and optimum.col_duals is not None
    sense = -1.0 if lp.maximize else 1.0
    lower, upper = _bounds(lp)
    values = np.clip(np.append(lp.A @ optimum.x, optimum.x), lower, upper)
    duals = sense * np.append(optimum.row_duals, optimum.col_duals)
    bound = np.where(duals > 0, lower, upper)
    on_bound = np.abs(values - bound) <= np.maximum(np.abs(duals), 1e-11)
    return _Start(sense * lp.c, lower, upper, np.where(on_bound, bound, values), duals * on_bound)


def _is_basic(lp: LinearProgram, x: Floats, statuses: Statuses) -> bool:
    """Whether each constraint that is not basic is where its status says."""
    lower, upper = _bounds(lp)
    free = np.where(np.isinf(lower) & np.isinf(upper), 0.0, np.nan)
    held = statuses != BASIC
    places = np.select([statuses == LOWER, statuses == UPPER], [lower, upper], free)[held]
    return held.sum() == len(x) and np.allclose(np.append(lp.A @ x, x)[held], places, 1e-7, 1e-7)


def _on_primal(
    lp: LinearProgram, start: _Start, seconds: float
) -> tuple[Floats, Floats, Statuses] | None:
    m = lp.num_rows
    equal = lp.row_lower == lp.row_upper
    loose = np.flatnonzero(~equal)
    columns = np.append(m + np.arange(lp.num_cols), loose)
    slacks = np.full(len(loose), -1.0), np.arange(len(loose)), np.append(0, np.cumsum(~equal))
    A = sparse.hstack([lp.A, sparse.csr_array(slacks, shape=(m, len(loose)))], format="csr")
    sides, costs = np.where(equal, lp.row_lower, 0.0), np.append(start.costs, np.zeros(len(loose)))
    model = LinearProgram(costs, A, sides, sides, start.lower[columns], start.upper[columns])
    optimum = Optimum(start.values[columns], start.duals[:m], start.duals[columns])
    if not (end := _cross(model, optimum, seconds)):
        return None
    values, y, d, logicals, statuses = end
    rows = np.where(logicals, BASIC, np.where(y < 0, UPPER, LOWER))
    rows[loose] = np.where(logicals[loose], BASIC, statuses[lp.num_cols :])
    n = lp.num_cols
    return values[:n], np.append(y, d[:n]), np.append(rows, statuses[:n])


def _on_dual(
    lp: LinearProgram, start: _Start, seconds: float
) -> tuple[Floats, Floats, Statuses] | None:
    """The dual has a row for each variable, and a column for each finite bound or equality."""
    equal = start.lower == start.upper
    below = np.flatnonzero(np.isfinite(start.lower))
    above = np.flatnonzero(np.isfinite(start.upper) & ~equal)
    which, signs = np.append(below, above), np.repeat([1.0, -1.0], [len(below), len(above)])
    bounds = np.append(start.lower[below], start.upper[above])
    normals = sparse.vstack([lp.A, sparse.eye_array(lp.num_cols, format="csr")], format="csr")
    least = np.where(equal[which] | (signs < 0), -np.inf, 0.0)
    most = np.where(signs < 0, 0.0, np.inf)
    model = LinearProgram(-bounds, normals[which].T, start.costs, start.costs, least, most)
    multipliers = np.clip(start.duals[which], least, most)
    x = start.values[lp.num_rows :]
    optimum = Optimum(multipliers, -x, start.values[which] - bounds)
    if not (end := _cross(model, optimum, seconds)):
        return None
    multipliers, negated, _, logicals, of_dual = end
    statuses = np.full(len(equal), BASIC)
    statuses[lp.num_rows :][logicals] = np.select(
        [lp.col_lower == 0, lp.col_upper == 0], [LOWER, UPPER], ZERO
    )[logicals]
    active = of_dual == BASIC
    statuses[which[active]] = np.where(signs[active] > 0, LOWER, UPPER)
    return 0.0 - negated, np.bincount(which, multipliers, len(equal)).astype(float), statuses


def _cross(
    model: LinearProgram, optimum: Optimum, seconds: float
) -> tuple[Floats, Floats, Floats, NDArray[np.bool_], Statuses] | None:
    """Crossover on equalities: the new x, y and d, which rows are basic, the columns' statuses."""
    if not model.A.nnz:
        return None
    end = calls.run(calls.task_for(model, {}, seconds, crossover_from=optimum, with_basis=True))
    if end.basis is None or end.x is None or end.row_duals is None or end.col_duals is None:
        return None
    return end.x, end.row_duals, end.col_duals, end.basis.rows == BASIC, end.basis.cols
