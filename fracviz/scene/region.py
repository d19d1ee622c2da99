"""A simplex mesh scaled to the unit box, and interpolation from it onto what filters cut out."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from fracviz.scene.patch import Patch, padded, triangle_sides
from solver_core.fem import Drawing, Space
from solver_core.support import Floats, Indices, cached

if TYPE_CHECKING:
    import pyvista as pv

# VTK may give points in single precision, so a barycentric coordinate this small is zero.
ON_FACE = 1e-4
# The most points that software rendering can follow, by dimension. In 3D only sections are drawn.
_DRAWN_POINTS = {1: 1_100, 2: 20_000, 3: 40_000}


def drawing_of(space: Space) -> Drawing:
    """The linear cells on which the page draws a field: those of the space, or coarser ones."""
    return space.drawing(_DRAWN_POINTS[space.dim])


def coarser_note(space: Space, drawing: Drawing) -> list[str]:
    """The label of a picture that leaves points of the mesh out."""
    counts = f"{len(drawing.nodes):,} of {len(space.points):,} points"
    return [f"drawn coarser: {counts}"] if drawing.coarsened else []


def simplex_grid(points: Floats, cells: Indices) -> "pv.UnstructuredGrid":
    """Segments, triangles or tetrahedra as a PyVista mesh."""
    import pyvista as pv  # Slow to load, and the first page does not need it.

    kinds = {2: pv.CellType.LINE, 3: pv.CellType.TRIANGLE, 4: pv.CellType.TETRA}
    return pv.UnstructuredGrid({kinds[cells.shape[1]]: cells.astype(np.int64)}, padded(points))


@dataclass(frozen=True, eq=False)
class Region:
    """A mesh scaled to the unit box. A field on it has one value for each of `points`."""

    key: Hashable
    points: Floats  # (P, dim), in the unit box
    cells: Indices
    edges: Indices
    box: Floats  # (2, dim), the least and the greatest true coordinates

    @classmethod
    def of(cls, drawing: Drawing) -> "Region":
        def scaled() -> Region:
            """Points in true coordinates, mapped into the unit box."""
            box = np.array([drawing.points.min(axis=0), drawing.points.max(axis=0)])
            points = (drawing.points - box[0]) / (box[1] - box[0])
            return cls(drawing.key, points, drawing.cells, drawing.edges, box)

        return cached(("region", drawing.key), scaled)

    @classmethod
    def drawn(cls, space: Space) -> "Region":
        """The region on which the page draws the fields of a space."""
        return cls.of(drawing_of(space))

    @property
    def dim(self) -> int:
        """The number of coordinates, which is 3 on a surface in space."""
        return self.points.shape[1]

    @property
    def is_surface(self) -> bool:
        return self.cells.shape[1] == self.dim

    @property
    def proportions(self) -> tuple[float, ...]:
        sides = self.box[1] - self.box[0]
        return tuple((sides / sides.max()).tolist())

    @cached_property
    def centroid(self) -> Floats:
        corners = self.points[self.cells]
        sides = corners[:, 1:] - corners[:, :1]
        if self.is_surface:
            volumes = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1)
        else:
            volumes = np.abs(np.linalg.det(sides))
        # Rounded so that a symmetric domain is cut exactly along its plane of symmetry.
        return np.round(volumes @ corners.mean(axis=1) / volumes.sum(), 2).clip(0.001, 0.999)

    def place(self, cuts: tuple[float, ...]) -> Floats:
        """The point of the unit box for `cuts`: 0 is the centroid, and ±1 just inside the ends."""
        moves = np.array(cuts[: self.dim])
        return self.centroid + 0.999 * moves * np.where(moves > 0, 1 - self.centroid, self.centroid)

    def cuts(self, point: Floats) -> tuple[float, float, float]:
        """The inverse of `place`, from a point in true coordinates."""
        moves = (self.scaled(point) - self.centroid).round(12)
        moves /= 0.999 * np.where(moves > 0, 1 - self.centroid, self.centroid)
        x, y, z = np.pad(moves.clip(-1, 1), (0, 3 - self.dim)).tolist()
        return x, y, z

    def scaled(self, points: Floats) -> Floats:
        return (points - self.box[0]) / (self.box[1] - self.box[0])

    def unscaled(self, points: Floats) -> Floats:
        """Points of the unit box in true coordinates."""
        return self.box[0] + points * (self.box[1] - self.box[0])

    def coordinate(self, cuts: tuple[float, ...], axis: int) -> str:
        """The true coordinate of a cut, as text."""
        return self.text(self.place(cuts), axis)

    def text(self, point: Floats, axis: int) -> str:
        """A true coordinate of a point of the unit box, to four digits of the region's width.

        It has three digits if that rounds by less than the gap which `place` leaves at the ends.
        """
        width, exact = np.ptp(self.box[:, axis]), float(self.unscaled(point)[axis])
        digits = 2 - int(np.floor(np.log10(width)))
        digits += bool(abs(round(exact, digits) - exact) > 6e-4 * width)
        return f"{round(exact, digits) + 0.0:.12g}".replace("-", "−")

    def identity(self) -> sparse.csr_array:
        """The weights that leave a field on the region as it is."""
        return sparse.eye_array(len(self.points), format="csr")

    def grid(self) -> "pv.UnstructuredGrid":
        """The mesh for PyVista. It is new each time, since threads cannot share VTK objects."""
        grid = simplex_grid(self.points, self.cells)
        grid.cell_data["parent"] = np.arange(len(self.cells))
        return grid

    def _barycentric(self, points: Floats, parents: Indices) -> Floats:
        corners = self.points[self.cells[parents]]
        spans = (corners[:, 1:] - corners[:, :1]).transpose(0, 2, 1)
        rest = np.linalg.solve(spans, (points - corners[:, 0])[..., None])[..., 0]
        return np.column_stack([1 - rest.sum(axis=1), rest])

    def interpolation(self, points: Floats, pieces: Indices, parents: Indices) -> sparse.csr_array:
        """Weights for `points`, joined in `pieces` of which each lies in its parent cell."""
        owners = np.zeros(len(points), dtype=np.intp)
        owners[pieces] = parents[:, None]
        weights = self._barycentric(points[:, : self.dim], owners)
        starts = np.arange(len(points) + 1) * (self.dim + 1)
        shape = (len(points), len(self.points))
        return sparse.csr_array((weights.ravel(), self.cells[owners].ravel(), starts), shape=shape)

    def patch(self, cut: "pv.PolyData", *, with_edges: bool = True) -> Patch:
        """The patch for polygons that filters have cut out of `grid()`, in three dimensions."""
        if cut.n_cells == 0:
            nothing = np.empty((0, 3), dtype=np.intp)
            return Patch(np.empty((0, 3)), nothing, sparse.csr_array((0, len(self.points))))
        cut = cut.triangulate(pass_verts=False, pass_lines=False)
        used, renumbered = np.unique(cut.regular_faces, return_inverse=True)
        points, triangles = np.array(cut.points[used], dtype=float), renumbered.reshape(-1, 3)
        parents = np.array(cut.cell_data["parent"])
        weights = self.interpolation(points, triangles, parents)
        if not with_edges:
            return Patch(points, triangles, weights)

        # A side is a mesh line if it lies in a face of the parent that its triangle does not.
        corners = self._barycentric(points[triangles.ravel()], parents.repeat(3))
        in_face = (np.abs(corners) < ON_FACE).reshape(-1, 3, 4)
        following, opposite = np.roll(in_face, -1, axis=1), np.roll(in_face, -2, axis=1)
        lines = triangle_sides(triangles)[(in_face & following & ~opposite).any(axis=2).ravel()]
        return Patch(points, triangles, weights, np.unique(np.sort(lines, axis=1), axis=0))
