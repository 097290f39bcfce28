"""Model, solution and map files."""

from crlp.formats.errors import FormatError, FormatWarning
from crlp.formats.model_file import read, write

__all__ = ["FormatError", "FormatWarning", "read", "write"]
