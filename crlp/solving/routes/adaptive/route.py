"""Rounds get a small budget before the ordinary solve, and go on in parallel where they can."""

import math
import time
from dataclasses import replace

import numpy as np

from crlp.checking.optimality import check_and_polish
from crlp.checking.verdicts import crossed_bounds
from crlp.concurrency.race import Race, pause
from crlp.model import LIMITS, LinearProgram, Solution, minimising
from crlp.model.scaling import usual_units
from crlp.reduction import Reduction
from crlp.reduction.steps import Chain
from crlp.solving.job import Job
from crlp.solving.judging import has_checked_point
from crlp.solving.limits import MAX_SMALL_SIZE
from crlp.solving.routes import continuous
from crlp.solving.routes.adaptive.rounds import FIXED_WORK, Round, Rounds

_HEAD_START = 0.02  # seconds, so that a quick solve does not share the GIL


def budget(lp: LinearProgram) -> float:
    """A small share of what a solver will need, which grows faster than the model does."""
    return lp.size * (4 + math.sqrt(lp.size / 4000))


def solve(lp: LinearProgram, job: Job) -> Solution:
    fold = job.fold(lp)
    work = budget(fold.model)
    if work < FIXED_WORK or not fold.model.num_cols or crossed_bounds(lp, job.tolerance):
        return continuous.solve_folded(lp, fold, job)
    with job.clock.phase("adapt"):
        adaptation = _Adaptation(lp, fold, job)
        if found := adaptation.verdict_within(work, ""):
            return found
    job.record.why = "the rounds of adaptive folding have used their budget"
    if adaptation.rounds.can_go_on and job.may_race:
        solution = _side_by_side(adaptation, lp, fold, job)
    else:
        solution = continuous.solve_folded(lp, fold, job)
    if solution.status not in LIMITS:
        return solution
    with job.clock.phase("check"):
        return adaptation.with_interval(solution)


def _side_by_side(adaptation: "_Adaptation", lp: LinearProgram, fold: Chain, job: Job) -> Solution:
    """The rounds go on for as long as there is a processor for them."""
    if job.threads > 2:
        spare_seconds, solvers_job = np.inf, replace(job, threads=job.threads - 1)
    else:
        spare_seconds, solvers_job = job.solver.seconds_alone(job.request(fold.model, lp)), job

    def go_on() -> Solution | None:
        pause(_HEAD_START)
        return adaptation.verdict_within(np.inf, "a processor was free; now further rounds")

    with Race() as race:
        ordinary = race.start(lambda: continuous.solve_folded(lp, fold, solvers_job))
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

    def __init__(self, lp: LinearProgram, fold: Chain[Reduction], job: Job) -> None:
        self._lp, self._fold, self._job, self._tolerance = lp, fold, job, job.tolerance
        self._scaling = usual_units(minimising(fold.model))
        weights = np.bincount(fold.second.rows + 1, minlength=fold.model.num_rows + 1)[1:]
        brief = replace(job.quietly(), threads=1)
        self.rounds = Rounds(self._scaling.lp, weights.astype(np.float64), brief)

    def verdict_within(self, work: float, reason: str) -> Solution | None:
        """All the rounds that `work` pays for are one attempt."""
        start = time.perf_counter()
        found = next(filter(None, map(self._verdict_of, self.rounds.within(work))), None)
        if not found and self.rounds.polish_final_answer():
            found = self._verdict_of(self.rounds.best)
        job, outcome = self._job, found or Solution("unknown")
        marked = job.record.add(job.solver.key, self.rounds.best.shape, outcome, reason, start)
        return marked if found else None

    def _verdict_of(self, best: Round) -> Solution | None:
        claim = self._claim_of(best)
        if claim is None:
            return None
        found = self._checked(claim)
        is_unsure = found.objective == 0 and found.bound != 0  # the ordinary solve looks closer
        is_small = self._fold.model.size <= MAX_SMALL_SIZE
        is_verdict = found.status in ("optimal", "infeasible")
        return found if is_verdict and not (is_unsure and is_small) else None

    def _claim_of(self, best: Round) -> Solution | None:
        if best.ray is not None:
            return Solution("infeasible", dual_ray=best.ray)
        allowed_gap = self._tolerance * max(abs(best.value), 1.0)
        if best.x is not None and best.value - best.bound <= allowed_gap:
            return Solution("optimal", None, best.x, best.y)
        return None

    def _checked(self, answer: Solution) -> Solution:
        answer = self._scaling.lift(answer)
        if self._lp.maximize and answer.row_duals is not None:
            answer = replace(answer, row_duals=-answer.row_duals)
        return check_and_polish(self._lp, self._fold.lift(answer), self._tolerance)

    def with_interval(self, stopped: Solution) -> Solution:
        """The best point and the best bound, of the rounds and the solver, that pass the check."""
        best = self.rounds.best
        if best.x is None and best.y is None:
            return stopped
        x = np.zeros(self._scaling.lp.num_cols) if best.x is None else best.x
        own = self._checked(Solution(stopped.status, None, x, best.y))
        sense = -1.0 if self._lp.maximize else 1.0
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
            attempts=stopped.attempts,
        )
