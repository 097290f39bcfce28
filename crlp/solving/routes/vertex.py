"""From a lifted optimum, which is constant on classes, to a vertex.

Crossover wants exact complementarity, yet it recomputes the slack of an inequality with
rounding. So it is given equalities only, in whichever of two forms has the smaller basis: the model
with a column for each slack, or its dual. Below, rows and columns are "constraints" alike, rows
first, each with a value, two bounds and a dual.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import Floats, dot
from crlp.checking.optimality import check_and_polish
from crlp.checking.tolerances import ROUNDING
from crlp.model import LIMITS, LinearProgram, Solution
from crlp.model.basis import BASIC, LOWER, STATUS_NAMES, UPPER, ZERO, Statuses
from crlp.model.scaling import other_units, usual_units
from crlp.solvers import auxiliary
from crlp.solvers.request import Ability
from crlp.solving.job import Job
from crlp.solving.limits import MAX_RUNS
from crlp.solving.routes import adaptive, continuous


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
    optimum = (adaptive if "adaptive" in job.modes else continuous).solve(lp, job)
    if optimum.status != "optimal" or not lp.num_cols:
        return optimum
    if Ability.BASES not in job.solver.abilities:  # then its options would mean nothing here
        job = replace(job, options={})
    job.record.reduced_shape = optimum.attempts[0].shape
    runs_left = max(MAX_RUNS - job.record.count(exact=False), 0) if job.repair else 1
    start, fault = time.perf_counter(), "no run was left for it"
    with job.clock.phase("vertex"):
        for answer, reason in islice(_vertices(lp, optimum, job), runs_left):
            vertex = check_and_polish(lp, answer, job.tolerance)
            if vertex.status == "optimal" and not _has_same_value(lp, vertex, optimum, job):
                vertex = Solution("inaccurate", message="the one reached has another value")
            vertex = job.record.add(auxiliary.NAME, lp.A.shape, vertex, reason, start)
            if vertex.status == "optimal":
                return vertex
            start, fault = time.perf_counter(), vertex.message or vertex.status
            if vertex.status in LIMITS:
                break
    return replace(optimum, message=f"this optimum is checked, but no vertex was found ({fault})")


def _has_same_value(lp: LinearProgram, vertex: Solution, optimum: Solution, job: Job) -> bool:
    """The optimum may have been proved, whereas the vertex has only passed the check."""
    assert vertex.x is not None and vertex.objective is not None and optimum.objective is not None
    sizes = abs(vertex.objective) + abs(optimum.objective)
    terms = dot(np.abs(lp.c), np.abs(vertex.x) + 1)  # an optimum of zero has their rounding
    return abs(vertex.objective - optimum.objective) <= job.tolerance * sizes + ROUNDING * terms


def _vertices(lp: LinearProgram, optimum: Solution, job: Job) -> Iterator[tuple[Solution, str]]:
    """A basic solution by crossover, and then by simplex from there; each with its reason."""
    form, units = _on_dual if lp.num_rows > 2 * lp.num_cols else _on_primal, usual_units(lp)
    basis, vertex = None, Solution("unknown", message="crossover failed")
    if found := form(units.lp, _start(units.lp, units.scale(optimum)), job):
        x, duals, statuses = found
        basis = np.roll(statuses, -lp.num_rows)
        y, d = np.split(-duals if lp.maximize else duals, [lp.num_rows])
        if _is_basic(units.lp, x, statuses):
            crossed = replace(optimum, x=x, row_duals=y, col_duals=d, message="")
            vertex = _with_basis(lp, units.lift(crossed), basis)
    why = "a vertex was asked for"
    if lp.A.nnz:  # without which there is nothing to cross over
        yield vertex, f"{why}; now crossover"
        why = "no vertex passed the check"
    for choice, words in ((usual_units, "by simplex"), (other_units, "by simplex in other units")):
        units = choice(lp)
        end = auxiliary.pivot(replace(job.request(units.lp), threads=1), basis)
        vertex = replace(
            units.lift(end.answer), iterations=optimum.iterations + end.answer.iterations
        )
        if vertex.status in ("infeasible", "unbounded"):
            vertex = Solution("unknown")
        yield _with_basis(lp, vertex, end.statuses), f"{why}; now {words}"


def _with_basis(lp: LinearProgram, vertex: Solution, statuses: Statuses | None) -> Solution:
    """The statuses are those of the columns and then of the rows."""
    if statuses is None:
        return vertex
    cols, rows = np.split(STATUS_NAMES[statuses], [lp.num_cols])
    return replace(vertex, row_basis=rows, col_basis=cols)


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
    lp: LinearProgram, start: _Start, job: Job
) -> tuple[Floats, Floats, Statuses] | None:
    m = lp.num_rows
    equal = lp.row_lower == lp.row_upper
    loose = np.flatnonzero(~equal)
    columns = np.append(m + np.arange(lp.num_cols), loose)
    slacks = np.full(len(loose), -1.0), np.arange(len(loose)), np.append(0, np.cumsum(~equal))
    A = sparse.hstack([lp.A, sparse.csr_array(slacks, shape=(m, len(loose)))], format="csr")
    sides, costs = np.where(equal, lp.row_lower, 0.0), np.append(start.costs, np.zeros(len(loose)))
    model = LinearProgram(costs, A, sides, sides, start.lower[columns], start.upper[columns])
    optimum = start.values[columns], start.duals[:m], start.duals[columns]
    if not (end := _cross(model, optimum, job)):
        return None
    values, y, d, logicals, statuses = end
    rows = np.where(logicals, BASIC, np.where(y < 0, UPPER, LOWER))
    rows[loose] = np.where(logicals[loose], BASIC, statuses[lp.num_cols :])
    n = lp.num_cols
    return values[:n], np.append(y, d[:n]), np.append(rows, statuses[:n])


def _on_dual(lp: LinearProgram, start: _Start, job: Job) -> tuple[Floats, Floats, Statuses] | None:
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
    optimum = multipliers, -x, start.values[which] - bounds
    if not (end := _cross(model, optimum, job)):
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
    model: LinearProgram, optimum: tuple[Floats, Floats, Floats], job: Job
) -> tuple[Floats, Floats, Floats, NDArray[np.bool_], Statuses] | None:
    """Crossover on equalities: the new x, y and d, which rows are basic, the columns' statuses."""
    if not model.A.nnz:
        return None
    found = auxiliary.cross_over(replace(job.request(model), threads=1), *optimum)
    end, statuses, count = found.answer, found.statuses, model.num_cols
    if statuses is None or end.x is None or end.row_duals is None or end.col_duals is None:
        return None
    return end.x, end.row_duals, end.col_duals, statuses[count:] == BASIC, statuses[:count]
