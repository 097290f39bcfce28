"""Finds the solver that `solver=` names."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from crlp.arrays import sized_vector
from crlp.model import ConvexProgram, Model, Solution
from crlp.solvers import default
from crlp.solvers.clarabel import adapter as clarabel
from crlp.solvers.cvxopt import adapter as cvxopt
from crlp.solvers.cvxpy import adapter as cvxpy
from crlp.solvers.highs import linear as highs
from crlp.solvers.request import CONVEX, Ability, Request, Run, Solver
from crlp.solvers.scs import adapter as scs

SolverChoice: TypeAlias = str | Callable[..., Solution] | Solver

SOLVERS = {
    "highs": highs.SOLVER,
    "clarabel": clarabel.SOLVER,
    "scs": scs.SOLVER,
    "cvxopt": cvxopt.SOLVER,
}


def default_for(model: Model) -> Solver:
    return default.SOLVER if isinstance(model, ConvexProgram) else highs.SOLVER


def solver_for(choice: SolverChoice) -> Solver:
    if isinstance(choice, Solver):
        return choice
    if callable(choice):
        abilities = CONVEX | {Ability.INTEGERS}
        runs = [Run("function", partial(_call, choice))]
        return Solver("given as a function", lambda _: runs, abilities, may_be_rescued=False)
    if (name := str(choice).lower()) in SOLVERS:
        return SOLVERS[name]
    if name.upper() in (others := cvxpy.installed()):
        return cvxpy.solver(name.upper())
    known = ", ".join(dict.fromkeys([*SOLVERS, *map(str.lower, others)]))
    more = "" if others else "; with CVXPY installed, any solver that it knows will do"
    raise ValueError(f"solver must be one of {known}, or a function, not {choice!r}{more}")


def _call(function: Callable[..., Solution], request: Request) -> Solution:
    answer = function(request.model, **request.options)
    if not isinstance(answer, Solution):
        raise TypeError(f"the solver must return a crlp.Solution, not {type(answer).__name__}")
    sizes = dict.fromkeys(("x", "col_duals", "primal_ray"), request.lp.num_cols)
    sizes |= dict.fromkeys(("row_duals", "dual_ray"), request.lp.num_rows)
    vectors: dict = {
        name: sized_vector(values, size, name, "model that the solver got")
        for name, size in sizes.items()
        if (values := getattr(answer, name)) is not None
    }
    if answer.cone_duals is not None:
        cones = request.convex.cones
        duals = cones.flattened(answer.cone_duals, "model that the solver got")
        vectors["cone_duals"] = cones.vectors(duals)
    return replace(answer, **vectors, exact=None, solver=None, attempts=())
