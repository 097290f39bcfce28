"""Drop-ins for SciPy's solvers."""

from crlp.interfaces.scipy.linear import linprog
from crlp.interfaces.scipy.mixed import milp

__all__ = ["linprog", "milp"]
