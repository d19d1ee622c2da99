"""The coordinates in which a fit measures distances, given the coordinates of a map."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from solver_core.domains import BUILT_IN, Domain
from solver_core.domains.own import domain_of
from solver_core.fem.numbering import refine
from solver_core.fem.tube import Tube
from solver_core.inputs.axes import has_degrees_note
from solver_core.inputs.globe import on_sphere
from solver_core.support.arrays import Floats

# The mean radius of WGS 84's ellipsoid, in km. Great circles on it are right to 0.5%.
EARTH_RADIUS = 6371.0088


def in_space(degrees: Floats) -> Floats:
    """Longitudes and latitudes (P, 2) as points (P, 3) on a sphere of the Earth's size, in km.

    Matérn's covariance of the chord is valid for every ν, which that of the arc is not. A chord of
    1,000 km is 0.1% shorter than its arc.
    """
    return EARTH_RADIUS * on_sphere(degrees)


def spans_the_globe(points: Floats) -> bool:
    """Whether points (P, 3) on the Earth reach beyond the hemisphere around their mean."""
    return bool((points @ points.mean(axis=0)).min() <= 0)


@cache
def earth() -> Domain:
    """The built-in sphere at the Earth's size, in km."""
    unit = BUILT_IN["sphere"]
    mesh = replace(unit.mesh, points=EARTH_RADIUS * unit.mesh.points)
    return replace(unit, mesh=mesh, snap=Tube(0.0, EARTH_RADIUS), exact=None)


def unwrapped(degrees: Floats) -> Floats:
    """The points (P, 2) with longitudes that span as little as they can, from −180° or above.

    Points that go all round the globe keep to −180° to 180°.
    """
    lon = degrees[:, 0] - 360 * np.floor((degrees[:, 0] + 180) / 360)
    order = np.sort(lon)
    gaps = np.diff(order, prepend=order[-1] - 360)
    start = order[gaps.argmax()] if gaps.max() > 60 else -180
    return np.column_stack([lon + 360 * (lon < start), degrees[:, 1]])


@dataclass(frozen=True)
class Projection:
    """The azimuthal equidistant projection about a point, from degrees to km east and north."""

    lon: float
    lat: float

    @classmethod
    def about(cls, degrees: Floats) -> "Projection":
        """The projection about the middle of the points (P, 2)."""
        points = in_space(degrees)
        x, y, z = (points.min(axis=0) + points.max(axis=0)) / 2
        lon, lat = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).round(2)
        return cls(float(lon), float(lat))

    @property
    def definition(self) -> str:
        """The projection as a PROJ string."""
        radius = f"{1000 * EARTH_RADIUS:.1f}"
        return f"+proj=aeqd +lon_0={self.lon:g} +lat_0={self.lat:g} +R={radius} +units=km"

    def __call__(self, degrees: Floats) -> Floats:
        return np.column_stack(self._proj(*degrees.T))

    def stretch(self, degrees: Floats) -> float:
        """The largest relative error of a short distance among these points."""
        angle = np.linalg.norm(self(degrees), axis=1).max() / EARTH_RADIUS
        return float(1 / np.sinc(angle / np.pi) - 1)

    @cached_property
    def _proj(self) -> Any:
        import pyproj

        return pyproj.Proj(self.definition, preserve_units=True)


def transformation(source: Any, target: Any) -> Callable[[Floats], Floats]:
    """The function that takes points (P, 2) from one of pyproj's systems to another, x first."""
    if source == target:
        return lambda points: points
    import pyproj

    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return lambda points: np.column_stack(transformer.transform(*points.T))


def shoreline(domain: Domain) -> Floats:
    """The corners (F, d, d) of a domain's boundary facets, refined if the boundary is curved."""
    mesh = domain.mesh
    for _ in range(3 if domain.curved and len(mesh.cells) < 1_000 else 0):
        mesh = refine(mesh, domain.snap)
    return mesh.points[mesh.facets]


def remeshed(domain: Domain, move: Callable[[Floats], Floats]) -> Domain:
    """A new mesh of a plane domain's outline, moved to other coordinates.

    Moving the old mesh instead would flatten its cells, by the cosine of the latitude.
    """
    import shapely

    from solver_core.inputs.geometries import mesh_geometries

    width = domain.mesh.width
    area = shapely.build_area(shapely.multilinestrings(shoreline(domain)))
    # The old mesh's own nodes go, and long edges get enough new ones to bend.
    outline = area.simplify(1e-9 * width).segmentize(width / 20)
    mesh = mesh_geometries([shapely.transform(outline, move)])
    notes = dict.fromkeys(n for n in domain.notes + mesh.notes if not has_degrees_note([n]))
    return domain_of(domain.name, replace(mesh, notes=tuple(notes)))
