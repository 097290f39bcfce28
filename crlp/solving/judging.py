"""Lifts a solver's answer and has it checked on the original. One that falls short is polished."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from crlp.checking.points import judge
from crlp.checking.polishing import judge_or_polish, polished
from crlp.checking.tolerances import Confidence, Finding
from crlp.checking.verdicts import examine
from crlp.model import CLAIMS, ConvexProgram, Model, Solution
from crlp.reduction.steps import Chain
from crlp.solving.exact_rescue import deserves_more, lacks_digits
from crlp.solving.job import Job


def judged(original: Model, fold: Chain, answer: Solution, job: Job) -> Finding:
    """What the check makes of an answer to `fold.model`. A primal ray is judged without a point."""
    if answer.status in ("infeasible", "unbounded"):
        # A ray must hold exactly, so it is checked before bounds become rows again, which rounds.
        with job.clock.phase("lift"):
            ray = fold.second.lift(replace(answer, x=None))
        with job.clock.phase("check"):
            finding = examine(fold.first.model, ray, job.tolerance, seconds=job.clock.remaining())
        return Finding(fold.first.lift(finding.solution), finding.confidence)
    with job.clock.phase("lift"):
        lifted = fold.lift(answer)
    with job.clock.phase("check"), np.errstate(all="ignore"):
        best = examine(original, lifted, job.tolerance)
        if not job.repair or answer.x is None or answer.status not in CLAIMS:
            return best
        findings = _polished_findings(original, fold, answer, job)
        while _may_gain(fold.model, best, job) and (better := next(findings, None)):
            best = better if better.confidence > best.confidence else best
        return best


def has_checked_point(checked: Solution, tolerance: float) -> bool:
    """Whether a result of `check` holds a feasible point. A limit's status does not tell."""
    residual = checked.primal_residual
    return checked.x is not None and residual is not None and residual <= tolerance


def _may_gain(folded: Model, finding: Finding, job: Job) -> bool:
    if job.clock.remaining() <= 0:
        return False
    if finding.confidence < Confidence.RIGHT:
        return True
    if isinstance(folded, ConvexProgram):
        return lacks_digits(finding, job.tolerance)
    return deserves_more(folded, finding)


def _polished_findings(
    original: Model, fold: Chain, answer: Solution, job: Job
) -> Iterator[Finding]:
    for better in polished(fold.model, answer):
        claim = replace(answer, **better.fields(fold.model))
        if fold.model is original and fold.lift(claim) is claim:
            yield judge(original, claim, job.tolerance, better)
            continue
        # Lifting drops the further digits that polishing found, so it may need them again.
        is_right = judge(fold.model, claim, job.tolerance, better).confidence >= Confidence.RIGHT
        yield (judge_or_polish if is_right else judge)(original, fold.lift(claim), job.tolerance)


def best_polished(model: Model, answer: Solution, tolerance: float) -> Solution | None:
    """The first result of polishing that passes the check on `model`."""
    with np.errstate(all="ignore"):
        findings = (judge(model, answer, tolerance, better) for better in polished(model, answer))
        return next((f.solution for f in findings if f.confidence >= Confidence.RIGHT), None)
