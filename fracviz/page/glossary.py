"""What the page's symbols mean, as `glossary.toml` has it."""

import tomllib
from importlib.resources import files

from fracviz.views.tabs import TABS

# The meaning of each symbol, by the place where it holds: "all", the sidebar, a tab or a view.
GLOSSARY: dict[str, dict[str, str]] = tomllib.loads(
    files("fracviz.page").joinpath("glossary.toml").read_text(encoding="utf-8")
)


def place_name(place: str) -> str:
    """The words for the place where a table of the glossary holds."""
    if place in TABS:
        return f"the tab {place.capitalize()}"
    titles = {view.key(): view.title for tab in TABS.values() for view in tab.views}
    return f"the view “{titles[place]}”" if place in titles else f"the {place}"
