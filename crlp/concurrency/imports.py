"""Tells a child process where its parent found each module.

`sys.path` does not tell. It may have changed since, and in a notebook it holds "", which follows
`os.chdir` into a folder where the user may have a numpy.py.
"""

import inspect
import os
import sys
from pathlib import Path

_FLAGS = {"ignore_environment": "-E", "no_user_site": "-s", "dont_write_bytecode": "-B"}


def flags() -> list[str]:
    """With -P, the folder of the child's program is not searched."""
    return ["-P", *(flag for name, flag in _FLAGS.items() if getattr(sys.flags, name))]


def environment() -> dict[str, str]:
    """The parent's, but the child starts with only those folders that the parent searches too."""
    known = set(map(Path, search_path()))
    listed = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    kept = [folder for folder in listed if Path(folder) in known]
    return {**os.environ, "PYTHONPATH": os.pathsep.join(kept)}


def search_path() -> list[str]:
    """For what the parent has not imported."""
    return [entry for entry in sys.path if isinstance(entry, str) and Path(entry).is_absolute()]


def folders() -> dict[str, str]:
    """For each top-level module or package that was imported from a file, the folder it is in."""
    found = {}
    for name, module in sys.modules.copy().items():
        # A lazy module would load if it were asked in the usual way.
        spec = None if "." in name else inspect.getattr_static(module, "__spec__", None)
        if spec is not None and getattr(spec, "has_location", False) and spec.name == name:
            is_package = spec.submodule_search_locations is not None
            found[name] = str(Path(spec.origin).absolute().parents[1 if is_package else 0])
    return found
