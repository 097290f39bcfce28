"""Chooses among CVXOPT's methods."""

from crlp.clock import OutOfTime
from crlp.model import ConvexProgram, Solution
from crlp.solvers.cvxopt import conic, linear
from crlp.solvers.cvxopt.calls import OPTIONS
from crlp.solvers.request import CONVEX, Answers, Request, Solver


def answers(request: Request) -> Answers:
    if unknown := sorted(set(request.options) - set(OPTIONS)):
        raise ValueError(f"CVXOPT has no option {unknown[0]!r}; it has {', '.join(OPTIONS)}")
    is_linear = not isinstance(request.model, ConvexProgram) or request.model.is_linear
    try:
        yield from (linear if is_linear else conic).answers(request)
    except OutOfTime:
        yield Solution("time_limit", message="CVXOPT: time limit reached")


SOLVER = Solver("CVXOPT", answers, CONVEX)
