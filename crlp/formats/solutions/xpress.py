"""Xpress's .slx file. It states no status, and has duals with the flag "d"."""

import re

from crlp.formats.errors import FormatError
from crlp.formats.solutions.listing import Listing, by_name


def recognises(text: str) -> bool:
    return bool(re.match(r"NAME\b.*(\n\s*([CSDR]\s+\S+[ \t]+\S|ENDATA)|\Z)", text))


def verdict(text: str) -> str:
    return ""


def parse(text: str) -> Listing:
    body, ended, _ = text.partition("\nENDATA")
    if not ended:
        raise FormatError("the solution ends before ENDATA, so it is cut off")
    lines = [line.split() for line in body.split("\n")[1:] if line.strip()]
    values, duals = (by_name((n, v) for kind, n, v in lines if kind == key) for key in "CD")
    return Listing(values, duals or None)
