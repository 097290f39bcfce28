"""Asks a solver through CVXPY, in a child process if building its model could outlast the limit."""

import importlib.util
import pickle
from dataclasses import replace
from functools import cache, partial

import numpy as np

from crlp.concurrency import processes
from crlp.concurrency.race import result_within
from crlp.model import LinearProgram, Solution
from crlp.runtime import require
from crlp.solvers.cvxpy import problem
from crlp.solvers.cvxpy.dialects import dialect_of
from crlp.solvers.request import CONVEX, Ability, Request, Run, Solver

# For each row, column and nonzero, with the slowest of CVXPY's interfaces.
_SECONDS_TO_BUILD = 2e-4
_SECONDS_BEFORE_KILL = 0.5  # past the time limit, at which the solver should stop by itself


@cache
def installed() -> list[str]:
    return require("cvxpy").installed_solvers() if importlib.util.find_spec("cvxpy") else []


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
    question = problem.Question(name, request.convex.with_lp(_freed(lp, is_empty)), options)
    overrun = _SECONDS_TO_BUILD * request.model.size - request.remaining()
    if overrun > _SECONDS_BEFORE_KILL and _can_move(question):
        return _from_child(question, request)
    return problem.answer(question, lambda _: request.remaining())


def _freed(lp: LinearProgram, rows: np.ndarray) -> LinearProgram:
    lower, upper = np.where(rows, -np.inf, lp.row_lower), np.where(rows, np.inf, lp.row_upper)
    return lp.derive(row_lower=lower, row_upper=upper, row_names=None, col_names=None, stated={})


def _can_move(question: problem.Question) -> bool:
    """A child has no console, and cannot be given such things as a Gurobi environment."""
    try:
        pickle.dumps(dict(question.options))
    except (pickle.PicklingError, TypeError, AttributeError):
        return False
    return processes.are_available() and not question.options.get("verbose")


def _from_child(question: problem.Question, request: Request) -> Solution:
    def remaining(_: None) -> float:
        return request.remaining()

    def call() -> Solution:
        try:
            with processes.borrowed(processes.Program(problem.__name__)) as child:
                movable = replace(question, options=dict(question.options))
                return child.call(problem.answer, movable, remaining)
        except processes.ChildLost as error:
            return Solution("error", message=f"{question.solver}: {error}")

    return result_within(call, request.remaining() + _SECONDS_BEFORE_KILL) or Solution("time_limit")
