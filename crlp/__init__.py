"""Fold linear, integer and convex programs by colour refinement, in front of any solver.

To *fold* a model is to merge the variables, and the constraints, that no solver could tell apart.
Each merged group is a *class*. The smaller model has the same optimum, and its answer is *lifted*
back by copying each value to the members of its class. Start with `solve`, which does all that and
checks the answer; `reduce` only folds.

Examples:
    >>> import crlp
    >>> lp = crlp.instances.build("cod105")  # or crlp.read("model.mps")
    >>> crlp.reduce(lp)
    <Reduction: 1,024 -> 1 columns, 1,024 -> 1 rows, 57,344 -> 1 nonzeros>
    >>> round(crlp.solve(lp).objective, 4)
    -18.2857
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from crlp.checking import check
from crlp.cones import Exponential, Power, SecondOrder, Semidefinite
from crlp.formats import read, write
from crlp.interfaces.scipy import linprog, milp
from crlp.model import Attempt, ConvexProgram, LinearProgram, Solution
from crlp.partition import Partition, orbits, refine
from crlp.reduction import Reduction, reduce
from crlp.solving import solve, write_certificate

__version__ = "0.3.0"

__all__ = [
    "Attempt",
    "ConvexProgram",
    "Exponential",
    "LinearProgram",
    "Partition",
    "Power",
    "Reduction",
    "SecondOrder",
    "Semidefinite",
    "Solution",
    "check",
    "instances",
    "linprog",
    "milp",
    "orbits",
    "read",
    "reduce",
    "refine",
    "solve",
    "theory",
    "write",
    "write_certificate",
]

if TYPE_CHECKING:
    from crlp import instances, theory
else:

    def __getattr__(name: str) -> ModuleType:
        # These two load on first use, which keeps the command line quick to start.
        if name in ("instances", "theory"):
            return importlib.import_module(f"crlp.{name}")
        raise AttributeError(f"module 'crlp' has no attribute {name!r}")
