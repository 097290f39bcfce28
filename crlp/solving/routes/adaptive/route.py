"""Rounds get a small budget before the ordinary solve, and go on beside it where they can."""

import math
from dataclasses import replace

import numpy as np

from crlp.checking.optimality import check
from crlp.checking.verdicts import crossed_bounds, has_checked_point
from crlp.concurrency.race import Race, pause
from crlp.model import LIMITS, LinearProgram, Solution, minimising
from crlp.model.scaling import scalings
from crlp.reduction import Reduction
from crlp.solving.job import Job
from crlp.solving.routes import linear
from crlp.solving.routes.adaptive.rounds import FIXED_WORK, Round, Rounds

_HEAD_START = 0.02  # seconds, so that a quick solve does not share the GIL


def budget(lp: LinearProgram) -> float:
    """A small share of what a solver will need, which grows faster than the model does."""
    return lp.size * (4 + math.sqrt(lp.size / 4000))


def solve(lp: LinearProgram, job: Job) -> Solution:
    reduction = job.reduce(lp)
    work = budget(reduction.lp)
    if work < FIXED_WORK or not reduction.lp.num_cols or crossed_bounds(lp, job.tolerance):
        return linear.solve_reduced(reduction, job)
    with job.clock.phase("adapt"):
        adaptation = _Adaptation(reduction, job)
        if found := adaptation.verdict_within(work):
            return found
    if adaptation.rounds.can_go_on and job.may_race:
        solution = _side_by_side(adaptation, reduction, job)
    else:
        solution = linear.solve_reduced(reduction, job)
    if solution.status not in LIMITS:
        return solution
    with job.clock.phase("check"):
        return adaptation.with_interval(solution)


def _side_by_side(adaptation: "_Adaptation", reduction: Reduction, job: Job) -> Solution:
    """The rounds go on for as long as there is a processor for them."""
    if job.threads > 2:
        spare_seconds, solvers_job = np.inf, replace(job, threads=job.threads - 1)
    else:
        shrink = linear.shrink_factor(reduction.original, reduction.lp)
        spare_seconds = job.solver.seconds_alone(job.request(reduction.lp, shrink))
        solvers_job = job

    def go_on() -> Solution | None:
        pause(_HEAD_START)
        return adaptation.verdict_within(np.inf)

    with Race() as race:
        ordinary = race.start(lambda: linear.solve_reduced(reduction, solvers_job))
        rounds = race.start(go_on)
        finished = race.finished_within(spare_seconds)
        if finished is rounds and (found := rounds.result()):
            return found
        rounds.end()
        while finished is not ordinary:
            finished = race.next_finished()
        return ordinary.result()


class _Adaptation:
    """Rounds on the folded model, whose answers are checked on the original."""

    def __init__(self, reduction: Reduction, job: Job) -> None:
        self._reduction, self._tolerance = reduction, job.tolerance
        self._scaling = next(scalings(minimising(reduction.lp)))
        weights = np.bincount(reduction.rows + 1, minlength=reduction.lp.num_rows + 1)[1:]
        brief = replace(job.aside(), threads=1)
        self.rounds = Rounds(self._scaling.lp, weights.astype(np.float64), brief)

    def verdict_within(self, work: float) -> Solution | None:
        for best in self.rounds.within(work):
            if found := self._verdict_of(best):
                return found
        return self._verdict_of(self.rounds.best) if self.rounds.refine_final_answer() else None

    def _verdict_of(self, best: Round) -> Solution | None:
        claim = self._claim_of(best)
        if claim is None:
            return None
        found = self._checked(claim)
        is_verdict = found.status in ("optimal", "infeasible")
        return replace(found, reduced_shape=best.shape) if is_verdict else None

    def _claim_of(self, best: Round) -> Solution | None:
        if best.ray is not None:
            return Solution("infeasible", dual_ray=best.ray)
        allowed_gap = self._tolerance * max(abs(best.value), 1.0)
        if best.x is not None and best.value - best.bound <= allowed_gap:
            return Solution("optimal", None, best.x, best.y)
        return None

    def _checked(self, answer: Solution) -> Solution:
        reduction, answer = self._reduction, self._scaling.unscale(answer)
        if reduction.lp.maximize and answer.row_duals is not None:
            answer = replace(answer, row_duals=-answer.row_duals)
        return check(reduction.original, reduction.lift(answer), self._tolerance)

    def with_interval(self, stopped: Solution) -> Solution:
        """The best point and the best bound, of the rounds and the solver, that pass the check."""
        best = self.rounds.best
        if best.x is None and best.y is None:
            return stopped
        x = np.zeros(self._scaling.lp.num_cols) if best.x is None else best.x
        own = self._checked(Solution(stopped.status, None, x, best.y))
        sense = -1.0 if self._reduction.lp.maximize else 1.0
        points = [s for s in (own, stopped) if has_checked_point(s, self._tolerance)]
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
