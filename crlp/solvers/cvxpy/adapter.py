"""Asks a solver through CVXPY, in a child process if building its model could outlast the limit."""

import importlib.util
import pickle
from functools import cache, partial

import numpy as np

from crlp.concurrency import placement
from crlp.concurrency.placement import Call, Stops
from crlp.model import LinearProgram, Solution
from crlp.runtime import require
from crlp.solvers.cvxpy import problem
from crlp.solvers.cvxpy.dialects import dialect_of
from crlp.solvers.request import CONVEX, Ability, Options, Request, Run, Solver

# For each row, column and nonzero, with the slowest of CVXPY's interfaces.
_SECONDS_TO_BUILD = 2e-4


@cache
def installed() -> list[str]:
    """Without crlp itself, which CVXPY may know too."""
    names = require("cvxpy").installed_solvers() if importlib.util.find_spec("cvxpy") else []
    return [name for name in names if name != "CRLP"]


def solver(name: str) -> Solver:
    """Which kinds of model this one takes is left for CVXPY to say."""
    dialect = dialect_of(name)
    return Solver(
        name,
        lambda request: [Run(name.lower(), partial(_answer, name))],
        CONVEX | {Ability.INTEGERS},
        split_time_limit=dialect.split_time_limit,
        gaps=dialect.gaps,
        with_gaps=dialect.with_gaps,
    )


def _answer(name: str, request: Request) -> Solution:
    lp = request.lp
    is_empty = np.diff(lp.A.indptr) == 0
    ray = is_empty * (1.0 * (lp.row_lower > 0) - (lp.row_upper < 0))
    if ray.any():
        cones = request.convex.cones
        no_duals = cones.zero_duals() if cones else None
        return Solution("infeasible", dual_ray=ray, cone_duals=no_duals)
    # CVXPY misplaces SCIP's duals after a row without entries, so those are left out.
    options = {"verbose": True, **request.options} if request.verbose else request.options
    model = request.convex.with_lp(_freed(lp, is_empty))
    question = problem.Question(name, model, dict(options), request.remaining())
    overrun = _SECONDS_TO_BUILD * request.model.size - request.remaining()
    if overrun <= placement.BRIEF_SECONDS or not _can_be_sent(options):
        return problem.answer(question, lambda _: request.remaining(), request.memory)
    call = Call(
        problem.answer,
        question,
        Stops.IN_PYTHON,
        overrun,
        threads=request.threads,
        prints=options.get("verbose", False),
    )
    return placement.run(call, lambda _: request.remaining()) or Solution("time_limit")


def _freed(lp: LinearProgram, rows: np.ndarray) -> LinearProgram:
    lower, upper = np.where(rows, -np.inf, lp.row_lower), np.where(rows, np.inf, lp.row_upper)
    return lp.derive(row_lower=lower, row_upper=upper, row_names=None, col_names=None, stated={})


def _can_be_sent(options: Options) -> bool:
    """A child cannot be given such things as a Gurobi environment."""
    try:
        pickle.dumps(dict(options))
    except (pickle.PicklingError, TypeError, AttributeError):
        return False
    return True
