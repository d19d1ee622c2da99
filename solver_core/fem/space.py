"""Piecewise polynomials of order k on a domain's mesh at one level."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ..support.arrays import Floats, Indices, Mask, read_only
from ..support.cache import PickledWithoutCaches, cached, shared_property
from . import lagrange, quadrature
from .drawing import Drawing, element_edges
from .geometry import Geometry, check_straightened, volume
from .layered import curved_geometry
from .locate import Locator, barycentric
from .mesh import Mesh, chunks
from .numbering import Numbering, number_nodes, refine
from .shape import Shape


@dataclass(frozen=True)
class Space(PickledWithoutCaches):
    """The Lagrange space of order k. Its arrays are built on first use and shared by the cache."""

    domain: Shape
    level: int
    k: int

    @property
    def key(self) -> Hashable:
        return self.domain.key, self.level, self.k

    @property
    def dim(self) -> int:
        return self.domain.dim

    @property
    def ambient_dim(self) -> int:
        return self.domain.ambient_dim

    @cached_property
    def coarser(self) -> "Space | None":
        """The next space down in multigrid: first to linear elements, then level by level."""
        if self.k > 1:
            return Space(self.domain, self.level, 1)
        return Space(self.domain, self.level - 1, 1) if self.level else None

    @cached_property
    def mesh(self) -> Mesh:
        coarser = self.coarser
        if coarser is None:
            return self.domain.mesh
        if self.k > 1:
            return coarser.mesh
        return cached(("mesh", self.key), lambda: refine(coarser.mesh, self.domain.snap))

    @shared_property
    def numbering(self) -> Numbering:
        return number_nodes(self.mesh, self.k)

    @shared_property
    def geometry(self) -> Geometry:
        """The cells' maps: curved for k > 1, and straight for linear elements."""
        if self.k == 1:
            if self.mesh.curves is not None:
                check_straightened(self.mesh)
            return Geometry.straight(self.mesh)
        return curved_geometry(self.mesh, self.domain.snap)

    @shared_property
    def h(self) -> float:
        """The longest edge."""
        return self.mesh.longest_edge()

    @shared_property
    def measure(self) -> float:
        return self._size(self.mesh.cells)

    @property
    def fineness(self) -> float:
        """h², with the domain's size as the unit of length."""
        return float(self.h**2 / self.measure ** (2 / self.dim))

    @shared_property
    def perimeter(self) -> float:
        return self._size(self.mesh.facets)

    def _size(self, cells: Indices) -> float:
        at, weights = quadrature.gauss(cells.shape[1] - 1, 14 if self.dim < 3 else 6)
        total = 0.0
        for part, bent in self.batches(cells, 4, 10 * len(weights)):
            if bent:
                total += (volume(self.geometry.map(cells[part], at, True)[1]) @ weights).sum()
            else:
                total += float(self.geometry.sizes(cells[part]).sum())
        return float(total)

    @shared_property
    def points(self) -> Floats:
        """The position of every node."""
        points = self.numbering.interpolation @ self.mesh.points
        bent = self.geometry.is_bent(self.mesh.cells)
        if bent.any():
            at = lagrange.lattice(self.dim, self.k) / self.k
            mapped = self.geometry.map(self.mesh.cells[bent], at, True)[0]
            points[self.numbering.cells[bent]] = mapped.transpose(1, 2, 0)
        read_only(points)
        return points

    @shared_property
    def locator(self) -> Locator:
        return Locator.of(self.mesh)

    def batches(
        self, simplices: Indices, width: int, bent_width: int | None = None
    ) -> Iterator[tuple[Indices, bool]]:
        """Yield cache-sized batches of row numbers of `simplices`, and whether each is bent.

        `width` is the number of floats that the caller needs for each simplex, and `bent_width` the
        number for a bent one if that differs.
        """
        is_bent = self.geometry.is_bent(simplices)
        for bent, each in ((False, width), (True, bent_width or width)):
            rows = np.flatnonzero(is_bent == bent)
            for part in chunks(len(rows), each):
                yield rows[part], bent

    def locate(self, points: Floats) -> tuple[Indices, Floats, Mask]:
        """For points (P, d): the cells, the barycentric coordinates, and which are in the mesh.

        A point outside the mesh is moved onto the boundary of a nearby cell.
        """
        return self.locator.find(self.mesh, self.geometry, points)

    def shapes_in(self, cells: Indices, at: Floats) -> csr_array:
        """The matrix from nodal values to values at one barycentric point in each of the cells."""
        nodes = self.numbering.cells[cells]
        starts = np.arange(len(at) + 1) * nodes.shape[1]
        entries = lagrange.shape_values(self.k, at).ravel()
        return csr_array((entries, nodes.ravel(), starts), (len(at), self.numbering.count))

    def evaluate_in(self, values: Floats, cells: Indices, points: Floats) -> Floats:
        """A function of the space at points (P, d) whose cells are known."""
        at = barycentric(self.geometry, self.mesh.cells[cells], points)
        return self.shapes_in(cells, at) @ values

    def evaluate(self, values: Floats, points: Floats) -> Floats:
        """A function of the space at points (P, d), or NaN where they are outside the domain."""
        cell, at, inside = self.locate(points)
        if self.domain.contains is not None:
            inside = self.domain.contains(points)
        return np.where(inside, self.shapes_in(cell, at) @ values, np.nan)

    def contains(self, points: Floats) -> Mask:
        """Which of the points (P, d) are in the domain."""
        if self.domain.contains is not None:
            return self.domain.contains(points)
        return self.locate(points)[2]

    def onto_surface(self, points: Floats) -> Floats:
        """The nearest points of a surface to points (P, 3). On other domains, the points given."""
        if not self.mesh.is_surface:
            return points
        if self.domain.snap is not None:
            with np.errstate(all="ignore"):  # The centre of a sphere has no nearest point.
                return np.nan_to_num(self.domain.snap(points), nan=1e50)
        cell, at, _ = self.locate(points)
        geometry = self.geometry
        return geometry.map(self.mesh.cells[cell], at[:, None], geometry.is_curved)[0][..., 0].T

    def linear_cells(self) -> Indices:
        """The elements cut into simplices whose corners are the nodes."""
        pieces = lagrange.subdivision(self.dim, self.k)
        cells = self.numbering.cells[:, pieces].reshape(-1, self.dim + 1)
        if self.mesh.is_surface:
            return cells
        # VTK counts an inside-out cell's size as negative.
        inverted = np.linalg.det(self.points[cells[:, 1:]] - self.points[cells[:, :1]]) < 0
        cells[inverted, :2] = cells[inverted, 1::-1]
        return cells

    def drawing(self, max_points: int) -> Drawing:
        """A linear mesh through all the nodes or, past `max_points`, through a coarser level's.

        Above order 3 the vertices alone are too few for a picture, so the limit is 4 times as high.
        """
        return cached(("drawing", self.key, max_points), lambda: self._draw(max_points))

    def _draw(self, max_points: int) -> Drawing:
        drawn, nodes = self, np.arange(self.numbering.count)
        while len(nodes) > max_points * (4 if drawn.k > 3 else 1) and drawn.coarser is not None:
            nodes = nodes[drawn.numbering.vertices if drawn.k > 1 else drawn.mesh.inherited]
            drawn = drawn.coarser
        edges = element_edges(drawn.numbering.cells, drawn.dim, drawn.k, len(nodes))
        key, cells = (self.key, drawn.key), drawn.linear_cells()
        return Drawing(key, drawn.points, cells, nodes, drawn is not self, edges)
