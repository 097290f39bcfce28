"""Model, solution and map files."""

from crlp.formats.errors import FormatError, FormatWarning
from crlp.formats.reading import read
from crlp.formats.writing import write

__all__ = ["FormatError", "FormatWarning", "read", "write"]
