"""Edge lists, as text files and spreadsheets hold them."""

import csv
import re
import shlex
import unicodedata
import warnings
from decimal import Decimal

from crlp.formats.errors import FormatError, FormatWarning
from crlp.formats.text import FilePath, display_name, read_text

_HEADING = re.compile(
    r"(source|target|src|dst|from|to|head|tail|start|end)([ _]?(node|vertex|id))*"
    r"|(node|vertex|person|friend|user|name|id)[ _]?[12ab]?",
    re.I,
)
_ERROR_CELL = r"#(N/A|NV|[A-Z/0]+[!?])"
_SKIPPED = rf'\s*((?!{_ERROR_CELL})#|%|//|"?sep=."?\s*$)'
_NO_NAME = re.compile(rf"{_ERROR_CELL}|[-–?.]*|<?[-=]+>|→")
_MOST_TITLES = 10
_HEAD = 100_000  # letters, within which a format shows itself
_OTHER_FORMATS = {"Matrix Market": r"\A%%MatrixMarket", "DIMACS": r"(?m)^p +\w+ +\d+ +\d+[ \t]*$"}
_ENDS = (["source", "target"], ["src", "dst"], ["from", "to"])
_NUMERIC = re.compile(r"[+-]?\d+([.,]\d*)?(e[+-]?\d+)?", re.I)


def read_edges(path: FilePath) -> list[tuple[str, str]]:
    """One edge a line: two names, set apart by a tab, semicolon, comma, bar or spaces.

    `#` and `%` start a comment. A line of headings is skipped, with any title above it, if its
    words are usual ones (source, target, from, to, ...) or stand above numbers. Empty columns on
    the left are skipped too. Further columns get a warning, as do names that differ only in case.
    """
    name, text = display_name(path), unicodedata.normalize("NFC", read_text(path))
    for kind, sign in _OTHER_FORMATS.items():
        if re.search(sign, text[:_HEAD]):
            raise FormatError(f"{name}: this is a {kind} file; keep only the two ends of each edge")
    lines = [
        (number, re.sub(r"\s#(\s.*)?$", "", line).rstrip().strip(" "))
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(' \t,;|"') and not re.match(_SKIPPED, line)
    ]
    separator = next((s for s in "\t;,|" if lines and s in _unquoted(lines[-1][1])), None)
    rows = []
    for number, line in lines:
        try:
            rows.append((number, _fields(line, separator)))
        except (csv.Error, ValueError) as error:
            raise FormatError(f"{name}: line {number}: {error}") from None
    rows = _from_named_ends(rows)
    rows = _without_margin(rows[_first_edge([fields for _, fields in rows]) :])
    if not rows:
        raise FormatError(f"{name}: the file holds no edges")
    width = len(rows[-1][1])
    for number, fields in rows:
        if len(fields) < 2 or any(map(_NO_NAME.fullmatch, fields[:2])) or len(fields) != width:
            raise FormatError(
                f"{name}: line {number}: expected two names, in as many columns as on the last "
                f"line, but found {fields}; start a title or a note with #"
            )
    if width > 2:
        warnings.warn(f"{name}: columns after the second are ignored", FormatWarning, stacklevel=2)
    edges = [(_name(fields[0]), _name(fields[1])) for _, fields in rows]
    spellings: dict[str, str] = {}
    for vertex in (vertex for edge in edges for vertex in edge):
        if (other := spellings.setdefault(vertex.casefold(), vertex)) != vertex:
            note = f"{other!r} and {vertex!r} differ only in case, and are taken as two vertices"
            warnings.warn(f"{name}: {note}", FormatWarning, stacklevel=2)
            break
    return edges


def _from_named_ends(rows: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    """Gephi and pandas put a column of numbers before those that are headed source and target."""
    for k, (_, fields) in enumerate(rows[:_MOST_TITLES]):
        words = [field.lower() for field in fields]
        for first in range(1, len(words) - 1):
            if words[first : first + 2] in _ENDS:
                return [(number, fields[first:]) for number, fields in rows[k:]]
    return rows


def _margin(fields: list[str]) -> int:
    return next((k for k, field in enumerate(fields) if field), 0)


def _without_margin(rows: list[tuple[int, list[str]]]) -> list[tuple[int, list[str]]]:
    """Without the columns on the left that are empty in every row."""
    margin = min((_margin(fields) for _, fields in rows), default=0)
    return [(number, fields[margin:]) for number, fields in rows]


def _first_edge(rows: list[list[str]]) -> int:
    """How many rows to skip: a line of headings, and the title and notes above it."""
    margin = _margin(rows[-1]) if rows else 0
    body = [fields[margin:] for fields in rows]
    for k, fields in enumerate(body[:_MOST_TITLES]):
        edges = body[k + 1 :]
        # A line of two words above may be a title, or an edge. Then there must be no doubt.
        alike = [line for line in body[:k] if len(line) == len(body[-1])]
        clear = all(map(_HEADING.fullmatch, fields[:2])) or not alike
        if clear and _is_heading(fields, edges) and not any(_is_used(t, edges) for t in alike):
            return k + 1
    return 0


def _is_used(first: list[str], rest: list[list[str]]) -> bool:
    """Whether one of the first two words comes up again, as the name of a vertex would."""
    return any(word in fields for fields in rest for word in first[:2])


def _name(word: str) -> str:
    """Spreadsheets and NumPy write the vertex 12 as 12.0 or 1.2e+01."""
    respelt = re.fullmatch(r"\d+[.,]0+|\d[.,]\d+[eE]\+\d\d?", word)
    if respelt or (word.isdecimal() and not word.isascii()):
        number = Decimal(word.replace(",", "."))
        return str(int(number)) if number == int(number) else word
    return word


def _unquoted(line: str) -> str:
    return re.sub(r'"[^"]*"|\{.*\}', "", line).strip()


def _fields(line: str, separator: str | None) -> list[str]:
    line = re.sub(r"\s\{.*\}$", "", line)  # NetworkX appends a dictionary of attributes
    if separator:
        fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    elif '"' in line:
        fields = shlex.split(line)
    else:
        fields = line.split()
    fields = [field.strip() for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _is_heading(first: list[str], rest: list[list[str]]) -> bool:
    if len(first) < 2 or _is_used(first, rest):
        return False
    above_numbers = any(
        not (_NUMERIC.fullmatch(word) or _NO_NAME.fullmatch(word))
        and all(k < len(fields) and _NUMERIC.fullmatch(fields[k]) for fields in rest)
        for k, word in enumerate(first)
    )
    return all(map(_HEADING.fullmatch, first[:2])) or (bool(rest) and above_numbers)
