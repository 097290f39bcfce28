"""Fold linear, integer and convex programs by colour refinement, in front of any solver."""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from crlp.checking import check
from crlp.cones import SecondOrder, Semidefinite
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
    "LinearProgram",
    "Partition",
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
