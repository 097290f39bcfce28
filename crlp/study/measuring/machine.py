"""The hardware and the versions that a measurement was made with."""

import platform
import re
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from crlp.runtime import memory_bytes, processors

_PACKAGES = ("crlp", "numpy", "scipy", "highspy", "cvxopt", "pynauty", "igraph")


def describe_machine() -> dict[str, str]:
    processor = platform.machine()
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            processor = found[1]
    versions = [f"Python {platform.python_version()}"]
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{package} {metadata.version(package)}")
    memory = f"{memory_bytes() / 2**30:.0f} GiB"
    return {
        "hardware": f"{processor}; {processors()} processors; {memory}; {platform.system()}",
        "software": "; ".join(versions),
    }
