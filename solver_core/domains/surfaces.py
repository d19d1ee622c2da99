"""The unit sphere and a torus.

Neither has a boundary, so f must have zero mean. In place of the paper's w^(r − 1/2), their default
is sign(w) |w|^(r − 1/2), which is equally regular. The lines w = 0 are edges of the mesh.
"""

import numpy as np
from scipy.spatial import ConvexHull

from ..exact.sphere import Sphere
from ..fem.mesh import Mesh
from ..fem.numbering import refine
from ..fem.tube import Tube
from ..support.arrays import Floats, Indices
from .domain import Domain

_AROUND_AXIS, _AROUND_TUBE = 12, 6


def _height(x: Floats) -> Floats:
    return x[2]


def _saddle(x: Floats) -> Floats:
    return x[0] * x[1]


def _rounded(points: Floats) -> Floats:
    """The points with exact zeros where they lie on a coordinate plane."""
    return np.where(np.abs(points) < 1e-12, 0.0, points)


def _icosahedron() -> tuple[Floats, Indices]:
    """Vertices with one at each pole, and triangles that turn anticlockwise seen from outside."""
    ring = np.exp(0.4j * np.pi * np.arange(5))
    upper = np.vstack([[0, 0, 1], np.c_[2 * ring.real, 2 * ring.imag, np.ones(5)] / 5**0.5])
    points = np.vstack([upper, -upper])
    # Qhull's order of the triangles and of their corners is not fixed.
    cells = np.unique(np.sort(ConvexHull(points).simplices, axis=1), axis=0)
    inverted = np.linalg.det(points[cells]) < 0
    cells[inverted] = cells[inverted, ::-1]
    return points, cells


def _sphere() -> Domain:
    """The icosahedron is refined once, which makes the equator a line of the mesh."""
    (points, cells), shape = _icosahedron(), Tube(0.0, 1.0)
    mesh = refine(Mesh(points, cells, cells[:0, :2], cells[:0, :2]), shape)
    return Domain.of(
        "sphere",
        _rounded(mesh.points),
        mesh.cells,
        {},
        title="Unit sphere",
        default_level=3,
        snap=shape,
        bubble=_height,
        source_latex=r"\operatorname{sgn}(z)\,|z|^{r-1/2}",
        exact=Sphere(),
    )


def _torus() -> Domain:
    shape = Tube(1.0, 0.4)
    i, j = np.divmod(np.arange(_AROUND_AXIS * _AROUND_TUBE), _AROUND_TUBE)
    section = shape.ring + shape.radius * np.exp(2j * np.pi * j / _AROUND_TUBE)
    plan = section.real * np.exp(2j * np.pi * i / _AROUND_AXIS)
    a, b, c, d = (
        (i + along) % _AROUND_AXIS * _AROUND_TUBE + (j + around) % _AROUND_TUBE
        for along, around in ((0, 0), (1, 0), (1, 1), (0, 1))
    )
    return Domain.of(
        "torus",
        _rounded(np.c_[plan.real, plan.imag, section.imag]),
        np.vstack([np.c_[a, b, c], np.c_[a, c, d]]),
        {},
        title="Torus",
        default_level=3,
        snap=shape,
        bubble=_saddle,
        source_latex=r"\operatorname{sgn}(xy)\,|xy|^{r-1/2}",
    )


SPHERE = _sphere()
TORUS = _torus()
