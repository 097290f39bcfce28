"""The routes of an integer program: a search, whose point and bound are then put to the test."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from crlp.checking.integers import ON_TRUST
from crlp.checking.optimality import check
from crlp.checking.verdicts import UNPROVED, crossed_bounds
from crlp.model import LIMITS, LinearProgram, Solution, minimising
from crlp.model.scaling import magnified
from crlp.reduction import Reduction
from crlp.reduction.shrinking import with_whole_bounds
from crlp.solving.job import Job
from crlp.solving.routes import linear
from crlp.solving.routes.integer import search
from crlp.solving.routes.integer.confirmation import Confirmation, Searcher
from crlp.solving.routes.integer.survival import relaxed

_SLACK = 1e-9  # by which the bound of an integer may fall short of a whole number


def solve(lp: LinearProgram, job: Job) -> Solution:
    reduction = job.reduce(lp)
    if not linear.is_worth_using(reduction):
        reduction = Reduction.identity(lp)
    return _solve(reduction, Searcher(search.search, search.search_carefully), job)


def solve_by_another(lp: LinearProgram, job: Job) -> Solution:
    """Any other solver gets the exact reduction, and no help from shrinking."""

    def ask(model: LinearProgram, job: Job) -> Solution:
        with job.clock.phase("solve"), closing(job.ask(model)) as answers:
            return next(answers)

    return _solve(job.reduce(lp), Searcher(ask, ask), job)


def _solve(reduction: Reduction, searcher: Searcher, job: Job) -> Solution:
    lp = reduction.original
    sense = -1.0 if lp.maximize else 1.0
    model = with_whole_bounds(minimising(reduction.lp), _SLACK)
    if reason := crossed_bounds(model, job.tolerance):
        note = reason if crossed_bounds(lp, job.tolerance) else f"rounded to integers, {reason}"
        return Solution("infeasible", message=note, reduced_shape=model.A.shape)

    scaling = magnified(model)
    scaled_job = replace(job, options=scaling.options(job.options, sense))
    found = scaling.unscale(_tested(scaling.lp, searcher, scaled_job))
    shape = found.reduced_shape or model.A.shape

    if found.status in ("infeasible", "unbounded", "infeasible_or_unbounded"):
        return replace(_without_optimum(lp, found, searcher, job), reduced_shape=shape)
    with job.clock.phase("lift"):
        bound = None if found.bound is None else sense * found.bound + 0.0
        lifted = replace(reduction.lift(found), bound=bound, reduced_shape=shape)
    with job.clock.phase("check"):
        solution = check(lp, replace(lifted, row_duals=None, col_duals=None), job.tolerance)
    # The check knows only the usual gap, but the user may have asked for another.
    if (found.status, solution.status) == ("optimal", "feasible"):
        return replace(solution, status="optimal", message=ON_TRUST)
    return solution


def _tested(lp: LinearProgram, searcher: Searcher, job: Job) -> Solution:
    """The search's answer, once confirmed. "Unbounded" is false if the relaxation is bounded."""
    found = searcher.first(lp, job)
    if found.status in ("unbounded", "infeasible_or_unbounded"):
        with job.clock.phase("solve"):
            has_optimum = relaxed(lp, job).status == "optimal"
        if not has_optimum:
            return found
        found = replace(found, status="unknown", x=None, bound=None)
    return Confirmation(lp, searcher, job).of(found)


def _without_optimum(lp: LinearProgram, found: Solution, searcher: Searcher, job: Job) -> Solution:
    """The relaxation may have a ray to show it. That of an unbounded one needs an integer point."""
    name = job.solver.name
    with job.clock.phase("solve"):
        relaxation = relaxed(lp, job)
    if relaxation.status == "infeasible" and relaxation.dual_ray is not None:
        return Solution("infeasible", dual_ray=relaxation.dual_ray, nodes=found.nodes)
    if found.status == "infeasible":
        return Solution(
            "infeasible", message=f"{name} found no point; {UNPROVED}", nodes=found.nodes
        )
    if relaxation.status != "unbounded":
        status = relaxation.status if relaxation.status in LIMITS else "unknown"
        return Solution(
            status, message=f"{name} found the model {found.status}, but no ray shows it"
        )
    without_costs = lp.derive(c=np.zeros(lp.num_cols))
    start = _solve(Reduction.identity(without_costs), searcher, job.aside())
    return relaxation if start.status == "optimal" else replace(start, bound=None)
