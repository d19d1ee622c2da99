"""The manual as HTML, so that the page has it with no network."""

import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup

# A wheel has the manual in the package, and a checkout has it beside the package.
_FOLDERS = (Path(__file__).parents[1] / "manual", Path(__file__).parents[2] / "docs")
_FIRST = ("dashboard", "terms", "teaching", "method", "inputs", "formulas")


@dataclass(frozen=True)
class Sheet:
    title: str
    html: Markup


def manual(link_screens: bool = True) -> dict[str, Sheet]:
    """The manual's pages by name, beginning with the pages about the dashboard.

    With `link_screens`, a link to a dashboard on this machine leads to that screen of this page.
    """
    folder = next(filter(Path.is_dir, _FOLDERS), _FOLDERS[0])
    paths = {path.stem: path for path in sorted(folder.glob("[!.]*.md"))}
    names = [name for name in dict.fromkeys((*_FIRST, *paths)) if name in paths]
    return {
        name: _sheet(name, paths[name].read_text(encoding="utf-8"), link_screens) for name in names
    }


def _sheet(name: str, text: str, link_screens: bool) -> Sheet:
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse(text)
    for index, token in enumerate(tokens):
        if token.type == "heading_open":
            words = re.sub(r"[^\w -]", "", tokens[index + 1].content.lower())
            token.attrs["data-anchor"] = words.replace(" ", "-")
        if token.children:
            token.children = [child for child in token.children if child.type != "image"]
            for child in token.children:
                if child.type == "link_open":
                    _redirect(child, name, link_screens)
    html = markdown.renderer.render(tokens, markdown.options, {})
    return Sheet(text.partition("\n")[0].removeprefix("# "), Markup(html))


def _redirect(link: Token, page: str, link_screens: bool) -> None:
    """Point a link at a page of the manual, a screen or the web, or else remove its target."""
    target = urlsplit(str(link.attrs.pop("href")))
    if target.hostname in ("localhost", "127.0.0.1"):
        if link_screens:
            link.attrs["href"] = f"?{target.query}"
    elif target.scheme:
        link.attrs.update(href=target.geturl(), target="_blank", rel="noreferrer")
    elif found := re.fullmatch(r"(?:([\w-]+)\.md)?", target.path):
        link.attrs.update({"href": "#", "data-page": found[1] or page})
        link.attrs["data-heading"] = target.fragment
