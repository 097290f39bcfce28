"""Drop-ins for SciPy's solvers."""

from crlp.interfaces.scipy.linear import linprog

__all__ = ["linprog"]
