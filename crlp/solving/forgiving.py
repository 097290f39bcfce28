"""Reads a model from a library as the solver behind that library does, and sets the leniency.

In doubles, `x <= 0.3 - 0.1 - 0.2` has no solution with x >= 0. A solver finds one all the same,
since it lets a row be off by 1e-7.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from crlp.checking.tolerances import TOLERANCE
from crlp.model import ConvexProgram, LinearProgram, Model, Solution, rounding_errors
from crlp.solvers import spelling
from crlp.solvers.request import Memory
from crlp.solving.job import Job

_Route = Callable[[Any, Job], Solution]


@dataclass(frozen=True)
class FromLibrary:
    """What SciPy's functions and the modelling layers give `solve` in place of the bare model."""

    model: Model
    has_bounds_as_rows: bool = False
    memory: Memory = field(default_factory=Memory)

    def solve(self, model: Model, route: _Route, job: Job) -> Solution:
        if "exact" in job.modes:
            return route(model, job)
        is_vertex = "vertex" in job.modes  # whose basis needs every row
        as_rows = self.has_bounds_as_rows and not is_vertex
        leniency = max([TOLERANCE, *spelling.feasibility_tolerances(job.options).values()])
        job = replace(job, leniency=leniency, has_bounds_as_rows=as_rows, memory=self.memory)
        if isinstance(model, ConvexProgram):
            return route(model.with_lp(rounding_errors.without_noise(model.lp)), job)
        meant = rounding_errors.with_bounds_as_meant(rounding_errors.without_noise(model), leniency)
        solution = route(meant, job)
        return solution if is_vertex else _with_idle_variables_on_a_bound(model, solution)


def _with_idle_variables_on_a_bound(lp: LinearProgram, solution: Solution) -> Solution:
    """Simplex puts a variable that occurs nowhere on a bound; folding, in the middle."""
    is_idle = (lp.c == 0) & np.isfinite(lp.col_lower)
    is_idle[lp.A.indices] = False
    if lp.integrality is not None:
        is_idle &= ~lp.integrality  # since those are never averaged
    if solution.x is None or not is_idle.any():
        return solution
    return replace(solution, x=np.where(is_idle, lp.col_lower, solution.x))
