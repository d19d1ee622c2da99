"""The gallery: screens and lessons worth seeing, each with a picture that the dashboard drew.

`exhibits.toml` lists them, and `python -m tests.browser.pictures` makes the pictures.
"""

import base64
import tomllib
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files


@dataclass(frozen=True)
class Exhibit:
    """A link's query with a title and a sentence. Its picture is that of the screen's main view."""

    name: str
    title: str
    text: str
    link: str

    @property
    def is_lesson(self) -> bool:
        return self.link.startswith("lesson=")

    @cached_property
    def picture(self) -> str:
        """The picture as a data URL, or an empty one until the picture has been made."""
        file = files(__name__).joinpath(f"{self.name}.webp")
        data = file.read_bytes() if file.is_file() else b""
        return f"data:image/webp;base64,{base64.b64encode(data).decode()}"


GALLERY = tuple(
    Exhibit(name, **table)
    for name, table in tomllib.loads(
        files(__name__).joinpath("exhibits.toml").read_text(encoding="utf-8")
    ).items()
)
