"""What a scene shows: a surface, which is sent once, and the values on it, which change."""

from dataclasses import dataclass
from io import BytesIO
from typing import Literal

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
    is a "strip", which is stretched to fill the view.
    """

    kind: Literal["graph", "solid", "map", "strip"]
    patch: Patch
    box: Floats  # the least and the greatest coordinates, (2, axes), that the unit box stands for
    axes: tuple[str, ...]
    size: tuple[float, ...]  # the three sides of the box as drawn, the longest about 1
    relief: float = 0.0  # how much a face darkens as it turns from the light, at most 0.6
    elevation: float = 24.0  # of the camera at first, in degrees


@dataclass(frozen=True, eq=False)
class Picture:
    """Values at the points of a surface."""

    surface: Surface
    values: Floats
    quantity: str
    extremes: tuple[float, float]  # of the whole field, of which a section shows only a part
    notes: tuple[str, ...] = ()
    ghost: tuple[Floats, ...] = ()  # curves over a graph: rows of (x₁, x₂) in the unit box, value
    tags: tuple[Tag, ...] = ()
    marks: Floats | None = None  # places to circle on a map or in a solid, (P, 3) in the unit box
    scale: Scale | None = None  # in place of the one that covers `extremes`

    def to_csv(self) -> bytes:
        """The coordinates and the value of every point that is drawn."""
        low, high = self.surface.box
        points = low + self.surface.patch.points[:, : len(low)] * (high - low)
        header = ",".join([*self.surface.axes, self.quantity]).translate(_ASCII)
        file = BytesIO()
        np.savetxt(file, np.c_[points, self.values], "%.12g", ",", header=header, comments="")
        return file.getvalue()


def extremes(*fields: Floats) -> tuple[float, float]:
    """The least and the greatest value in the fields."""
    return min(float(np.min(f)) for f in fields), max(float(np.max(f)) for f in fields)
