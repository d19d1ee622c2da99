"""Piecewise polynomials of order k on a domain's mesh at one level."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..support.arrays import Floats, Indices
from ..support.cache import cached, shared_property
from . import lagrange, quadrature
from .drawing import Drawing, draw
from .geometry import Geometry, volume
from .locate import Locator
from .mesh import Mesh, chunks
from .numbering import Numbering, number_nodes, refine

if TYPE_CHECKING:
    from ..domains import Domain


@dataclass(frozen=True)
class Space:
    """A light value: its arrays are built when first asked for, and shared through the cache."""

    domain: "Domain"
    level: int
    k: int

    @property
    def key(self) -> Hashable:
        return self.domain.key, self.level, self.k

    @property
    def dim(self) -> int:
        return self.domain.dim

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
        return Geometry.of(self.mesh, self.domain.snap if self.k > 1 else None)

    @shared_property
    def h(self) -> float:
        """The longest edge."""
        return self.mesh.longest_edge()

    @shared_property
    def measure(self) -> float:
        return self._size(self.mesh.cells)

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
                total += volume(self.geometry.jacobian(cells[part])).sum()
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
        """Row numbers of `simplices` in cache-sized batches, and whether each batch is bent."""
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

    def linear_cells(self) -> Indices:
        """The elements cut into simplices whose corners are the nodes."""
        pieces = lagrange.subdivision(self.dim, self.k)
        cells = self.numbering.cells[:, pieces].reshape(-1, self.dim + 1)
        # VTK counts an inside-out cell's size as negative.
        inverted = np.linalg.det(self.points[cells[:, 1:]] - self.points[cells[:, :1]]) < 0
        cells[inverted, :2] = cells[inverted, 1::-1]
        return cells

    def drawing(self, max_points: int) -> Drawing:
        """A linear mesh through all the nodes or, past `max_points`, through a coarser level's."""
        return cached(("drawing", self.key, max_points), lambda: draw(self, max_points))
