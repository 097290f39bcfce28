"""glpsol's solution files: the exact one of -w, and the printed report of -o."""

import re

from crlp.formats.errors import FormatError
from crlp.formats.solutions.listing import Listing, by_name, number


def recognises(text: str) -> bool:
    return text.startswith(("c Problem:", "Problem:", "s bas ", "s ipt ", "s mip "))


def verdict(text: str) -> str:
    found = re.search(r"(?m)^(?:c )?Status: +(.*)", text)
    return found[1] if found else ""


def parse(text: str) -> Listing:
    if not text.endswith(("e o f", "End of output")):
        raise FormatError("the solution is cut off")
    if text.startswith("Problem:"):
        rows, _, cols = text.partition("Column name")
        values = by_name((name, fields[0]) for name, fields in _report_table(cols))
        duals = by_name((name, fields[1]) for name, fields in _report_table(rows))
        return Listing(values, duals)

    lines = [line.split() for line in text.split("\n") if line]
    summary = next(line for line in lines if line[0] == "s")
    has_duals = summary[1] != "mip"
    return Listing(
        [number(w[-1 - has_duals], f"column {w[1]}") for w in lines if w[0] == "j"],
        [number(w[-1], f"row {w[1]}") for w in lines if w[0] == "i"] if has_duals else None,
        number(summary[-1], "the objective"),
    )


def _report_table(text: str) -> list[tuple[str, tuple[str, str]]]:
    """Each name with its activity and marginal. A long name pushes them to the next line."""
    table = []
    for found in re.finditer(r"(?m)^ *\d+ (\S+)(?:\n.*|.*)", text):
        line = found[0].rpartition("\n")[2]
        marginal = line[64:].strip()
        table.append((found[1], (line[23:36].strip(), "0" if marginal in "< eps" else marginal)))
    return table
