"""HiGHS's solution file: raw (style 0), pretty (1) or sparse (4). Styles 2 and 3 are glpsol's."""

import re

from crlp.formats.errors import FormatError
from crlp.formats.solutions.listing import Listing, by_name, number

_OLD_RAW = re.compile(r"\d+ \d+ : Number of columns")


def recognises(text: str) -> bool:
    return text.startswith(("Model status", "Columns\n")) or bool(_OLD_RAW.match(text))


def verdict(text: str) -> str:
    if _OLD_RAW.match(text):
        raise FormatError("this is HiGHS's old raw style (-1); write it with style 0")
    return re.findall(r"(?m)^Model status[:\n]\s*(.+)", text)[0].strip()


def parse(text: str) -> Listing:
    found = re.search(r"(?m)^Objective (?:value: *)?(\S+)", text)
    objective = number(found[1], "the objective") if found else None
    if text.startswith("Columns"):
        cols, _, rows = text.partition("\nModel status")[0].partition("\nRows\n")
        return Listing(_table(cols.partition("\n")[2], "Primal"), _table(rows, "Dual"), objective)
    primal, _, dual = text.partition("# Dual solution values")
    return Listing(_block(primal, "Columns"), _block(dual, "Rows"), objective)


def _block(text: str, title: str) -> dict[str, float] | None:
    start = re.search(rf"(?m)^# {title} -?(\d+)( sparse)? *$", text.partition("# Basis")[0])
    if not start:
        return None
    lines = text[start.end() :].split("\n")[1 : int(start[1]) + 1]
    if len(lines) < int(start[1]):
        raise FormatError("the solution is cut off")
    return by_name((words[0], words[1]) for words in map(str.split, lines))


def _table(text: str, title: str) -> dict[str, float] | None:
    """A column of the pretty style. Cells may be blank, so they are found by their right edge."""
    head, *lines = text.strip("\n").split("\n")
    edge = head.index(title) + len(title)
    if not all(line[edge - 1 : edge].strip() for line in lines):
        return None
    return by_name((line.split()[-1], line[:edge].split()[-1]) for line in lines)
