"""Walks a plan. Each attempt is run, lifted, checked and recorded, until one answers the model."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from crlp.checking.tolerances import Confidence, Finding
from crlp.model import LIMITS, LinearProgram, Model, Solution, linear_part
from crlp.reduction.magnifying import magnified_around
from crlp.reduction.steps import Chain, Restated, Step
from crlp.runtime import reason_for
from crlp.solvers.request import Run
from crlp.solving.exact_rescue import differs_by_rounding, solve_exactly
from crlp.solving.job import Job
from crlp.solving.judging import judged
from crlp.solving.leniency import forgiven, is_marginal
from crlp.solving.limits import MAX_RUNS
from crlp.solving.progress import Progress

Condition = Callable[[Progress], bool]


@dataclass(frozen=True, eq=False)
class Planned:
    """An attempt: the solver gets the model of `fold` in these `units`, or its `auxiliary`."""

    fold: Chain
    units: Callable[[Any], Any] | None  # gives a scaling; None magnifies around the last point
    run: Run | None  # None stands for the exact solve
    words: str = ""  # what the record says of the model
    auxiliary: Callable[[Any], Step] | None = None
    when: Condition = Progress.lacks_answer
    at_once: Condition = lambda progress: False  # then it goes before all others


def follow(plan: list[Planned], original: Model, job: Job) -> Solution:
    """A checked answer for `original`, or the most telling of the failures."""
    driver, waiting = _Driver(original, job), plan if job.repair else plan[:1]
    while attempt := driver.next_of(waiting):
        waiting = [other for other in waiting if other is not attempt]
        if attempt.run is None:
            driver.solve_exactly()
        else:
            driver.make(attempt, attempt.run)
    conclusion = driver.progress.conclusion()
    if isinstance(original, LinearProgram) and is_marginal(original, conclusion, job):
        within_leniency = (forgiven(original, claim, job) for claim in driver.claims())
        return next(filter(None, within_leniency), conclusion)
    return conclusion


class _Driver:
    def __init__(self, original: Model, job: Job) -> None:
        self.progress, self._original, self._job = Progress(why=job.record.why), original, job
        self._last_point = np.zeros(0)  # of the folded model
        self._claims: list[tuple[Chain, Solution]] = []  # each for the model of its fold
        self._in_units = cache(lambda units, model: units(model))

    def next_of(self, waiting: list[Planned]) -> Planned | None:
        progress, record = self.progress, self._job.record
        if progress.stopped:
            return None
        may_run, may_prove = record.count(exact=False) < MAX_RUNS, not record.count(exact=True)
        allowed = [each for each in waiting if (may_run if each.run else may_prove)]
        urgent = [each for each in allowed if each.at_once(progress)]
        return next(iter(urgent or [each for each in allowed if each.when(progress)]), None)

    def make(self, attempt: Planned, run: Run) -> None:
        job, progress, start = self._job, self.progress, time.perf_counter()
        with job.clock.phase("solve"):
            if attempt.units is None:
                units = magnified_around(attempt.fold.model, self._last_point)
            else:
                units = self._in_units(attempt.units, attempt.fold.model)
            restated = Chain(units, (attempt.auxiliary or Restated)(units.model))
            answer = self._answer(attempt, run, restated.model, units.objective)
        if answer is None:
            return
        answer = restated.lift(answer)
        if answer.status == "optimal" and answer.x is not None:
            self._last_point = answer.x
        finding = judged(self._original, attempt.fold, answer, job)
        if answer.status == "unbounded" and answer.x is not None:
            point = judged(self._original, attempt.fold, Solution("feasible", x=answer.x), job)
            progress.take(point, is_auxiliary=True)

        how = ", ".join(filter(None, [attempt.words, run.words])) or f"by {run.solver}"
        reason, shape = f"{progress.why}; now {how}", linear_part(restated.model).A.shape
        solution = job.record.add(run.solver, shape, finding.solution, reason, start)
        if job.leniency and answer.x is not None and answer.status in ("optimal", "unbounded"):
            self._claims.append((attempt.fold, replace(answer, attempts=solution.attempts)))
        if self._is_users_limit(solution):
            progress.stopped = solution
        elif self._overturns_answer(finding):
            progress.answer = Finding(solution, finding.confidence)
        else:
            progress.take(Finding(solution, finding.confidence), attempt.auxiliary is not None)

    def claims(self) -> Iterator[Solution]:
        """The solver's verdicts that have a point, lifted but not checked."""
        for fold, claim in self._claims:
            yield replace(fold.lift(claim), attempts=claim.attempts)

    def _overturns_answer(self, finding: Finding) -> bool:
        """A proved ray does, unless it exists only through the rounding of the data."""
        standing, found = self.progress.answer, finding.solution
        is_proved = finding.confidence == Confidence.SHARP and found.x is None
        if standing is None or not is_proved or not isinstance(self._original, LinearProgram):
            return False
        return not differs_by_rounding(self._original, found, standing.solution)

    def _answer(self, attempt: Planned, run: Run, model: Model, unit: float) -> Solution | None:
        job = self._job
        options = job.solver.rescaled(job.options, unit)
        request = replace(job.request(model, self._original), options=options)
        if not job.record.attempts:
            request = replace(request, memory=job.memory)
        if attempt.auxiliary:
            request = replace(request, options=job.solver.quiet(options), shrink=1.0)
        try:
            return run.answer(request)
        except MemoryError as error:
            if self.progress.lacks_answer() and not self.progress.failures:
                raise  # which loses nothing
            return Solution("error", message=reason_for(error))

    def solve_exactly(self) -> None:
        job, progress, start = self._job, self.progress, time.perf_counter()
        best = progress.answer or progress.point
        found = solve_exactly(self._original, job, best.solution if best else None)
        reason = f"{progress.why}; now in rational arithmetic"
        found = job.record.add("exact", found.reduced_shape or (0, 0), found, reason, start)
        if found.status == "inaccurate" and job.leniency and progress.answer:
            return  # a remote optimum, of a model that only the rounding of its data makes feasible
        if found.status not in ("unknown", *LIMITS):
            progress.answer = Finding(found, Confidence.SHARP)
        elif job.clock.remaining() <= 0:
            progress.stopped = found

    def _is_users_limit(self, solution: Solution) -> bool:
        """A solver that gives up at its own default number of iterations has merely failed."""
        is_default = self._job.solver.may_be_rescued and not self._job.options
        return solution.status == "time_limit" or (solution.status in LIMITS and not is_default)
