"""The loops over nonzeros and over the bytes of a file, in C++ and with the GIL released."""

import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path


def _installed_folder() -> str:
    """In a clone this source hides an installed crlp, which alone has the compiled module."""
    source = Path(__file__).parent
    advice = f"run `pip install .` in {source.parents[1]}, or start Python in another folder"
    folders = [str(Path(entry, "crlp", "kernel")) for entry in sys.path]
    if not (found := PathFinder.find_spec("_native", folders)):
        raise ImportError(f"this is crlp's source, and its kernel is not compiled; {advice}")
    installed = Path(str(found.origin)).parent
    if (installed / "_native.pyi").read_text("utf-8") != (source / "_native.pyi").read_text(
        "utf-8"
    ):
        raise ImportError(f"the kernel in {installed} is of another version of crlp; {advice}")
    return str(installed)


if not find_spec("crlp.kernel._native"):
    __path__.append(_installed_folder())

from crlp.kernel import _native as native  # noqa: E402

__all__ = ["native"]
