"""Chooses among CVXOPT's methods."""

from functools import partial

from crlp.clock import OutOfTime
from crlp.model import ConvexProgram, Solution
from crlp.solvers.cvxopt import conic, linear
from crlp.solvers.cvxopt.calls import OPTIONS, Care
from crlp.solvers.request import CONVEX, Request, Run, Solver


def runs(request: Request) -> list[Run]:
    return [Run("cvxopt", partial(_answer, care), care.value) for care in Care]


SOLVER = Solver("CVXOPT", runs, CONVEX)


def _answer(care: Care, request: Request) -> Solution | None:
    if unknown := sorted(set(request.options) - set(OPTIONS)):
        raise ValueError(f"CVXOPT has no option {unknown[0]!r}; it has {', '.join(OPTIONS)}")
    is_linear = not isinstance(request.model, ConvexProgram) or request.model.is_linear
    try:
        return (linear if is_linear else conic).answer(request, care)
    except OutOfTime:
        return Solution("time_limit", message="CVXOPT: time limit reached")
    except (ArithmeticError, ValueError) as error:
        if "options[" in str(error):
            raise ValueError(f"CVXOPT refuses an option: {error}") from None
        return Solution("error", message=f"CVXOPT failed: {error}")
