"""The forms in which a solver gets a convex program, each after the last has failed."""

from contextlib import closing
from dataclasses import replace

import numpy as np
from scipy import sparse

from crlp.model import CLAIMS, ConvexProgram
from crlp.model.convex_scaling import equilibrate
from crlp.solvers.request import Answers
from crlp.solving.job import Job

# In balanced units. A margin must be above the solver's error, and yet cost next to nothing.
_MARGIN = 1e-8


def answers(model: ConvexProgram, job: Job, shrink: float = 1.0) -> Answers:
    """For the model as it is, in balanced units, and with its cones drawn in by a margin."""
    if not model.num_cols:  # which solvers refuse, so they get one that is fixed at zero
        with closing(answers(_with_idle_column(model), job)) as found:
            for answer in found:
                x = None if answer.x is None else np.zeros(0)
                yield replace(answer, x=x, col_duals=None, primal_ray=None)
        return
    with closing(job.ask(model, shrink)) as found:
        yield from found
    units = equilibrate(model)
    with closing(job.ask(units.model)) as found:
        yield from map(units.unscale, found)
    if model.cones:
        with closing(job.aside().ask(_with_margin(units.model))) as found:
            for answer in found:
                if answer.status not in CLAIMS:  # which says nothing about the model itself
                    return
                yield units.unscale(answer)


def _with_margin(model: ConvexProgram) -> ConvexProgram:
    """A solver ends just outside a cone, which is too far if the model's numbers are large."""
    cones, b = model.cones, model.cones.b.copy()
    for part in cones.parts:
        b[np.arange(len(b))[part.rows][part.kind.axis(part.layout)]] -= _MARGIN
    return ConvexProgram.adopt(model.lp, model.Q, cones.with_rows(cones.A, b))


def _with_idle_column(model: ConvexProgram) -> ConvexProgram:
    lp, cones, zero = model.lp, model.cones, np.zeros(1)
    widened = lp.derive(
        c=zero, A=sparse.csr_array((lp.num_rows, 1)), col_lower=zero, col_upper=zero, col_names=None
    )
    return ConvexProgram.adopt(
        widened, None, cones.with_rows(sparse.csr_array((len(cones.b), 1)), cones.b)
    )
