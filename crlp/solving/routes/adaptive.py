"""Adaptive folding: the answer chooses the partition.

An equitable partition must suit every point, but a proof needs only one. So tie the columns of
each class of a very coarse partition, average its rows, solve, and split only the classes in which
the lifted answer fails. This starts from the model that ordinary folding leaves, so the partition
is never finer than the equitable one.
"""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from crlp.arrays import Floats, Ints, classify, dot
from crlp.checking.optimality import check, crossed_bounds, has_checked_point
from crlp.kernel import native
from crlp.model import HUGE_BOUND, LIMITS, LinearProgram, Solution, minimising
from crlp.model.scaling import Scaling, scalings
from crlp.partition.classes import first_members
from crlp.reduction import Reduction
from crlp.solving.job import Job
from crlp.solving.routes import linear

# Smaller residuals split nothing. This decides only what is tried; the check decides what is true.
_SMALL = 1e-8
# Work is counted, not timed, so that a run can be reproduced. The unit is a nonzero in one round.
_FIXED_WORK, _SOLVER_WORK = 20_000, 60


@dataclass(frozen=True)
class Round:
    """The partition of one round, and the best that is known after it, for the minimisation."""

    rows: Ints
    cols: Ints
    shape: tuple[int, int]
    x: Floats | None = None  # feasible, with the objective `value`
    y: Floats | None = None  # row duals that give `bound`
    ray: Floats | None = None  # a dual ray, if no column contradicts it
    value: float = np.inf
    bound: float = -np.inf


def budget(lp: LinearProgram) -> float:
    """A small share of what a solver will need, which grows faster than the model does."""
    return lp.size * (4 + math.sqrt(lp.size / 4000))


def rounds(lp: LinearProgram, weights: Floats, job: Job, work: float) -> Iterator[Round]:
    """Refine for as long as `work` lasts. Row i stands for `weights[i]` rows."""
    rows, cols = classify(lp.row_lower, lp.row_upper), classify(lp.col_lower, lp.col_upper)
    best = Round(rows, cols, (0, 0))
    small_cost = _SMALL * np.abs(lp.c).max(initial=0.0)
    while job.clock.remaining() > 0 and (work := work - _FIXED_WORK - lp.size) >= 0:
        shares = weights / np.bincount(rows, weights)[rows]
        coarse = _averaged(lp, rows, cols, shares)
        work -= _SOLVER_WORK * coarse.size
        if work < 0 or coarse.A.shape == lp.A.shape:
            return
        with closing(job.ask(coarse)) as answers:
            answer = next(answers)
        best = replace(best, rows=rows, cols=cols, shape=coarse.A.shape)
        if answer.status == "optimal" and answer.x is not None and answer.row_duals is not None:
            x = np.clip(answer.x, coarse.col_lower, coarse.col_upper)[cols]
            y = native.allowed(lp.row_lower, lp.row_upper, shares * answer.row_duals[rows])
            activity, d = lp.A @ x, lp.c - lp.A.T @ y
            d[np.abs(d) <= small_cost] = 0.0
            below, above = (
                _signs(activity - lp.row_lower, lp.row_lower),
                _signs(lp.row_upper - activity, lp.row_upper),
            )
            violated = (below < 0) | (above < 0)
            best = _improved(best, lp, x if not violated.any() else None, y, d)
            unsettled = ((d > 0) & (x > lp.col_lower)) | ((d < 0) & (x < lp.col_upper))
            rows = _split(rows, violated, 3 * below + above + 4)
            cols = _split(cols, unsettled, np.sign(d).astype(np.int8) + 1)
        elif answer.status == "infeasible" and answer.dual_ray is not None:
            y = shares * answer.dual_ray[rows]
            cols = _split(cols, None, _ray_signs(lp.A.T, y))
            best = replace(best, ray=y) if cols is best.cols else best
        elif answer.status == "unbounded" and answer.primal_ray is not None:
            rows = _split(rows, None, _ray_signs(lp.A, answer.primal_ray[cols]))
        yield best
        if rows is best.rows and cols is best.cols:
            return


def _averaged(lp: LinearProgram, rows: Ints, cols: Ints, shares: Floats) -> LinearProgram:
    first_rows, first_cols = first_members(rows), first_members(cols)
    tied = sparse.csr_array(
        (lp.A.data, cols[lp.A.indices], lp.A.indptr), (lp.num_rows, len(first_cols))
    )
    means = sparse.csc_array(
        (shares, rows, np.arange(lp.num_rows + 1)), (len(first_rows), lp.num_rows)
    )
    A = means.tocsr() @ tied
    A.data[np.abs(A.data) < 1e-11] = 0.0  # what cancels but for rounding
    A.eliminate_zeros()
    A.sort_indices()
    A.indices, A.indptr = A.indices.astype(np.int32), A.indptr.astype(np.int32)
    return lp.derive(
        c=np.bincount(cols, lp.c),
        A=A,
        **{name: getattr(lp, name)[first_rows] for name in ("row_lower", "row_upper")},
        **{name: getattr(lp, name)[first_cols] for name in ("col_lower", "col_upper")},
        row_names=None,
        col_names=None,
    )


def _signs(slacks: Floats, bounds: Floats) -> NDArray[np.int8]:
    small = _SMALL * np.minimum(np.maximum(np.abs(bounds), 1.0), HUGE_BOUND)
    return (slacks > small).astype(np.int8) - (slacks < -small)


def _ray_signs(A: sparse.sparray, ray: Floats) -> NDArray[np.int8]:
    return _signs(A @ ray / (np.abs(ray).max(initial=0.0) or 1.0), np.zeros(1)) + 1


def _split(classes: Ints, failing: NDArray[np.bool_] | None, kinds: NDArray[np.int8]) -> Ints:
    """Split each class that has a failing member by `kinds`, from 0 to 8; or else `classes`."""
    count = int(classes.max(initial=-1)) + 1
    if failing is not None:
        kinds = kinds * (np.bincount(classes[failing], minlength=count) > 0)[classes]
    finer = classify((9 * classes.astype(np.int64) + kinds).astype(np.float64))
    return finer if finer.max(initial=-1) >= count else classes


def _improved(best: Round, lp: LinearProgram, x: Floats | None, y: Floats, d: Floats) -> Round:
    if x is not None and (value := dot(lp.c, x) + lp.offset) < best.value:
        best = replace(best, x=x, value=value)
    _, of_rows, _ = native.slackness(y, lp.row_lower, -lp.row_upper)
    _, of_cols, stray = native.slackness(d, lp.col_lower, -lp.col_upper)
    if not len(stray) and (bound := lp.offset - of_rows - of_cols) > best.bound:
        best = replace(best, y=y, bound=bound)
    return best


def solve(lp: LinearProgram, job: Job) -> Solution:
    """Try coarse partitions within the budget, and then hand over to the ordinary route."""
    reduction, best = job.reduce(lp), None
    work = budget(reduction.lp)
    if work < _FIXED_WORK or not reduction.lp.num_cols or crossed_bounds(lp, job.tolerance):
        return linear.solve_reduced(reduction, job)
    with job.clock.phase("adapt"):
        scaling = next(scalings(minimising(reduction.lp)))
        weights = np.bincount(reduction.rows + 1, minlength=reduction.lp.num_rows + 1)[1:]
        quiet = (
            {**job.options, "output_flag": False} if "output_flag" in job.options else job.options
        )
        brief = replace(job, threads=1, options=quiet)
        for best in rounds(scaling.lp, weights.astype(np.float64), brief, work):
            if best.ray is not None:
                found = _checked(reduction, scaling, Solution("infeasible", dual_ray=best.ray), job)
            elif best.x is not None and best.value - best.bound <= job.tolerance * max(
                abs(best.value), 1.0
            ):
                found = _checked(reduction, scaling, Solution("optimal", None, best.x, best.y), job)
            else:
                continue
            if found.status in ("optimal", "infeasible"):
                return replace(found, reduced_shape=best.shape)
    solution = linear.solve_reduced(reduction, job)
    if best is None or solution.status not in LIMITS:
        return solution
    with job.clock.phase("check"):
        return _with_interval(solution, reduction, scaling, best, job)


def _checked(reduction: Reduction, scaling: Scaling, answer: Solution, job: Job) -> Solution:
    answer = scaling.unscale(answer)
    if reduction.lp.maximize and answer.row_duals is not None:
        answer = replace(answer, row_duals=-answer.row_duals)
    return check(reduction.original, reduction.lift(answer), job.tolerance)


def _with_interval(
    stopped: Solution, reduction: Reduction, scaling: Scaling, best: Round, job: Job
) -> Solution:
    """The best point and the best bound, of the rounds and of the solver, that pass the check."""
    x = np.zeros(scaling.lp.num_cols) if best.x is None else best.x
    own = _checked(reduction, scaling, Solution(stopped.status, None, x, best.y), job)
    sense = -1.0 if reduction.lp.maximize else 1.0
    points = [s for s in (own, stopped) if has_checked_point(s, job.tolerance)]
    bounds = [sense * s.bound for s in (own, stopped) if s.bound is not None]
    point = min(points, key=lambda s: sense * (s.objective or 0.0), default=Solution(""))
    return Solution(
        stopped.status,
        point.objective,
        point.x,
        primal_residual=point.primal_residual,
        bound=sense * max(bounds) if bounds else None,
        message=stopped.message,
        iterations=stopped.iterations,
        reduced_shape=stopped.reduced_shape,
    )
