"""The circles along which a profile is drawn on the sphere and the torus."""

from dataclasses import dataclass

import numpy as np

from fracviz.jobs import Unavailable
from solver_core.fem import Space
from solver_core.support import Floats

_SAMPLES = 361


@dataclass(frozen=True, eq=False)
class Circle:
    """The `points` at the angles `degrees`, with an axis `label` and a sentence's opening words."""

    degrees: Floats
    points: Floats
    label: str
    where: str


def circle_through(space: Space, point: Floats) -> Circle:
    """The sphere's meridian through a point, or the torus's circle around its axis."""
    if space.domain.snap is None:
        raise Unavailable("A profile follows a straight line, and no line stays on this surface.")
    x, y, z = point
    if space.domain.angles:
        degrees, longitude = np.linspace(-90, 90, _SAMPLES), np.arctan2(y, x + 0.0)
        plan, heights = (
            np.exp(1j * longitude) * np.cos(np.radians(degrees)),
            np.sin(np.radians(degrees)),
        )
        label, where = "latitude (°)", f"Along the meridian at {round(np.degrees(longitude))}°"
    else:
        degrees = np.linspace(-180, 180, _SAMPLES)
        plan, heights = np.hypot(x, y) * np.exp(1j * np.radians(degrees)), np.full(_SAMPLES, z)
        label, where = "angle around the axis (°)", f"Along a ring at $x_3$ = {round(z, 2) + 0.0:g}"
    points = np.column_stack([plan.real, plan.imag, heights])
    return Circle(degrees, points, label, where.replace("-", "−"))
