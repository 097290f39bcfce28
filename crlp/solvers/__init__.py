"""One adapter for each solver."""

import sys
from typing import Any


def __getattr__(name: str) -> Any:
    # Release 0.1.0 exported these from here too.
    if name in ("check", "linprog", "solve"):
        return getattr(sys.modules["crlp"], name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
