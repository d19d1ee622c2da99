"""Finding the cell that holds a point."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from ..support.arrays import Floats, Indices, Mask
from .geometry import Geometry, inverse
from .layered import LayeredGeometry
from .mesh import Mesh, chunks
from .tube import TubeGeometry

_ON_EDGE = 1e-8
# As shares of the diagonal of a surface's bounding box: a point this close is on the surface, and
# a point within NEAR_SURFACE stands for the nearest point of it.
_ON_SURFACE = 1e-13
NEAR_SURFACE = 0.05


@dataclass(frozen=True, eq=False)
class Locator:
    """A tree of the cells' centres. No point of a cell is further than `reach` from its centre."""

    centres: KDTree
    reach: float

    @classmethod
    def of(cls, mesh: Mesh) -> "Locator":
        mesh = mesh if mesh.layers is None else mesh.layers.base
        centres = sum(mesh.points[corner] for corner in mesh.cells.T) / (mesh.dim + 1)
        return cls(KDTree(centres, balanced_tree=False, compact_nodes=False), mesh.longest_edge())

    @property
    def nbytes(self) -> int:
        return 2 * int(self.centres.data.nbytes)

    def find(self, mesh: Mesh, geometry: Geometry, points: Floats) -> tuple[Indices, Floats, Mask]:
        """Each point's cell, its barycentric coordinates there, and whether it is inside.

        A point outside the mesh is moved onto the boundary of a nearby cell. A point near a
        surface is projected onto it, and counts as inside.
        """
        if mesh.layers is not None:
            base = mesh.layers.base
            curved = geometry.base if isinstance(geometry, LayeredGeometry) else None
            cell, at, inside = self.find(base, curved or Geometry.straight(base), points)
            flat = np.einsum("pc,pcd->pd", at, base.points[base.cells[cell]])
            return *_search_range(
                mesh, mesh.layers.starts[cell], mesh.layers.starts[cell + 1], flat
            ), inside
        if mesh.is_surface:
            return self._project(mesh, geometry, points)
        cell = np.zeros(len(points), dtype=np.intp)
        at = np.zeros((len(points), mesh.dim + 1))
        searching, count = np.arange(len(points)), 4 * mesh.dim
        while len(searching):
            count = min(count, len(mesh.cells))
            go_on = np.zeros(len(searching), dtype=bool)
            for part in chunks(len(searching), 4 * count):
                which = searching[part]
                distance, near = self.centres.query(points[which], [*range(1, count + 1)])
                repeated = np.repeat(points[which], count, axis=0)
                tried = barycentric(geometry, mesh.cells[near.ravel()], repeated)
                tried = tried.reshape(len(which), count, -1)
                best = np.arange(len(which)), tried.min(axis=2).argmax(axis=1)
                cell[which], at[which] = near[best], tried[best]
                go_on[part] = (at[which].min(axis=1) < -_ON_EDGE) & (distance[:, -1] < self.reach)
            searching = searching[go_on & (count < len(mesh.cells))]
            count *= 8
        inside = at.min(axis=1) >= -_ON_EDGE
        return cell, _clamp(at, 0.0), inside

    def _project(
        self, mesh: Mesh, geometry: Geometry, points: Floats
    ) -> tuple[Indices, Floats, Mask]:
        """The cell and the coordinates of the nearest point of a surface, and if it is near."""
        size = float(np.linalg.norm(np.ptp(geometry.coordinates, axis=1)))
        cell, at = np.zeros(len(points), dtype=np.intp), np.zeros((len(points), 3))
        gaps, searching, count = np.zeros(len(points)), np.arange(len(points)), 4
        while len(searching):
            count = min(count, len(mesh.cells))
            go_on = np.zeros(len(searching), dtype=bool)
            for part in chunks(len(searching), 12 * count):
                which = searching[part]
                distance, near = self.centres.query(points[which], [*range(1, count + 1)])
                repeated = np.repeat(points[which], count, axis=0)
                tried, away = _nearest_in_cells(geometry, mesh.cells[near.ravel()], repeated)
                best = np.arange(len(which)) * count + away.reshape(-1, count).argmin(axis=1)
                cell[which], at[which], gaps[which] = near.ravel()[best], tried[best], away[best]
                # A cell that has not been tried is at least this far away.
                others = distance[:, -1] - self.reach * 2 / 3
                is_off = gaps[which] > _ON_SURFACE * size
                go_on[part] = is_off & (others < np.minimum(gaps[which], NEAR_SURFACE * size))
            searching = searching[go_on & (count < len(mesh.cells))]
            count *= 4
        return cell, at, gaps <= NEAR_SURFACE * size


def _nearest_in_cells(geometry: Geometry, cells: Indices, points: Floats) -> tuple[Floats, Floats]:
    """The coordinates of the nearest point in each point's triangle, and the distance to it."""
    with np.errstate(all="ignore"):  # The centre of a sphere has no normal.
        at = np.nan_to_num(barycentric(geometry, cells, points), nan=1 / 3)
    outside = np.flatnonzero(at.min(axis=1) < 0)
    starts = geometry.coordinates.T[cells[outside]]
    edges = np.roll(starts, -1, axis=1) - starts
    steps = at[outside, None] @ starts - starts
    along = ((steps * edges).sum(axis=2) / (edges**2).sum(axis=2)).clip(0, 1)
    edge = ((steps - along[..., None] * edges) ** 2).sum(axis=2).argmin(axis=1)
    share = along[np.arange(len(edge)), edge, None]
    at[outside] = (1 - share) * np.eye(3)[edge] + share * np.eye(3)[(edge + 1) % 3]
    found = geometry.map(cells, at[:, None], geometry.is_curved)[0][..., 0]
    return at, np.linalg.norm(found - points.T, axis=0)


def _search_range(
    mesh: Mesh, first: Indices, stop: Indices, points: Floats
) -> tuple[Indices, Floats]:
    """Find each point among the straight cells `first` to `stop`: its cell and coordinates."""
    cell, at = first.astype(np.intp), np.full((len(points), mesh.dim + 1), -np.inf)
    straight, rows = Geometry.straight(mesh), np.arange(len(points))
    for step in range((stop - first).max(initial=0)):
        rows = rows[(first[rows] + step < stop[rows]) & (at[rows].min(axis=1) < 0)]
        tried = barycentric(straight, mesh.cells[first[rows] + step], points[rows])
        better = tried.min(axis=1) > at[rows].min(axis=1)
        cell[rows[better]], at[rows[better]] = first[rows[better]] + step, tried[better]
    return cell, _clamp(at, 0.0)


def barycentric(geometry: Geometry, cells: Indices, points: Floats) -> Floats:
    """Each point's barycentric coordinates in its cell, by Newton's method if the cell is bent."""
    if isinstance(geometry, TubeGeometry):
        return geometry.barycentric(cells, points)
    if isinstance(geometry, LayeredGeometry):
        holders, corners = geometry.within_base(cells)
        at = barycentric(geometry.base, holders, points)
        return np.linalg.solve(corners.swapaxes(1, 2), at[..., None])[..., 0]

    def newton(cells: Indices, points: Floats, at: Floats, bent: bool) -> Floats:
        here, jacobian = geometry.map(cells, at[:, None], bent)
        step = np.einsum("mdc,dc->cm", inverse(jacobian)[..., 0], points.T - here[..., 0])
        return at + np.column_stack([-step.sum(axis=1), step])

    at = newton(cells, points, np.eye(cells.shape[1])[np.zeros(len(cells), dtype=int)], False)
    # A thin quadratic cell may lie far from the straight simplex on its corners. Its map, unlike a
    # Chebyshev fit, is valid outside the cell, so Newton starts at the centre and is not clamped.
    quadratic = geometry.is_quadratic
    bent = np.flatnonzero(geometry.is_bent(cells) & (quadratic | (at.min(axis=1) > -1)))
    if len(bent):
        if quadratic:
            at[bent] = 1 / cells.shape[1]
        with np.errstate(all="ignore"):
            for _ in range(7):
                start = at[bent] if quadratic else _clamp(at[bent], -0.05)
                at[bent] = newton(cells[bent], points[bent], start, True)
        # For a point far outside, the last step may end inside by chance.
        lost = ~(np.abs(at[bent] - start).max(axis=1) < 1e-3) & ~(at[bent].min(axis=1) < 0)
        at[bent[lost]] = np.r_[2, -1, np.zeros(cells.shape[1] - 2)]
    return at


def _clamp(at: Floats, least: float) -> Floats:
    at = at.clip(min=least)
    return at / at.sum(axis=1, keepdims=True)
