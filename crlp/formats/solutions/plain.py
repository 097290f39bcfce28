"""Lines of a name and a value, as Gurobi, SCIP and crlp write them."""

import re

from crlp.formats.errors import FormatError
from crlp.formats.solutions.listing import Listing, by_name, number

_STATUS = re.compile(r"(?im)^[ \t]*(?:#[ \t]*)?solution status[ \t]*:(.*)")
_OBJECTIVE = re.compile(r"(?i)(?:#\s*)?(?:objective value\s*[:=]|=obj=)\s*(\S+)")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def recognises(text: str) -> bool:
    return True


def verdict(text: str) -> str:
    found = _STATUS.search(text)
    return found[1].strip() if found else ""


def parse(text: str) -> Listing:
    if text.startswith("# crlp solution"):
        return _parse_own(text)
    objective, pairs, commented = None, [], {}
    for place, line in enumerate(map(str.strip, text.split("\n")), 1):
        words = re.sub(r"\(obj:.*\)$", "", line).split()
        if found := _OBJECTIVE.fullmatch(line):
            objective = number(found[1], "the objective")
        elif line.startswith("#"):
            if len(words) == 2 and _NUMBER.fullmatch(words[1]):
                commented[words[0]] = float(words[1])
        elif line and not line.startswith("no solution available") and not _STATUS.match(line):
            pairs.append(_pair(words, place))
    return _listing(pairs, objective, commented)


def _parse_own(text: str) -> Listing:
    """Here a name may hold spaces, and only `# ` at the very start of a line begins a comment."""
    objective, pairs = None, []
    for place, line in enumerate(text.split("\n"), 1):
        if line.startswith("# ") and not _NUMBER.fullmatch(line[2:]):
            if found := _OBJECTIVE.fullmatch(line.strip()):
                objective = number(found[1], "the objective")
            continue
        words = line.strip().rsplit(maxsplit=1)
        if words and (not words[0].startswith("#") or _NUMBER.fullmatch(words[-1])):
            pairs.append(_pair(words, place))
    return _listing(pairs, objective, {})


def _pair(words: list[str], place: int) -> tuple[str, str]:
    if len(words) != 2:
        line = " ".join(words)[:60]
        raise FormatError(f"line {place}: expected a name and a value, not {line!r}")
    return words[0], words[1]


def _listing(
    pairs: list[tuple[str, str]], objective: float | None, commented: dict[str, float]
) -> Listing:
    if not pairs and not commented and objective is None:
        raise FormatError("the file holds no solution")
    return Listing(by_name(pairs), None, objective, commented=commented)
