"""One colour for one meaning, in both themes.

The hues are Okabe and Ito's, which colour-blind readers can tell apart. Roles that share a hue
do not meet in one plot, and points also differ in shape.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from bokeh.palettes import Viridis256
from numpy.typing import ArrayLike

Role = Literal[
    "exact",  # exact values, and the finite element floor
    "reference",  # predicted slopes, fits, s = 1, guides
    "bound",  # what a condition allows
    "violation",  # where it fails
    "weyl",  # Weyl's law, and M
    "weyl2",  # its two-term form
    "fem",  # finite element values, and that part of the error
    "paper",  # the decimated nodes, and M̃ by the paper's rule
    "greedy",  # the greedy rule
    "spectral",  # β, and the spectral part of the error
    "error",  # the whole error
    "solution",
    "source",  # f
    "riesz",  # the solution of the integral fractional Laplacian
    "kept",  # a result that is pinned for comparison
    "setup",  # time to set up
    "solve",  # time and iterations to solve
]

_HUES = {
    "ink": ("#1c2430", "#e6eaf0"),
    "grey": ("#76808f", "#97a1b0"),
    "blue": ("#0072b2", "#56b4e9"),
    "sky": ("#3fa5de", "#a5d8f5"),
    "orange": ("#dd9200", "#f0b030"),
    "green": ("#009e73", "#2cc79b"),
    "red": ("#d55e00", "#ff7f3f"),
    "purple": ("#c2609a", "#e094c0"),
}
_ROLES: dict[Role, tuple[str, str]] = {
    "exact": ("ink", "circle"),
    "reference": ("grey", "circle"),
    "bound": ("ink", "circle"),
    "violation": ("red", "x"),
    "weyl": ("orange", "triangle"),
    "weyl2": ("sky", "inverted_triangle"),
    "fem": ("green", "square"),
    "paper": ("blue", "circle"),
    "greedy": ("purple", "diamond"),
    "spectral": ("purple", "diamond"),
    "error": ("blue", "circle"),
    "solution": ("blue", "circle"),
    "source": ("orange", "triangle"),
    "riesz": ("green", "square"),
    "kept": ("purple", "square"),
    "setup": ("orange", "triangle"),
    "solve": ("blue", "circle"),
}
_MARKS = ("circle", "square", "triangle", "diamond", "inverted_triangle")

COLOUR_MAP = "viridis"


@dataclass(frozen=True)
class Theme:
    """The colours of everything but the data. The page gets them as `--fv-*` variables."""

    bg: str
    card: str
    text: str
    muted: str
    line: str
    accent: str


THEMES = {
    "light": Theme("#f3f5f8", "#ffffff", "#1c2430", "#5a6575", "#dfe4eb", "#0067a5"),
    "dark": Theme("#0f131a", "#191f29", "#e6eaf0", "#9ca7b7", "#2d3644", "#62b8ec"),
}


def colour(role: Role, theme: str, shade: float | None = None) -> str:
    """The colour of a role, or of the place `shade` from 0 to 1 in an ordered family."""
    dark = theme == "dark"
    if shade is None:
        return _HUES[_ROLES[role][0]][dark]
    # Leave out the end of the map that would vanish against the background.
    return ramp([0.3 + 0.7 * shade if dark else 0.82 * shade])[0]


def shape(role: Role, mark: int | None = None) -> str:
    """The shape of a role's points, or of the member `mark` of a family, by Bokeh's name."""
    return _ROLES[role][1] if mark is None else _MARKS[mark % len(_MARKS)]


def ramp(fractions: ArrayLike) -> list[str]:
    """The colours of `COLOUR_MAP` at places from 0 to 1."""
    places = (256 * np.asarray(fractions, float)).astype(int).clip(0, 255)
    return [Viridis256[place].lower() for place in places]
