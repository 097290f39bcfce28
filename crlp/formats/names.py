"""Which names a model file can hold, so that this reader and the others all take them as names."""

import re
from collections.abc import Sequence

import numpy as np

from crlp.formats.encoding import ALTERED
from crlp.model import LinearProgram

# Each pattern finds a fault in names that are joined, and also surrounded, by line ends.
_FAULTS = {
    "mps": (
        rf"[^\S\n]|[{ALTERED}\ud800-\udfff]",
        r"\n(?:[\n*$]|(?:[+-]|'marker')\n)",
    ),
    "lp": (
        r"[^\nA-Za-z0-9_!\"#$%&(),.?@'~{}]",
        r"\n(?:[\n\d.]|crlp_|(?:inf|infinity|nan|free|end|s\.?t\.?|subject|such|bounds?|sos[12]?"
        r"|bin|binary|binaries|gen|generals?"
        r"|int(?:egers?)?|semis?|(?:max|min)(?:imi[sz]e|imum)?)\n)",
    ),
}
# HiGHS takes a line of an MPS file that starts with one of these for a heading.
_HEADINGS = r"\n(?:name|objsense|qsection|qcmatrix|csection)\n"
_LONGEST = {"mps": 159, "lp": 201}  # in bytes; Clp overruns a buffer with a longer name in MPS
_ROLES = ("obj", "Obj", "RHS_V", "RANGE", "BOUND")


def writable(lp: LinearProgram, kind: str) -> tuple[LinearProgram, str, list[str]]:
    """`lp` without the names that the format `kind` cannot hold, a prefix that makes the writer's
    own names differ from all others, and a note for each loss."""
    notes, spare = [], ""
    taken: list[set[str]] = []
    for key, what in (("row_names", "rows"), ("col_names", "columns")):
        if not (names := getattr(lp, key)):
            continue
        distinct = set(names)
        faults = _FAULTS[kind] + ((_HEADINGS,) if (kind, what) == ("mps", "columns") else ())
        clash = (kind, what) == ("lp", "rows") and _halves_clash(lp, names, distinct)
        if len(distinct) < len(names) or clash or not _legal(names, faults, _LONGEST[kind]):
            lp = lp._derive(**{key: None})
            notes.append(f"the format cannot hold the names of the {what}, so they are numbered")
        else:
            taken.append(distinct)
    while any(spare + role in names for role in _ROLES for names in taken):
        spare += "_"
    return lp, spare, notes


def _legal(names: Sequence[str], faults: Sequence[str], longest: int) -> bool:
    joined = "\n".join(["", *names, ""])
    if re.search(faults[0], joined) or any(re.search(f, joined.lower()) for f in faults[1:]):
        return False
    ends = np.flatnonzero(np.frombuffer(joined.encode(), np.uint8) == ord("\n"))
    return len(ends) == len(names) + 1 and np.diff(ends).max() <= longest + 1


def is_two_sided(lp: LinearProgram) -> np.ndarray:
    """The rows that an LP file splits into NAMElo and NAMEup."""
    lower, upper = lp.row_lower, lp.row_upper
    differ = (lower != upper) | (np.signbit(lower) != np.signbit(upper))
    return differ & np.isfinite(lower) & np.isfinite(upper)


def _halves_clash(lp: LinearProgram, names: Sequence[str], distinct: set[str]) -> bool:
    split = np.flatnonzero(is_two_sided(lp)).tolist()
    return any(names[i] + end in distinct for i in split for end in ("lo", "up"))


def title(name: str) -> str:
    """The model's name as one short word."""
    return re.sub(rf"[\s\0-\x1f\x7f*${ALTERED}\ud800-\udfff]", "_", name[:38]) or "model"


def unescaped(names: Sequence[str]) -> tuple[str, ...]:
    """Xpress writes x[1] as x@5B1@5D, and puts @_ before a name that is a keyword."""

    def letters(found: re.Match[str]) -> str:
        return bytes.fromhex(found[0].replace("@", "")).decode(errors="replace")

    return tuple(re.sub("(?:@[0-9A-F]{2})+", letters, name.removeprefix("@_")) for name in names)
