"""From a LinearProgram to a proved Solution."""

import time
import warnings

from crlp.checking.exact import judged
from crlp.checking.verdicts import crossed_bounds
from crlp.clock import OutOfTime
from crlp.formats import FormatWarning
from crlp.formats.rounding import decimal_taken_for_fraction
from crlp.model import LinearProgram, Solution
from crlp.model.rational import RationalProgram
from crlp.reduction.exact.methods import reduce_exactly
from crlp.reduction.exact.steps import Chain, Folder
from crlp.solving.job import Job
from crlp.solving.routes.exact.guesses import Stopped
from crlp.solving.routes.exact.search import search


def solve(lp: LinearProgram, job: Job) -> Solution:
    if rounding := lp.rounding_note or decimal_taken_for_fraction(lp):
        note = f"{rounding}, so the proof may be about another model than you meant"
        warnings.warn(note, FormatWarning, stacklevel=4)
    start, found = time.perf_counter(), proved(lp, job)
    return job.record.add("exact", found.reduced_shape or lp.A.shape, found, "", start)


def proved(lp: LinearProgram, job: Job, forgiving: bool = False) -> Solution:
    """A proved verdict, or the limit at which the work stopped. See `RationalProgram.of`."""
    shape = lp.A.shape
    try:
        with job.clock.phase("reduce"):
            model = RationalProgram.of(lp, forgiving, job.clock.tick)
            chain = _reduced(model, job)
        shape = chain.shape
        job.record.tell_sizes(lp.A.shape, shape)
        with job.clock.phase("solve"):
            proof, pivots = search(chain.model, job)
        with job.clock.phase("lift"):
            proof = chain.lift(proof)
        with job.clock.phase("check"):
            message = crossed_bounds(lp, 0.0) if proof.status == "infeasible" else ""
            rest = Solution("", message=message, iterations=pivots, reduced_shape=shape)
            return judged(lp, model, proof, rest, job.clock.tick)
    except OutOfTime:
        return Solution("time_limit", message="no proof within the limit", reduced_shape=shape)
    except Stopped as stopped:
        return Solution(stopped.status, message=stopped.message, reduced_shape=shape)


def _reduced(model: RationalProgram, job: Job) -> Chain:
    if job.source is None:
        return Chain(model)
    return reduce_exactly(
        model,
        Folder(job.source, job.clock.tick),
        iterate=job.folding.iterate,
        scaled=job.folding.scaled,
        by_signs=job.folding.method == "refinement",
    )
