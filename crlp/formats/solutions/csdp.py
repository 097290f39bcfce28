"""CSDP's solutions: a line with the variables, then the entries of the slack and of the dual."""

import re

import numpy as np

from crlp.formats.errors import FormatError
from crlp.formats.solutions.listing import Listing, number

_DUAL = 2  # the first number of such a line


def recognises(text: str) -> bool:
    return re.match(r"[-+.\d][^\n]*\s+[12](?:[ \t]+\d+){3}[ \t]+\S+[ \t]*(\n|$)", text) is not None


def verdict(text: str) -> str:
    return ""


def parse(text: str) -> Listing:
    first, *lines = text.split("\n")
    values = [number(word, f"variable {k}") for k, word in enumerate(first.split(), 1)]
    entries = np.loadtxt(lines, ndmin=2, comments=None)
    if entries.shape[1] != 5 or not np.isfinite(entries).all():
        raise FormatError("an entry of a matrix is not five finite numbers")
    return Listing(values, dual_entries=entries[entries[:, 0] == _DUAL, 1:])
