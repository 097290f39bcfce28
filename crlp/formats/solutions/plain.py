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
    words_of = _own_words if text.startswith("# crlp solution") else _other_words
    objective, pairs = None, []
    for place, line in enumerate(text.split("\n"), 1):
        words = words_of(line)
        if not words and (found := _OBJECTIVE.fullmatch(line.strip())):
            objective = number(found[1], "the objective")
        elif len(words) == 2:
            pairs.append((words[0], words[1]))
        elif words:
            shown = line.strip()[:60]
            raise FormatError(f"line {place}: expected a name and a value, not {shown!r}")
    if not pairs and objective is None:
        raise FormatError("the file holds no solution")
    return Listing(by_name(pairs), None, objective)


def _own_words(line: str) -> list[str]:
    """A comment has none. A name may hold spaces or start with #; our comments start with `# `."""
    words = line.strip().rsplit(maxsplit=1)
    if not words or not words[0].startswith("#"):
        return words
    is_comment = line.startswith("# ") and words[0] != "#"
    return words if _NUMBER.fullmatch(words[-1]) and not is_comment else []


def _other_words(line: str) -> list[str]:
    """A line that gives no value has none."""
    line = line.strip()
    is_remark = line.startswith(("#", "no solution available"))
    if is_remark or _STATUS.match(line) or _OBJECTIVE.fullmatch(line):
        return []
    return re.sub(r"\(obj:.*\)$", "", line).split()
