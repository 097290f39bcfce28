"""`help` on a public name is enough without the repository."""

import importlib
import inspect
import pkgutil
import re

import pytest
from support import ROOT

import crlp

LISTED = re.findall(r"(?m)^   (crlp\.\S+)$", (ROOT / "docs/python.md").read_text())
METHODS = [
    "crlp.LinearProgram.to_inequality_form",
    *(f"crlp.Reduction.{name}" for name in ("lift", "project", "then")),
]
INTERNAL_FIELDS = {"row_axis", "col_axis", "_shift", "cone_map"}  # of a Reduction


def section(text, title):
    """The entries under a heading, by name."""
    found = re.search(rf"(?ms)^{title}:\n(.*?)(?:\n\n|\Z)", text)
    entries = re.split(r"(?m)^    (?=\S)", found[1] if found else "")[1:]
    return dict(entry.lstrip("*").split(":", 1) for entry in entries)


def test_the_reference_lists_every_public_name():
    for module in map(importlib.import_module, ("crlp", "crlp.theory", "crlp.instances")):
        names = [name for name in module.__all__ if callable(getattr(module, name))]
        assert {f"{module.__name__}.{name}" for name in names} <= set(LISTED)


@pytest.mark.parametrize("name", LISTED + METHODS)
def test_a_docstring_has_each_parameter_its_default_the_result_and_an_example(name):
    owner, _, last = name.rpartition(".")
    public = getattr(pkgutil.resolve_name(owner), last)  # `theta` is also the name of a module
    text = inspect.cleandoc(public.__doc__)
    assert "Examples:\n" in text and ">>> " in text
    assert not re.search(r"docs/|\.md\b|as for `", text)
    if inspect.isclass(public) and issubclass(public, Exception):
        return
    signature, arguments = inspect.signature(public), section(text, "Args")
    assert "numpy._typing" not in str(signature), "help() would spell ArrayLike out"
    given = {k: v for k, v in signature.parameters.items() if k not in ("self", "_source")}
    if inspect.isclass(public) and not arguments:  # a result, of which only the fields matter
        assert set(given) - INTERNAL_FIELDS <= set(section(text, "Attributes"))
        return
    assert list(arguments) == list(given)
    for parameter, meaning in arguments.items():
        if given[parameter].default is not inspect.Parameter.empty:
            assert "default" in meaning.lower(), parameter
    if not inspect.isclass(public) and signature.return_annotation is not None:
        assert "Returns:\n" in text


def test_the_citation_names_this_version():
    assert f"\nversion: {crlp.__version__}\n" in (ROOT / "CITATION.cff").read_text()
