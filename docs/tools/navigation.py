"""Fits plain Markdown to the site, so that no page needs a directive for its contents or links."""

import re
from typing import Any

# On these pages, each row of a table that starts with a link names a page below them.
_CONTENTS = ("index", "guides", "explanation", "reference")
_ROW = re.compile(r"(?m)^\| \[([^]]+)\]\(([^)]+)\.(?:md|rst)\)")
# What a link leads to in the repository, and on the site.
_MOVED = {
    "](../examples/README.rst)": "](examples/index.rst)",
    "](../results/reference/report.html)": "](report.html){.external}",
}


def _adapt(app: Any, name: str, source: list[str]) -> None:
    text = source[0]
    for old, new in _MOVED.items():
        text = text.replace(old, new)
    if name in _CONTENTS:
        entries = "\n".join(f"{title} <{page}>" for title, page in _ROW.findall(text))
        text += f"\n```{{toctree}}\n:hidden:\n\n{entries}\n```\n"
    source[0] = text


def setup(app: Any) -> dict[str, bool]:
    app.connect("source-read", _adapt)
    return {"parallel_read_safe": True}
