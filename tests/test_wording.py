"""The manual, the messages and the help use the field's words, and explain ours."""

import ast
import re

import pytest
from support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
NOT_THE_FIELDS = re.compile(
    r"\b(beside|by\s+turns|dear|mend(s|ed|ing)?|settle[sd]?|solver's\s+word|the\s+83|Xeon)\b", re.I
)
TERMS = (r"lift(s|ed|ing)?", "orbits?", "class(es)?", "crossover", "Margot", "equitable", "rays?")


def prose(page):
    """Without code, headings, titles of works and the targets of links."""
    text = re.sub(r"(?s)```.*?```|`[^`]*`", "", page.read_text())
    return re.sub(r"(?m)^#.*|\*Lifted[^*]*\*|(?<=\])\([^)]*\)", "", text)


@pytest.mark.parametrize("page", PAGES + sorted(ROOT.glob("examples/*.py")), ids=lambda p: p.name)
def test_a_page_uses_the_fields_words(page):
    assert not NOT_THE_FIELDS.search(page.read_text())


def test_messages_help_and_docstrings_use_the_fields_words():
    found = [
        (path.name, word[0])
        for path in ROOT.glob("crlp/**/*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
        if (word := NOT_THE_FIELDS.search(node.value))
    ]
    assert found == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_first_use_of_a_term_defines_it_in_emphasis_or_is_a_link(page):
    if page.name == "glossary.md":
        assert all(re.search(rf"(?m)^## {term}", page.read_text()) for term in TERMS)
        return
    text = prose(page)
    explained = [each.span() for each in re.finditer(r"\[[^]]*\]|\*+[^*]+\*+", text)]
    firsts = filter(None, (re.search(rf"\b{term}\b", text, re.I) for term in TERMS))
    assert [f[0] for f in firsts if not any(a < f.start() < b for a, b in explained)] == []
