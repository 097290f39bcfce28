"""Semidefinite programs against solvers alone, and the choice of a solver.

The models are the .dat-s files among those given, and Schrijver's number of polarity graphs. crlp's
time has folding, solving, lifting and the check. SCS has the tolerance 1e-6, and Clarabel and CSDP
their defaults; none of them is checked. CSDP reads a file, and the others start from their own
arrays. Each first runs once, and is ended when it falls behind the fastest so far, or after 60 s.
A model that folds is then timed against the fastest, and one that does not against the solver that
crlp calls, as medians of up to 7 runs by turns. Means are geometric.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from crlp.cones import Semidefinite
from crlp.model import ConvexProgram
from crlp.runtime import require
from crlp.solvers.conic_form import ConicForm, triangles

_LIMIT = 60.0
# A run takes its limit in seconds, and tells whether it came to a verdict.
Run: TypeAlias = Callable[[float], bool]


def _scs(model: ConvexProgram) -> Run:
    form = ConicForm.of(model, partial(triangles, is_upper=True))
    data = {"A": form.G, "b": form.h, "c": np.array(form.q)}
    cones = {"z": form.equalities, "l": form.inequalities, "s": form.orders_of(Semidefinite)}

    def run(limit: float) -> bool:
        settings = {"eps_abs": 1e-6, "eps_rel": 1e-6, "time_limit_secs": limit, "verbose": False}
        return "inaccurate" not in require("scs").solve(data, cones, **settings)["info"]["status"]

    return run


def _clarabel(model: ConvexProgram) -> Run:
    module, form = require("clarabel"), ConicForm.of(model, partial(triangles, is_upper=False))
    cones = [module.ZeroConeT(form.equalities), module.NonnegativeConeT(form.inequalities)]
    cones += map(module.PSDTriangleConeT, form.orders_of(Semidefinite))

    def run(limit: float) -> bool:
        settings = module.DefaultSettings()
        settings.verbose, settings.time_limit = False, limit
        found = module.DefaultSolver(form.P, form.q, form.G, form.h, cones, settings).solve()
        return str(found.status).endswith(("Solved", "Infeasible"))

    return run
