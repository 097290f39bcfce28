"""A table as CSV, Markdown or LaTeX. Whatever its cells hold stays text."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from crlp.formats.atomic_write import write_text
from crlp.study.noise import Span

_NUMBER = re.compile(r"[≥>≤]? ?-?[\d.]+(e[+-]?\d+)?%?[†‡]?\*?")


@dataclass(frozen=True)
class Table:
    title: str
    rows: list[dict[str, str]]
    note: str = ""

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(column for row in self.rows for column in row))

    @property
    def cells(self) -> list[list[str]]:
        return [[row.get(column, "") for column in self.columns] for row in self.rows]

    @property
    def numeric(self) -> list[bool]:
        return [any(map(_NUMBER.fullmatch, column)) for column in zip(*self.cells, strict=True)]


def figures(value: float, digits: int = 3) -> str:
    """`value` to that many significant digits, without an exponent."""
    if not math.isfinite(value) or value == 0:
        return "0" if value == 0 else ""
    return f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def interval(span: Span) -> str:
    """The interval of a ratio, rounded outwards."""

    def rounded(value: float, towards: Callable[[float], int]) -> str:
        step = 10.0 ** (math.floor(math.log10(value)) - 2) if value else 1
        return figures(towards(value / step) * step)

    if not math.isfinite(span.low) or (span.low == 0 and span.high == math.inf):
        return ""
    if span.high == math.inf:
        return f"from {rounded(span.low, math.floor)}"
    return f"{rounded(span.low, math.floor)} to {rounded(span.high, math.ceil)}"


def guard(text: str) -> str:
    """An apostrophe keeps a spreadsheet from taking a name for a formula."""
    return "'" + text if re.match(r"['=+\-@\t\r]", text) else text


def as_csv(table: Table) -> str:
    buffer = io.StringIO()
    for row in (table.columns, *table.cells):
        cells = (cell if _NUMBER.fullmatch(cell) else guard(cell) for cell in row)
        csv.writer(buffer, lineterminator="\n").writerow(cells)
    return buffer.getvalue()


def _markdown(text: str) -> str:
    escaped = re.sub(r"[\\`*|\[\]~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def markdown_grid(table: Table) -> str:
    rule = ["---:" if numeric else "---" for numeric in table.numeric]
    head, *body = ([_markdown(cell) for cell in row] for row in (table.columns, *table.cells))
    return "\n".join(f"| {' | '.join(row)} |" for row in (head, rule, *body))


def as_markdown(table: Table) -> str:
    note = f"\n{_markdown(table.note)}\n" if table.note else ""
    return f"# {table.title}\n\n{markdown_grid(table)}\n{note}"


_TEX = {
    **{symbol: "\\" + symbol for symbol in "#$%&_{}"},
    **{symbol: f"{{{symbol}}}" for symbol in "[]*-`"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': r"\texttt{\char34}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "†": r"$\dagger$",
    "‡": r"$\ddagger$",
    "ß": r"\ss{}",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def _tex(text: str) -> str:
    def letter(symbol: str) -> str:
        base, *marks = list(unicodedata.normalize("NFD", symbol))
        if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
            return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
        # pdfLaTeX stops at a letter that it has no font for.
        plain = symbol.isascii() and symbol.isprintable()
        return _TEX.get(symbol, symbol if plain else f"(U+{ord(symbol):04X})")

    return "".join(map(letter, unicodedata.normalize("NFC", " ".join(text.split()))))


def _page_width(table: Table) -> int:
    """In millimetres: that of A4 on its side, or more if the table needs it."""
    letters = (
        max(map(len, [*name.split(), *(row[k] for row in table.cells)]), default=0)
        for k, name in enumerate(table.columns)
    )
    return max(297, 30 + round(sum(4.3 + 1.45 * count for count in letters)))


def as_latex(table: Table) -> str:
    head = " & ".join(
        r"\shortstack{" + r"\\".join(_tex(word) + r"\strut" for word in column.split()) + "}"
        for column in table.columns
    )
    return "\n".join(
        [
            r"% Compiles alone, or through \input in a document that loads longtable.",
            r"\ifx\documentclass\usepackage\def\crlpend{}\else",
            r"\documentclass{article}\usepackage{longtable}",
            rf"\usepackage[papersize={{{_page_width(table)}mm,210mm}},margin=15mm]{{geometry}}",
            r"\def\crlpend{\end{document}}\begin{document}\footnotesize\fi",
            r"\begin{longtable}{" + "".join("r" if n else "l" for n in table.numeric) + "}",
            rf"\caption{{{_tex(table.title)}}}\\",
            head + r" \\ \hline\endfirsthead",
            head + r" \\ \hline\endhead",
            *(" & ".join(map(_tex, row)) + r" \\" for row in table.cells),
            r"\end{longtable}",
            rf"\noindent {_tex(table.note)}",
            r"\crlpend",
            "",
        ]
    )


def save_table(table: Table, path: str) -> None:
    render = {".csv": as_csv, ".md": as_markdown, ".tex": as_latex}[Path(path).suffix]
    write_text(path, render(table))
