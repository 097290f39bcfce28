"""Solution files: one module for each format, recognised by content.

A module has `recognises`, `verdict`, which gives the status as the solver states it, and `parse`.
"""

from dataclasses import replace

from crlp.formats.errors import FormatError
from crlp.formats.packing import MAX_BYTES
from crlp.formats.solutions import coin, cplex, csdp, glpk, gurobi, highs, own, plain, xpress
from crlp.formats.solutions.listing import Listing, status_in
from crlp.formats.solutions.own import write_solution
from crlp.formats.text import FilePath, display_name, read_text
from crlp.model import CLAIMS

__all__ = ["read_solution", "write_solution"]

_FORMATS = (gurobi, own, cplex, xpress, highs, glpk, coin, csdp, plain)
_DAMAGE = (AttributeError, LookupError, RecursionError, SyntaxError, TypeError, ValueError)


def read_solution(path: FilePath, max_bytes: int = MAX_BYTES) -> Listing:
    """Read what HiGHS, glpsol, Clp, Cbc, Gurobi, CPLEX, Xpress, SCIP, CSDP or crlp wrote."""
    text = read_text(path, max_bytes).strip()
    try:
        return _listing(text)
    except FormatError as error:
        raise FormatError(f"{display_name(path)}: {error}") from None
    except _DAMAGE as error:
        message = f"{display_name(path)}: the solution is cut off or damaged ({error})"
        raise FormatError(message) from None


def _listing(text: str) -> Listing:
    if not text:
        raise FormatError("the file is empty")
    module = next(module for module in _FORMATS if module.recognises(text))
    words = module.verdict(text)
    status = status_in(words)
    message = f"the solver says: {words}" if words and status != "optimal" else ""
    try:
        return replace(module.parse(text), status=status, message=message)
    except _DAMAGE:
        if status in CLAIMS:
            raise
        return Listing(status=status, message=message)  # whatever else a failed run left behind
