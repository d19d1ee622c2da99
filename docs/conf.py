"""Sphinx's settings for the site that `make docs` builds."""

import inspect
import re
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

import fracviz

project, release = "fracviz", fracviz.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
source_suffix = {".md": "markdown", ".myst": "markdown", ".rst": "restructuredtext"}
myst_heading_anchors = 4
highlight_language = "text"
smartquotes_action = "D"  # dashes only, so that a quoted value can be copied

default_role = "py:obj"
autodoc_default_options = {"members": True, "special-members": "__call__"}
autodoc_inherit_docstrings = False
autodoc_member_order = "groupwise"
autodoc_typehints = "none"
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_rtype = False

html_theme = "furo"
html_title = f"fracviz {release}"
html_favicon = "../fracviz/icon.svg"
html_copy_source = html_show_copyright = False

# The methods that are public. A class's docstring lists its public attributes.
_METHODS = {
    "__call__", "apply", "at", "condition", "covariance", "eigenpairs", "frames", "interpolate",
    "mean", "power", "replace", "sample", "save", "std", "summary", "variance",
}  # fmt: skip


def _readme_first(_: Sphinx, page: str, source: list[str]) -> None:
    """Put the README on the front page, with its links made relative to this folder."""
    if page == "index":
        readme = (Path(__file__).parents[1] / "README.md").read_text("utf-8")
        source[0] = re.sub(r"\]\((?!http|#)", "](../", readme).replace("../docs/", "") + source[0]


def _is_internal(_: Sphinx, scope: str, name: str, member: Any, *__: Any) -> bool | None:
    """Skip every member of a class apart from its public methods."""
    if scope != "module" and not (name in _METHODS and inspect.isfunction(member)):
        return True
    return None


def _hide_constructor(_: Sphinx, kind: str, name: str, member: Any, *__: Any) -> Any:
    """Leave out the arguments of the classes that only the library makes."""
    if kind == "class" and not name.endswith(("Rule", "Problem", "Explorer")):
        return "", None
    return None


def setup(app: Sphinx) -> None:
    app.connect("source-read", _readme_first)
    app.connect("autodoc-skip-member", _is_internal)
    app.connect("autodoc-process-signature", _hide_constructor)
