"""Sphinx's settings for the site, which `make docs` builds."""

import sys
from pathlib import Path
from typing import Any

import crlp

sys.path.append(str(Path(__file__).with_name("tools")))

project = "crlp"
release = crlp.__version__
copyright = "2026 The crlp contributors"

extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.napoleon",
    "sphinx_copybutton",
    "sphinx_gallery.gen_gallery",
    "mathml",
    "navigation",
]
templates_path = ["_templates"]
smartquotes_action = "D"  # dashes only, since a status such as "optimal" is to be copied

myst_enable_extensions = ["attrs_inline", "dollarmath"]
myst_heading_anchors = 3

default_role = "py:obj"
autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_attr_annotations = False

copybutton_prompt_text = r">>> |\.\.\. |\$ "
copybutton_prompt_is_regexp = True

sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "examples",
    "filename_pattern": r"\.py$",
    "within_subsection_order": "ExampleTitleSortKey",
    "abort_on_example_error": True,
    "default_thumb_file": str(Path(__file__).with_name("folding.png")),
    "download_all_examples": False,
    "min_reported_time": float("inf"),
    "show_signature": False,
    "write_computation_times": False,
}

html_theme = "pydata_sphinx_theme"
html_title = f"crlp {release}"
html_math_renderer = "mathml"
html_static_path = ["_static"]
html_css_files = ["crlp.css"]
html_extra_path = ["../results/reference/report.html"]
html_show_sourcelink = False
html_sidebars: dict[str, list[str]] = {"tutorial": []}
html_theme_options = {"footer_start": ["copyright"], "footer_end": []}


def _is_internal(app: Any, kind: str, name: str, member: Any, skip: bool, options: Any) -> bool:
    """A public method is one whose docstring has an example."""
    return skip or not callable(member) or "Examples:" not in (member.__doc__ or "")


def _without_private_parameters(
    app: Any, kind: str, name: str, member: Any, options: Any, signature: str | None, returns: Any
) -> tuple[str | None, Any]:
    """The result of a function is not built by its users, so its class shows none at all."""
    if kind == "class" and "Args:" not in member.__doc__:
        return "", returns
    return signature and signature.replace(", _source=None", ""), returns


def setup(app: Any) -> None:
    app.connect("autodoc-skip-member", _is_internal)
    app.connect("autodoc-process-signature", _without_private_parameters)
