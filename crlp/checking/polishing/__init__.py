"""Takes the noise out of an answer that is nearly right. A wrong step merely fails the check."""

from collections.abc import Iterator

import numpy as np

from crlp.arrays import dot
from crlp.checking.points import Answer, judge
from crlp.checking.polishing import faces, newton
from crlp.checking.sums import Sums
from crlp.checking.tolerances import Confidence, Finding
from crlp.model import ConvexProgram, Model, Solution, linear_part
from crlp.model.convex import as_minimisation


def polished(model: Model, claim: Solution) -> Iterator[Answer]:
    """Other answers near `claim`, which has a point; each takes more work than the last."""
    given, model = Answer.of(model, claim), as_minimisation(model)
    x, y = given.x.head, given.y.head if given.y and claim.status == "optimal" else None
    if not (np.isfinite(x).all() and (y is None or np.isfinite(y).all())):
        return
    if y is not None and not isinstance(model, ConvexProgram):
        yield from faces.polished(model, x, y)
        return
    if y is not None:
        yield from newton.polished(model, given)
    moved = faces.nearest_feasible(linear_part(model), x, faces.norm_share(x))
    if moved.tail is not None:  # else there was nothing to do
        yield Answer(moved, given.y)


def judge_or_polish(model: Model, claim: Solution, tolerance: float) -> Finding:
    """`judge`; but an answer in doubt may only lack digits, as one from a file does. So a right one
    takes its place, if polishing finds that with the same value and half as many digits of x."""
    given, confidence = finding = judge(model, claim, tolerance)
    for answer in polished(model, claim) if confidence == Confidence.IN_DOUBT else ():
        better, x = judge(model, claim, tolerance, answer), answer.x.head
        value, digits = better.solution.objective, np.sqrt(tolerance)
        assert given.x is not None and given.objective is not None and value is not None
        is_near = np.abs(given.x - x) <= digits * (np.abs(x) + digits * np.abs(x).max(initial=0.0))
        # Rounding the data to doubles moves the value too.
        terms = dot(np.abs(answer.y.head), Sums(model, answer.x).terms) if answer.y else 0.0
        allowed = tolerance * (abs(value) or 1.0) + np.finfo(np.float64).eps * terms
        keeps_value = abs(given.objective - value) <= allowed
        if better.confidence >= Confidence.RIGHT and keeps_value and is_near.all():
            return better
    return finding
