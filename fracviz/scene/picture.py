"""What a scene shows: a surface, which is sent once, and the values on it, which change."""

from dataclasses import dataclass, replace
from io import BytesIO
from typing import Any, Literal

import numpy as np

from fracviz.scene.patch import Patch
from fracviz.scene.scale import Scale
from fracviz.scene.tags import Tag
from solver_core.support import Floats

_ASCII = str.maketrans({"₁": "1", "₂": "2", "₃": "3", "−": "-", "ζ": "zeta", "₀": "0", "η": "eta"})


@dataclass(frozen=True, eq=False)
class Surface:
    """A patch, and how to present it.

    A "graph" is raised by its values, and a "solid" stays as it is. A "map" is seen flat, and so
    is a "strip", which is stretched to fill the view. A "shape" is a surface in space, with no box.
    """

    kind: Literal["graph", "solid", "shape", "map", "strip"]
    patch: Patch
    box: Floats  # the least and the greatest coordinates, (2, axes), that the unit box stands for
    axes: tuple[str, ...]
    size: tuple[float, ...]  # the three sides of the box as drawn, the longest about 1
    relief: float = 0.0  # how much a face darkens as it turns from the light, at most 0.6
    elevation: float = 24.0  # of the camera at first, in degrees
    radius: float = 0.0  # of the ball around a shape, in the units of `size`


@dataclass(frozen=True, eq=False)
class Picture:
    """Values at the points of a surface, or with a `partner` two fields side by side."""

    surface: Surface
    values: Floats
    quantity: str
    extremes: tuple[float, float]  # of the whole field, of which a section shows only a part
    notes: tuple[str, ...] = ()
    ghost: tuple[Floats, ...] = ()  # curves over a graph: rows of (x₁, x₂) in the unit box, value
    tags: tuple[Tag, ...] = ()
    # Places to circle, (P, 3) in the unit box. On a closed shape, each has its normal beside it.
    marks: Floats | None = None
    scale: Scale | None = None  # in place of the one that covers `extremes`
    partner: Floats | None = None  # the second field of a pair: see `side_by_side`
    headings: tuple[tuple[str, str], ...] = ()  # over each half of a pair, a name and settings
    between: str = ""  # between the headings, what both halves share, such as the time

    def to_csv(self) -> bytes:
        """The coordinates and the value of every point that is drawn."""
        low, high = self.surface.box
        points = low + self.surface.patch.points[:, : len(low)] * (high - low)
        columns = {self.quantity: self.values}
        if self.partner is not None:
            columns[f"{self.quantity} {self.headings[1][0].lower()}"] = self.partner
        header = ",".join([*self.surface.axes, *columns]).translate(_ASCII)
        file = BytesIO()
        rows = np.column_stack([points, *columns.values()])
        np.savetxt(file, rows, "%.12g", ",", header=header, comments="")
        return file.getvalue()


def side_by_side(
    left: Picture,
    right: Picture,
    *headings: tuple[str, str],
    between: str = "",
    scale: Scale | None = None,
) -> Picture:
    """Two pictures of one surface as a pair, which has one camera and one colour bar.

    Each of the two `headings` is a name and a line of settings, in plain text, and the text
    `between` stands between them. The default `scale` covers both fields. The notes, tags and marks
    are those of `left`, and a click reads both fields.
    """
    span = extremes(np.array([*left.extremes, *right.extremes]))
    words: dict[str, Any] = {"headings": headings, "between": between}
    return replace(left, extremes=span, scale=scale, partner=right.values, **words)


def extremes(*fields: Floats) -> tuple[float, float]:
    """The least and the greatest value in the fields."""
    return min(float(np.min(f)) for f in fields), max(float(np.max(f)) for f in fields)
