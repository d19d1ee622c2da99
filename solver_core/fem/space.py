"""Piecewise polynomials of order k on a domain's mesh at one level."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..inputs.globe import angle
from ..support.arrays import Floats, Indices
from ..support.cache import PickledWithoutCaches, cached, shared_property
from . import lagrange, quadrature
from .drawing import Drawing, element_edges
from .geometry import Geometry, check_straightened, inverse, volume
from .layered import curved_geometry
from .locate import Locator, barycentric
from .mesh import Mesh, chunks
from .numbering import Numbering, number_nodes, refine
from .shape import Shape
from .tube import Tube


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
                total += float(volume(self.geometry.jacobian(cells[part])).sum())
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
        points.flags.writeable = False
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

    def evaluate(self, values: Floats, points: Floats) -> Floats:
        """A function of the space at points (P, d), or NaN where they are outside the domain."""
        cell, at, inside = self.locator.find(self.mesh, self.geometry, points)
        if self.domain.contains is not None:
            inside = self.domain.contains(points)
        shapes = lagrange.shape_functions(self.k, at)[0]
        return np.where(inside, (shapes * values[self.numbering.cells[cell]]).sum(axis=1), np.nan)

    def onto_surface(self, points: Floats) -> Floats:
        """The nearest points of a surface to points (P, 3). On other domains, the points given."""
        if not self.mesh.is_surface:
            return points
        if self.domain.snap is not None:
            with np.errstate(all="ignore"):  # The centre of a sphere has no nearest point.
                return np.nan_to_num(self.domain.snap(points), nan=1e50)
        cell, at, _ = self.locator.find(self.mesh, self.geometry, points)
        geometry = self.geometry
        return geometry.map(self.mesh.cells[cell], at[:, None], geometry.is_curved)[0][..., 0].T

    def named(
        self, names: Iterable[str], cells: Indices | None, points: Floats
    ) -> dict[str, Floats]:
        """The domain's regions (1 or 0) and data at points (d, C, Q) in the given cells (C,).

        The values broadcast to (C, Q). With no `cells`, the points (d, ...) are located. The
        sphere's names are its longitude and latitude.
        """
        if not (names := list(names)):
            return {}
        if isinstance(self.domain.snap, Tube):
            return {name: angle(name, points) for name in names}
        if cells is None:
            found = self.named(names, *self._located(points))
            return {name: values.reshape(points.shape[1:]) for name, values in found.items()}
        domain, values = self.domain, {}
        for name in names:
            if name in domain.point_data:
                fine = self._refined(domain.point_data[name], ("point data", name))
                values[name] = self._linear(fine, cells, points)
            else:
                coarse = (domain.regions if name in domain.regions else domain.cell_data)[name]
                values[name] = coarse[cells >> self.dim * self.level, None].astype(float)
        return values

    def interpolate(
        self, values: Floats, key: Hashable, cells: Indices | None, points: Floats
    ) -> Floats:
        """Interpolate `values` at the vertices of level 0 to points. `key` must identify them.

        If level 0 is a graded mesh, the values belong to the mesh that it was refined from.
        """
        if (onto := self.domain.mesh.prolongation) is not None:
            values = cached(("graded", self.domain.key, key), lambda: onto @ values)
        fine = self._refined(values, key)
        if cells is None:
            return self._linear(fine, *self._located(points)).reshape(points.shape[1:])
        return self._linear(fine, cells, points)

    def _located(self, points: Floats) -> tuple[Indices, Floats]:
        flat = points.reshape(self.ambient_dim, -1)
        return self.locator.find(self.mesh, self.geometry, flat.T)[0], flat[..., None]

    def _refined(self, values: Floats, key: Hashable) -> Floats:
        """Values at the vertices of level 0, interpolated to those of this level."""
        coarser = self.coarser
        if coarser is None:
            return values
        if self.k > 1:
            return coarser._refined(values, key)
        prolongation = self.mesh.prolongation
        assert prolongation is not None
        return cached(
            ("refined", self.key, key), lambda: prolongation @ coarser._refined(values, key)
        )

    def _linear(self, values: Floats, cells: Indices, points: Floats) -> Floats:
        corners = self.mesh.cells[cells]
        known = values[corners]
        rises = known[:, 1:] - known[:, :1]
        slopes = np.einsum("mdc,cm->dc", inverse(self.geometry.jacobian(corners))[..., 0], rises)
        steps = points - self.mesh.points[corners[:, 0]].T[..., None]
        result = known[:, :1] + np.einsum("dc,dcq->cq", slopes, steps)
        if (bent := self.geometry.is_bent(corners)).any():
            each = np.repeat(corners[bent], points.shape[2], axis=0)
            at = barycentric(self.geometry, each, points[:, bent].reshape(self.ambient_dim, -1).T)
            result[bent] = (at * values[each]).sum(axis=1).reshape(-1, points.shape[2])
        # Round-off must not take data that is zero at a vertex below zero.
        return result.clip(known.min(axis=1, keepdims=True), known.max(axis=1, keepdims=True))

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
