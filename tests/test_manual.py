"""The manual's examples run, its links work, and its limits are the code's."""

import doctest
import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

import fracviz
from fracviz import link
from fracviz.cli import main
from fracviz.views.tabs import TABS
from solver_core import limits

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in ("solver_core", "fracviz")
    for path in sorted((ROOT / package).rglob("*.py"))
    if ">>> " in path.read_text("utf-8")
]


def text(page):
    return PAGES[page].read_text("utf-8")


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "assets/samples", tmp_path / "assets/samples")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": __name__}
    for block in re.findall(r"```python\n(.*?)```", text(page), re.DOTALL):
        exec(block, names)
    for command in re.findall(
        r"^ *fracviz ((?:solve|study|sample|krige) .*)", text(page), re.MULTILINE
    ):
        if "--scheduler" not in command:
            assert main(shlex.split(command, comments=True)) == 0, command
            (tmp_path / "results.csv").unlink(missing_ok=True)


@pytest.mark.parametrize("page", PAGES)
def test_the_links_lead_somewhere(page):
    for target in map(urlsplit, re.findall(r"\]\(([^)]+)\)", text(page))):
        if target.hostname == "localhost":
            state, refused = link.restore(dict(parse_qsl(target.query)))
            assert refused == []
            assert state.focus in ("", *(view.key() for view in TABS[state.tab].views))
        elif not target.scheme:
            assert (PAGES[page].parent / target.path).exists(), target.path


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_the_docstrings_are_right(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = doctest.testmod(import_module(name), extraglobs={"fracviz": fracviz, "np": np})
    assert result.attempted and not result.failed


def test_the_table_of_limits_is_the_codes():
    rows = re.findall(r"\| ([\d,.; ]+) \| `(\w+)` \|", text("limits.md"))
    for figures, name in rows:
        value = getattr(limits, name)
        stated = [float(figure.replace(",", "")) for figure in figures.split(";")]
        assert stated == (list(value.values()) if isinstance(value, dict) else [value]), name
    assert {name for _, name in rows} == {
        name for name in vars(limits) if name.isupper() and not name.startswith("READER")
    }


def test_every_setting_of_a_link_is_documented():
    assert [name for name in link.LINKED if f"`{name}`" not in text("dashboard.md")] == []


def test_the_notebook_shows_plots_and_a_scene(tmp_path):
    notebook = nbformat.read(ROOT / "docs/notebook.ipynb", as_version=4)
    # A kernel is a session of its own, which a busy machine may give far less time than the tests.
    resources = {"metadata": {"path": tmp_path}}
    NotebookClient(notebook, startup_timeout=600, resources=resources).execute()
    outputs = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    assert any("image/svg+xml" in data for data in outputs)
    pages = "".join(data.get("text/html", "") for data in outputs)
    assert "GlyphRenderer" in pages and "fv-scene" in pages
    assert (tmp_path / "solution.html").stat().st_size > 100_000
