"""What the machine offers: processors, memory and optional packages."""

import importlib
import os
import re
import sys
from contextlib import suppress
from pathlib import Path
from types import ModuleType

GRANTED_BYTES = 2**26  # these need no look at the limits, which takes a millisecond

_EXTRAS = {
    **{name: name for name in ("cvxopt", "cvxpy", "linopy", "pulp", "pyomo")},
    **{
        "pynauty": "nauty",
        "igraph": "bliss",
        "matplotlib": "plot",
        "clarabel": "convex",
        "scs": "convex",
    },
}


def require(module: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != package:
            raise
        extra = _EXTRAS.get(package, "study")
        name = {"yaml": "pyyaml"}.get(package, package)
        raise ModuleNotFoundError(
            f"this needs {name}, from crlp's extra [{extra}]. Install it with: pip install {name}",
            name=package,
        ) from None


def processors() -> int:
    """The number of processors that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count(threads: int | None = None) -> int:
    """Threads for the kernel: the argument, else CRLP_THREADS, else the processors, up to 8."""
    setting = os.environ.get("CRLP_THREADS") if threads is None else threads
    if setting is None or setting == "":
        # The loops are bound by memory, which more threads than this do not feed faster.
        return min(processors(), 8)
    if not str(setting).isdecimal() or not 1 <= int(setting) <= 1024:
        source = "CRLP_THREADS" if threads is None else "threads"
        raise ValueError(f"{source} must be a whole number from 1 to 1024, not {setting!r}")
    return int(setting)


def memory_bytes() -> int:
    """The memory that this process may fill: the machine's, or less under a limit."""
    if sys.platform == "win32":
        import ctypes

        kibibytes = ctypes.c_ulonglong(2**23)  # 8 GiB, where the firmware does not say
        ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kibibytes))
        return 1024 * kibibytes.value
    import resource

    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"), *cgroup_limits()]
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    return min(limits if address_space == resource.RLIM_INFINITY else [*limits, address_space])


def fits_in_memory(needed: float) -> bool:
    return needed <= GRANTED_BYTES or needed <= memory_bytes()


def check_memory(needed: float, what: str, advice: str = "") -> None:
    """Refuse, before it is allocated, what needs more bytes than this process may fill."""
    if not fits_in_memory(needed):
        raise MemoryError(
            f"{what} would need about {needed / 2**30:,.1f} GiB, "
            f"but there are only {memory_bytes() / 2**30:,.1f} GiB of memory{advice}"
        )


def reason_for(error: MemoryError) -> str:
    """Python gives none, and libraries in C++ give the name of a class."""
    text = "" if "bad_alloc" in str(error) else str(error)
    return text if "memory" in text else f"out of memory. {text}".removesuffix(". ")


def cgroup_limits(root: Path = Path("/")) -> list[int]:
    """The memory limits of this process's control group and of all above it, in versions 1 and 2.

    Slurm and systemd put the limit on a group in between, and a container sees only a part.
    """
    try:
        groups, mounts = (
            (root / "proc/self" / name).read_text() for name in ("cgroup", "mountinfo")
        )
    except OSError:
        return []
    limits = []
    for kind, name, group_pattern, mount_pattern in (
        ("cgroup2", "memory.max", "", ""),
        ("cgroup", "memory.limit_in_bytes", r"[^:]*\bmemory\b[^:]*", r".*\bmemory\b"),
    ):
        group = re.search(rf"(?m)^\d+:{group_pattern}:(.*)", groups)
        mount = re.search(rf"(?m)^(?:\S+ ){{3}}(\S+) (\S+) .* - {kind} \S+ {mount_pattern}", mounts)
        if not (group and mount):
            continue
        own = Path(group[1])
        below = own.relative_to(mount[1]) if own.is_relative_to(mount[1]) else Path()
        for folder in (below, *below.parents):
            with suppress(OSError, ValueError):  # absent, or "max"
                limits.append(int((root / mount[2].lstrip("/") / folder / name).read_text()))
    return limits
