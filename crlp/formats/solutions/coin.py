"""The solution file of Clp and Cbc. It has rows, and so duals, with `-printingOptions all`."""

import re

from crlp.formats.solutions.listing import Listing, by_name, number

_HEADER = re.compile(r"(.*?) - objective value +(\S+)")


def recognises(text: str) -> bool:
    return bool(_HEADER.match(text))


def verdict(text: str) -> str:
    return _HEADER.findall(text.partition("\n")[0])[0][0]


def parse(text: str) -> Listing:
    first, *rest = text.split("\n")
    # Each line: perhaps ** for a violated bound, then the index, name, value and dual value.
    lines = [line.replace("**", " ").split() for line in rest if line.strip()]
    restart = next((k for k in range(1, len(lines)) if lines[k][0] == "0"), 0)
    return Listing(
        by_name((line[1], line[2]) for line in lines[restart:]),
        by_name((line[1], line[3]) for line in lines[:restart]) if restart else None,
        number(_HEADER.findall(first)[0][1], "the objective"),
    )
