"""Which names a model file can hold, so that this reader and the others all take them as names."""

import re
from collections.abc import Sequence
from string import ascii_letters, digits

import numpy as np

from crlp.formats.encoding import ALTERED
from crlp.model import LinearProgram

_FORBIDDEN = {
    "mps": rf"[^\S\n]|[{ALTERED}\ud800-\udfff]",
    "lp": r"[^\nA-Za-z0-9_!\"#$%&(),.?@'~{}]",
}
_USUAL = f"\n_(),.{ascii_letters}{digits}".encode()
_NOT_FIRST = {"mps": b"\n*$", "lp": b"\n.0123456789"}
_MPS_WORDS = "+ - 'marker'"
_LP_WORDS = """inf infinity nan free end st st. s.t s.t. subject such bound bounds bin binary
binaries gen general generals int integer integers semi semis sos sos1 sos2 max maximize
maximise maximum min minimize minimise minimum crlp_constant crlp_no_rows"""
_KEYWORDS = {
    ("mps", "rows"): _MPS_WORDS,
    # HiGHS takes a line that starts with one of these for a heading.
    ("mps", "columns"): f"{_MPS_WORDS} name objsense qsection qcmatrix csection",
    ("lp", "rows"): _LP_WORDS,
    ("lp", "columns"): _LP_WORDS,
}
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
        clash = (kind, what) == ("lp", "rows") and _halves_clash(lp, names, distinct)
        if len(distinct) < len(names) or clash or not _legal(names, kind, what):
            lp = lp.derive(**{key: None})
            notes.append(f"the format cannot hold the names of the {what}, so they are numbered")
        else:
            taken.append(distinct)
    while any(spare + role in names for role in _ROLES for names in taken):
        spare += "_"
    return lp, spare, notes


def _legal(names: Sequence[str], kind: str, what: str) -> bool:
    """Work on each name in Python would take longer than writing the file, so this uses arrays."""
    joined = "\n".join(["", *names, ""])
    unusual = joined.encode(errors="surrogatepass").translate(None, _USUAL)
    if re.search(_FORBIDDEN[kind], unusual.decode(errors="surrogatepass")):
        return False
    letters = np.frombuffer(joined.encode().lower(), np.uint8)
    ends = np.flatnonzero(letters == ord("\n"))
    if len(ends) > len(names) + 1 or np.diff(ends).max() > _LONGEST[kind] + 1:
        return False
    first = letters[ends[:-1] + 1]
    if np.isin(first, list(_NOT_FIRST[kind]), kind="table").any():
        return False
    keywords = _KEYWORDS[kind, what].split()
    starts = [int.from_bytes(f"{word}\n"[:2].encode()) for word in keywords]
    suspects = np.isin(256 * first.astype(int) + letters[ends[:-1] + 2], starts, kind="table")
    return {names[k].lower() for k in np.flatnonzero(suspects).tolist()}.isdisjoint(keywords)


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
