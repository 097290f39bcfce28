"""The route of `exact=True`: fold, find an optimal basis, solve it in fractions, lift and prove."""

from crlp.model import LinearProgram, Solution
from crlp.solving.job import Job


def solve(lp: LinearProgram, job: Job) -> Solution:
    from crlp.solving.routes.exact import route  # which loads GMP

    return route.solve(lp, job)
