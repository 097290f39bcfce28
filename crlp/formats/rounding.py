"""What the doubles of a model miss of its file, and what a file misses of a model."""

import re
from typing import Any

import numpy as np

from crlp.model import HUGE_BOUND, LinearProgram
from crlp.model.linear import unstated_doubles
from crlp.model.stated import Terms

_PARTS = ("A", "c", "offset", "row_lower", "row_upper")  # as in kernel/formats/rounding.h
_MARK = "crlp rounded some numbers of this model"
_WRITTEN_ROUNDED = "numbers were rounded when this file was written"
# A number that has room for over 15 digits, or is so small that a double has fewer.
_LONG_NUMBER = re.compile(
    r"(?<![\w.])(?=[\d.]{16}|[\d.]+[eEdD]-\d{3})(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?", re.ASCII
)


def stated_sums(parts: dict[str, Any]) -> dict[str, Terms]:
    """The terms of each entry that the reader added up, or that has constants to be moved into it.

    A rounded sum s of a and b is corrected by adding the terms a, b and -s to the stored entry.
    """
    records = parts["sums"].reshape(-1, 6)
    moved_rows, constants = parts["moved"]
    stated = {}
    for number, part in enumerate(_PARTS if len(records) or len(constants) else ()):
        own = records[(records[:, 0] == number) & (records[:, 2] < max(len(parts["c"]), 1))]
        rows, cols = own[:, 1:3].T.astype(np.int64)
        places = np.tile(rows * len(parts["c"]) + cols if part == "A" else rows + cols, 3)
        values = np.concatenate([own[:, 3], own[:, 4], -own[:, 5]])
        if part.startswith("row"):
            places, values = np.append(places, moved_rows), np.append(values, -constants)
        if not len(places):
            continue
        distinct = np.unique(places)
        stored = _entries(parts[part], distinct)
        finite = np.isfinite(stored)
        kept = np.isin(places, distinct[finite])
        stated[part] = Terms(
            np.append(places[kept], distinct[finite]), np.append(values[kept], stored[finite])
        )
    return stated


def _entries(numbers: Any, places: Any) -> Any:
    """Of a matrix, a vector or a single number."""
    if np.ndim(numbers) == 2:
        return numbers[np.divmod(places, numbers.shape[1])]
    return np.atleast_1d(numbers)[places]


def difference_from_file(parts: dict[str, Any]) -> str:
    """The first reason why the model may not mean what its file says, if there is one."""
    for line, word in parts["long_numbers"]:
        if rounded := _rounded(word):
            return _on_line(line, word, rounded)
    if parts["huge_bound_of"]:
        return f"a bound of {parts['huge_bound_of']} is beyond 1e20, and counts as infinite"
    if parts["written_rounded"]:
        return _WRITTEN_ROUNDED
    if parts["more_long_numbers"]:
        return "numbers with over 15 digits may have been rounded to doubles"
    return ""


def difference_from_text(text: str, without_comments: str) -> str:
    """The same for a file that is held whole."""
    exact = set[str]()
    for found in _LONG_NUMBER.finditer(without_comments):
        word, is_zero = found[0], not found[1].strip("0.")
        if word not in exact and not is_zero and (rounded := _rounded(word)):
            return _on_line(without_comments.count("\n", 0, found.start()) + 1, word, rounded)
        exact.add(word)
    return _WRITTEN_ROUNDED if _MARK in text else ""


def decimal_taken_for_fraction(lp: LinearProgram) -> str:
    """A reader notices only long numbers. But 0.0196078431372549 is short, and means 1/51."""
    from crlp.model.meaning import meaning, short_decimal

    for number in unstated_doubles(lp).tolist() if lp.file else ():
        decimal = short_decimal(number)
        if decimal is not None and decimal != meaning(number):
            return f"{lp.file}: {decimal} was rounded to {meaning(number)}"
    return ""


def _on_line(line: int, word: str, rounded: str) -> str:
    return f"line {line}: {word[:40]}{'...' * (len(word) > 40)} was rounded to {rounded}"


def _rounded(word: str) -> str:
    """What the double of this number means, if that is another number. The word is not zero."""
    from decimal import Decimal

    from crlp.model.meaning import meaning

    text = word.lower().replace("d", "e")
    double = float(text)
    if not np.isfinite(double) or (double != 0 and Decimal(text) == meaning(double)):
        return ""
    return shown if len(shown := str(meaning(double))) <= 40 else f"the double {double!r}"


def header(kind: str) -> bytes:
    """The comment by which a file of this kind says that it is rounded."""
    return (b"\\" if kind == "lp" else b"*") + f" {_MARK}\n".encode()


def lost_in_writing(lp: LinearProgram) -> list[str]:
    """A note, if the model has kept integers or fractions that its doubles do not mean."""
    kept = {part: terms for part, terms in lp.stated.items() if terms.values.dtype == object}
    if not kept:
        return []
    from crlp.model.meaning import meaning

    for part, terms in kept.items():
        if not len(terms.places):
            continue
        doubles = _entries(getattr(lp, part), terms.places).tolist()
        for value, double in zip(terms.values, doubles, strict=True):
            is_infinite = part.endswith(("lower", "upper")) and abs(double) >= HUGE_BOUND
            if is_infinite or meaning(value) != meaning(double):
                return [
                    f"{part} has numbers that a double cannot hold, and they are rounded; for an "
                    "exact answer, solve the model itself in Python and not this file"
                ]
    return []
