"""The route of an integer program: a search, whose point and bound are then put to the test."""

import time
from dataclasses import replace

import numpy as np

from crlp.checking.integers import ON_TRUST
from crlp.checking.optimality import check_and_polish
from crlp.checking.tolerances import ROUNDING
from crlp.checking.verdicts import UNPROVED, crossed_bounds
from crlp.model import LIMITS, LinearProgram, Solution, minimising
from crlp.model.scaling import magnified
from crlp.reduction.shrinking import with_whole_bounds
from crlp.reduction.steps import Chain, Restated, as_given
from crlp.solvers import auxiliary
from crlp.solving.job import Job
from crlp.solving.routes.continuous import is_worth_using
from crlp.solving.routes.integer.confirmation import Confirmation
from crlp.solving.routes.integer.fixing import Gaps, relaxed
from crlp.solving.routes.integer.search import search

_SLACK = 1e-9  # by which the bound of an integer may fall short of a whole number


def solve(lp: LinearProgram, job: Job) -> Solution:
    fold: Chain = job.fold(lp)
    if not is_worth_using(fold.second):
        fold = Chain(fold.first, Restated(fold.first.model))
    return _solve(lp, fold, job)


def _solve(lp: LinearProgram, fold: Chain, job: Job) -> Solution:
    sense = -1.0 if lp.maximize else 1.0
    model = with_whole_bounds(minimising(fold.model), _SLACK)
    if verdict := job.verdict_of_bounds(model, model):
        is_plain = crossed_bounds(lp, job.tolerance)
        return replace(verdict, message=is_plain or f"rounded to integers, {verdict.message}")

    scaling = magnified(model)
    scaled_job = replace(job, options=job.solver.rescaled(job.options, sense * scaling.objective))
    found = scaling.lift(_tested(scaling.lp, scaled_job))
    if found.status in ("infeasible", "unbounded", "infeasible_or_unbounded"):
        return _without_optimum(lp, found, job)
    with job.clock.phase("lift"):
        bound = None if found.bound is None else sense * found.bound + 0.0
        lifted = fold.lift(replace(found, bound=bound, row_duals=None, col_duals=None))
    with job.clock.phase("check"):
        solution = check_and_polish(lp, _with_noise_as_zero(lp, lifted), job.tolerance)
    # The check knows only the usual gap, but the user may have asked for another.
    is_claimed = (found.status, solution.status) == ("optimal", "feasible")
    if is_claimed and (job.repair or _is_within_gaps(solution, sense, job)):
        return replace(solution, status="optimal", message=ON_TRUST)
    return solution


def _with_noise_as_zero(lp: LinearProgram, found: Solution) -> Solution:
    """No relative gap is closed between an objective of 0 and a bound of 1e-15."""
    noise = ROUNDING * np.abs(lp.c).min(initial=1.0, where=lp.c != 0)
    is_noise = found.bound is not None and abs(found.bound) <= noise
    return replace(found, bound=0.0) if is_noise else found


def _is_within_gaps(checked: Solution, sense: float, job: Job) -> bool:
    if checked.objective is None or checked.bound is None:
        return False
    return Gaps.asked_by(job).are_closed(sense * checked.objective, sense * checked.bound)


def _tested(lp: LinearProgram, job: Job) -> Solution:
    """The search's answer, once confirmed. "Unbounded" is false if the relaxation is bounded."""
    found = search(lp, job)
    if not job.repair:
        return found
    if found.status in ("unbounded", "infeasible_or_unbounded"):
        with job.clock.phase("solve"):
            has_optimum = relaxed(lp, job).status == "optimal"
        if not has_optimum:
            return found
        found = replace(found, status="unknown", x=None, bound=None)
    return Confirmation(lp, job).of(found)


def _without_optimum(lp: LinearProgram, found: Solution, job: Job) -> Solution:
    """The relaxation may have a ray to show it. That of an unbounded one needs an integer point."""
    claim = "no point" if found.status == "infeasible" else f"the model {found.status}"
    message = f"{job.solver.name} found {claim}; {UNPROVED}"
    unproved = Solution(found.status, message=message, nodes=found.nodes, attempts=found.attempts)
    if not job.repair:
        return unproved
    start = time.perf_counter()
    with job.clock.phase("solve"):
        relaxation = relaxed(lp, job)
    reason = "no checked ray proves the solver's verdict; now the relaxation"
    relaxation = job.record.add(auxiliary.NAME, lp.A.shape, relaxation, reason, start)
    if relaxation.status == "infeasible" and relaxation.dual_ray is not None:
        return replace(relaxation, nodes=found.nodes)
    if found.status == "infeasible":
        return unproved
    if relaxation.status != "unbounded":
        return replace(
            unproved, status=relaxation.status if relaxation.status in LIMITS else "unknown"
        )
    job.record.why = "the ray needs an integer point to start from"
    aimless, helping = lp.derive(c=np.zeros(lp.num_cols)), replace(job.quietly(), record=job.record)
    point = _solve(aimless, as_given(aimless), helping)
    return relaxation if point.status == "optimal" else replace(point, bound=None)
