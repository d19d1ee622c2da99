"""The page's HTML, with its styles and scripts inside, so that it needs no route of its own."""

from dataclasses import asdict
from functools import cache
from importlib.metadata import version

import bokeh
from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup

from fracviz.assets import import_map, sources
from fracviz.charts.palette import THEMES
from fracviz.charts.text import plain
from fracviz.lessons import LESSONS
from fracviz.page.board import card_name
from fracviz.page.controls import control, further_controls
from fracviz.page.gallery import GALLERY
from fracviz.page.glossary import GLOSSARY, place_name
from fracviz.page.manual import manual
from fracviz.page.subjects import SUBJECTS, main_controls
from fracviz.views.tabs import TABS
from solver_core import limits
from solver_core.problems.poisson import PRESETS


def template(name: str = "page.html") -> Template:
    """A template by its file name. Bokeh fills in the default one, given `theme` and `start`."""
    return _environment().get_template(name)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("fracviz.page"),
        autoescape=True,
        undefined=StrictUndefined,
        auto_reload=False,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(typeset=_typeset, plain=plain)
    environment.globals.update(
        tabs=TABS,
        tab_groups=_tab_groups(),
        gallery=GALLERY,
        lessons=LESSONS,
        subjects=SUBJECTS,
        main_controls=main_controls(),
        method_controls=further_controls(of_method=True),
        own_controls=further_controls(of_method=False),
        presets=PRESETS,
        limits=limits,
        themes={name: asdict(theme) for name, theme in THEMES.items()},
        control=control,
        card_name=card_name,
        styles=Markup("\n".join(sources("page/styles", ".css").values())),
        modules=htmlsafe_json_dumps(import_map("fracviz/page")),
        glossary=GLOSSARY,
        place_name=place_name,
        manual=manual(),
        version=version("fracviz"),
        bokeh_version=bokeh.__version__,
    )
    return environment


def _tab_groups() -> dict[str, list[str]]:
    """The names of the tabs, by the heading that stands above them."""
    groups: dict[str, list[str]] = {}
    for name, tab in TABS.items():
        groups.setdefault(tab.group, []).append(name)
    return groups


def _typeset(label: str) -> Markup:
    """Mark each `$TeX$` for the page's script, with plain text to stand in until then."""
    formula = Markup('<span data-tex="{}">{}</span>')
    return Markup().join(
        formula.format(part, plain(f"${part}$")) if index % 2 else part
        for index, part in enumerate(label.split("$"))
    )
