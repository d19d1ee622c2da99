"""Pictures of any function on a mesh: a map of a plane domain, or slices of a solid."""

import numpy as np
from scipy.spatial import KDTree

from fracviz.scene import surfaces
from fracviz.scene.patch import padded
from fracviz.scene.picture import Picture, extremes
from fracviz.scene.region import Region, coarser_note, drawing_of
from fracviz.scene.scale import Scale
from solver_core.fem import Space
from solver_core.support import Floats, cached

_TOWARDS_CAMERA = np.array([0.48, -0.77, 0.41])


def middle(space: Space) -> Floats:
    """The domain's middle: the most central of the vertices that are farthest from the boundary.

    On a closed surface it is the vertex that is nearest to the camera at first.
    """

    def find() -> Floats:
        points = space.mesh.points
        if space.domain.is_closed:
            return points[(points @ _TOWARDS_CAMERA).argmax()]
        depths = KDTree(points[np.unique(space.mesh.facets)]).query(points)[0]
        deep = points[depths >= 0.95 * depths.max()]
        return deep[np.linalg.norm(deep - deep.mean(axis=0), axis=1).round(12).argmin()]

    return cached(("middle", space.domain.key, space.level), find)


def map_picture(
    space: Space, values: Floats, quantity: str, scale: Scale, marks: Floats
) -> Picture:
    """A map of nodal values, with circles at `marks` (P, d). A solid is cut at `middle`."""
    drawing = drawing_of(space)
    region, places, notes = Region.of(drawing), marks, tuple(coarser_note(space, drawing))
    if region.is_surface:
        surface = surfaces.shape(region)
    elif space.dim == 2:
        surface = surfaces.flat(region)
    else:
        cuts = region.cuts(middle(space))
        surface = surfaces.slices(region, cuts)
        places = marks[(np.abs(region.scaled(marks) - region.place(cuts)) < 0.01).any(axis=1)]
        if len(places) < len(marks):
            notes += (f"{len(marks) - len(places):,} of the points are off these slices",)
    drawn, circled = surface.patch.weights @ values[drawing.nodes], padded(region.scaled(places))
    if space.domain.is_closed and len(marks):
        circled = np.hstack([circled, _outward_normals(space, marks)])
    return Picture(surface, drawn, quantity, extremes(values), notes, marks=circled, scale=scale)


def _outward_normals(space: Space, points: Floats) -> Floats:
    """The unit normals of a closed surface at points on it, to the side away from its volume."""
    mesh = space.mesh
    corners = mesh.points[mesh.cells[space.locator.find(mesh, space.geometry, points)[0]]]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    coarse = space.domain.mesh
    volume = np.linalg.det((coarse.points - coarse.points.mean(axis=0))[coarse.cells]).sum()
    return np.sign(volume) * normals / np.linalg.norm(normals, axis=1, keepdims=True)
