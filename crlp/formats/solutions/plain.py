"""Lines of a name and a value, as Gurobi and SCIP write them."""

import re

from crlp.formats.errors import FormatError
from crlp.formats.solutions.listing import Listing, by_name, number

_STATUS = re.compile(r"(?im)^[ \t]*(?:#[ \t]*)?solution status[ \t]*:(.*)")


def recognises(text: str) -> bool:
    return True


def verdict(text: str) -> str:
    found = _STATUS.search(text)
    return found[1].strip() if found else ""


def parse(text: str) -> Listing:
    objective, pairs = None, []
    for place, line in enumerate(map(str.strip, text.split("\n")), 1):
        if found := re.fullmatch(r"(?i)(?:#\s*)?(?:objective value\s*[:=]|=obj=)\s*(\S+)", line):
            objective = number(found[1], "the objective")
        elif (
            line and not line.startswith(("#", "no solution available")) and not _STATUS.match(line)
        ):
            words = re.sub(r"\(obj:.*\)$", "", line).split()
            if len(words) != 2:
                raise FormatError(f"line {place}: expected a name and a value, not {line[:60]!r}")
            pairs.append((words[0], words[1]))
    if not pairs and objective is None:
        raise FormatError("the file holds no solution")
    return Listing(by_name(pairs), None, objective)
