"""The solver for the work that crlp sets itself, whichever one the user chose. It is HiGHS.

It solves auxiliary linear programs, gives bases, and shares what its searches for integers find.
"""

from dataclasses import replace

from crlp.solvers.highs import bases, linear, mip, options
from crlp.solvers.request import Run

SOLVER, NAME = linear.SOLVER, linear.SOLVER.key
# For a ray of a convex program. The user's options are for another solver.
FOR_SEARCHES = Run(NAME, lambda request: SOLVER.first_answer(replace(request, options={})))

pivot, cross_over = bases.pivot, bases.cross_over
search, as_helper, writes_files = mip.search, mip.as_helper, options.writes_files
