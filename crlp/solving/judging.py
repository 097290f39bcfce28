"""Lifts a solver's answer and has it checked on the original. One that falls short is polished."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from crlp.checking import points, verdicts
from crlp.checking.convex import verdicts as convex_verdicts
from crlp.checking.convex.polishing import polished
from crlp.checking.tolerances import TOLERANCE, Confidence, Finding
from crlp.model import CLAIMS, ConvexProgram, LinearProgram, Model, Solution
from crlp.reduction.steps import Chain
from crlp.solving.exact_rescue import deserves_more
from crlp.solving.job import Job


def judged(original: Model, fold: Chain, answer: Solution, job: Job) -> Finding:
    """What the check makes of an answer to `fold.model`. A primal ray is judged without a point."""
    if answer.status in ("infeasible", "unbounded"):
        # A ray must hold exactly, so it is checked before bounds become rows again, which rounds.
        with job.clock.phase("lift"):
            ray = fold.second.lift(replace(answer, x=None))
        finding = _examined(fold.first.model, ray, job)
        return replace(finding, solution=fold.first.lift(finding.solution))
    with job.clock.phase("lift"):
        if isinstance(fold.model, LinearProgram):
            answer = _within_bounds(fold.model, answer)
        lifted = fold.lift(answer)
    finding = _examined(original, lifted, job)
    if not job.repair or answer.x is None or answer.status not in CLAIMS:
        return finding
    if isinstance(original, ConvexProgram):
        candidates = _polished_convex(original, fold, answer, finding, job)
    else:
        candidates = _polished_linear(original, fold, answer, finding, job)
    for better in candidates:
        finding = better if better.confidence > finding.confidence else finding
        if finding.confidence == Confidence.SHARP:
            break
    return finding


def _examined(model: Model, claim: Solution, job: Job) -> Finding:
    with job.clock.phase("check"):
        if isinstance(model, ConvexProgram):
            return convex_verdicts.examine(model, claim, job.tolerance)
        return verdicts.examine(model, claim, job.tolerance, points.judge, job.clock.remaining())


def _within_bounds(lp: LinearProgram, answer: Solution) -> Solution:
    """The check would move a point that is just outside, and then have to measure it again."""
    if answer.x is None or not np.isfinite(answer.x).all():
        return answer
    inside = np.minimum(np.maximum(answer.x, lp.col_lower), lp.col_upper)
    is_just_outside = 0 < np.abs(inside - answer.x).max(initial=0.0) <= TOLERANCE
    return replace(answer, x=inside) if is_just_outside else answer


def _polished_linear(
    lp: LinearProgram, fold: Chain, answer: Solution, first: Finding, job: Job
) -> Iterator[Finding]:
    is_right = first.confidence >= Confidence.RIGHT
    if is_right and not deserves_more(fold.model, first):
        return
    with job.clock.phase("check"):
        better = verdicts.examine(fold.model, answer, job.tolerance, points.judge_polished)
        claim = replace(better.solution, status=answer.status, message=answer.message)
        if (lifted := fold.lift(claim)) is not claim:
            # Lifting drops the further digits that polishing found, so it may need them again.
            judge = (
                points.judge_or_polish if better.confidence >= Confidence.RIGHT else points.judge
            )
            better = verdicts.examine(lp, lifted, job.tolerance, judge)
    yield better


def _polished_convex(
    model: ConvexProgram, fold: Chain, answer: Solution, first: Finding, job: Job
) -> Iterator[Finding]:
    is_feasible = verdicts.has_checked_point(first.solution, job.tolerance)
    candidates = polished(fold.model, answer, is_feasible)
    while first.confidence < Confidence.SHARP and job.clock.remaining() > 0:
        with job.clock.phase("check"), np.errstate(all="ignore"):
            candidate = next(candidates, None)
        if candidate is None:
            return
        yield _examined(model, fold.lift(candidate), job)
