"""Ways to see into a three-dimensional region: slices, a clip and isosurfaces."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fracviz.scene.patch import Patch, join
from fracviz.scene.region import Region
from solver_core.support import Floats

if TYPE_CHECKING:
    import pyvista as pv

# Normals that point into the corner that is cut away, which faces the camera at first.
CORNER = np.diag([1.0, -1.0, 1.0])


def section(region: Region, axis: int, point: Floats) -> Patch:
    """The plane through `point` across one axis."""
    return region.patch(_slice(region.grid(), axis, point))


def slices(region: Region, point: Floats) -> Patch:
    """The three planes through `point`."""
    grid = region.grid()
    return join([region.patch(_slice(grid, axis, point)).with_rim() for axis in range(3)])


def clip(region: Region, point: Floats) -> Patch:
    """The solid, less the corner whose tip is `point`."""
    grid = region.grid()
    skin = grid.extract_surface(algorithm="dataset_surface")
    # Splitting the points along sharp edges keeps those edges sharp in the shading.
    skin = skin.compute_normals(cell_normals=False, split_vertices=True, feature_angle=40)
    patches = [region.patch(piece) for piece in _outside_corner(skin, point)]
    for axis in range(3):
        face = _slice(grid, axis, point)
        for normal in np.delete(CORNER, axis, axis=0):
            face = _side(face, normal, point)
        patches.append(region.patch(face).with_rim())
    return join(patches)


def isosurfaces(region: Region, field: Floats, levels: Sequence[float], point: Floats) -> Patch:
    """Level surfaces, less the corner at `point` so that the inner ones can be seen."""
    grid = region.grid()
    grid.point_data["field"] = field
    shells = grid.contour(list(levels), scalars="field", compute_scalars=False)
    return join([region.patch(p, with_edges=False) for p in _outside_corner(shells, point)])


def _slice(grid: "pv.UnstructuredGrid", axis: int, point: Floats) -> "pv.PolyData":
    cut: Any = grid.slice(normal=CORNER[axis], origin=point.tolist(), generate_triangles=True)
    if cut.n_cells == 0:
        return cut
    # A plane through vertices repeats each of them, with triangles of no area in between.
    _, first, merged = np.unique(
        cut.points.round(9), axis=0, return_index=True, return_inverse=True
    )
    triangles = merged[cut.regular_faces]
    proper = (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)
    welded = type(cut).from_regular_faces(cut.points[first], triangles[proper])
    welded.cell_data["parent"] = cut.cell_data["parent"][proper]
    return welded


def _side(polygons: "pv.PolyData", normal: Floats, point: Floats) -> "pv.PolyData":
    """What lies on the side of the plane that `normal` points to."""
    if polygons.n_cells == 0:
        return polygons
    return polygons.clip(normal=normal.tolist(), origin=point.tolist(), invert=False)


def _outside_corner(polygons: "pv.PolyData", point: Floats) -> list["pv.PolyData"]:
    pieces = []
    for normal in CORNER:
        pieces.append(_side(polygons, -normal, point))
        polygons = _side(polygons, normal, point)
    return pieces
