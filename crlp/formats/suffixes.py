"""What the name of a model file says."""

import re
from pathlib import Path

from crlp.formats.errors import FormatError
from crlp.formats.text import FilePath

_KINDS = {"lp": "lp", "mps": "mps", "qps": "mps", "dat-s": "sdpa", "sdpa": "sdpa"}
_SUFFIXES = re.compile(rf"(?i)(?:\.({'|'.join(_KINDS)}))?(?:\.(?:gz|bz2|xz))?$")


def stem(path: FilePath) -> str:
    """The file's name without the suffixes of its format and compression."""
    return _SUFFIXES.sub("", Path(path).name)


def kind_for(path: FilePath) -> str:
    """The format that a name asks for, "lp", "mps" or "sdpa"."""
    found = _SUFFIXES.search(Path(path).name.lower())
    if not (found and found[1]):
        raise FormatError(
            f"{path}: the name must end in .mps or .lp, or in .dat-s for SDPA, "
            "then perhaps .gz, .bz2 or .xz"
        )
    return _KINDS[found[1]]
