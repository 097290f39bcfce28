"""Importing this registers the solver "crlp" with both of Pyomo's factories."""

from crlp.runtime import require

require("pyomo")

from crlp.interfaces.pyomo.solver import CRLP

__all__ = ["CRLP"]
