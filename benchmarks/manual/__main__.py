"""Writes each table between its two marks in the pages. `make performance` runs this."""

import re

from benchmarks.manual.stored import ROOT
from benchmarks.manual.tables import TABLES
from crlp.formats.atomic_write import write_text
from crlp.study.presenting.render import Table, markdown_grid

PAGES = (ROOT / "README.md", ROOT / "docs/performance.md")
_MARKED = re.compile(r"(<!-- table: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
_LONG_NUMBER = re.compile(r"(?<=\| )\d{4,}(?= \|)")


def with_current_tables(page: str) -> str:
    def filled(marks: re.Match[str]) -> str:
        opening, name, closing = marks.groups()
        grid = markdown_grid(Table(name, TABLES[name]()))
        grid = _LONG_NUMBER.sub(lambda digits: f"{int(digits[0]):,}", grid)
        return f"{opening}\n{grid}\n\n{closing}"

    return _MARKED.sub(filled, page)


if __name__ == "__main__":
    for path in PAGES:
        write_text(path, with_current_tables(path.read_text(encoding="utf-8")))
