"""A mesh under refinement: it has been bisected, and its layers have not been cut yet."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..domains import Domain
from ..fem.discretisation import Discretisation
from ..fem.geometry import volume
from ..fem.mesh import edge_keys, faces
from ..fem.periodic import representatives
from ..fem.space import Space
from ..support.arrays import Floats, Indices, Mask
from .bisection import VERTICES, Bisected, bisect, split_edges
from .refined import RefinedDiscretisation, bisected_domain, layered_domain

# A Robin boundary is a wall once γ times the size of the domain is so many times a.
_STIFF_ROBIN = 300
# Splitting can leave new chords, but hardly after so many rounds, and then they do no harm.
_ROUNDS = 4
# A layer thinner than this share of the coordinates would be distorted by their round-off.
_ROUND_OFF = 1e-13


@dataclass(frozen=True, eq=False)
class Draft:
    """A bisected `mesh` of the domain `origin`.

    `uniform` supplies the coefficients, the boundary conditions and the order. No layer is made
    thinner than `thinnest`.
    """

    uniform: Discretisation
    origin: Domain
    mesh: Bisected
    thinnest: float

    @classmethod
    def of(cls, uniform: Discretisation, thinnest: float = 0.0) -> Self:
        """The draft of the coarse mesh. Here `thinnest` is a share of the domain's size."""
        domain = uniform.space.domain
        assert isinstance(domain, Domain)
        points = domain.mesh.points
        least = max(thinnest * np.ptp(points, axis=0).max(), _ROUND_OFF * np.abs(points).max())
        links = []
        if uniform.is_periodic:
            coarse = uniform.at_level(0)
            _ = coarse.representatives  # refuses a side with no partner
            periodic = np.isin(
                np.arange(len(domain.mesh.facets)), coarse.boundary.facets(coarse.space, "periodic")
            )
            links = [replace(link, sides=link.sides & periodic) for link in domain.links]
        mesh = Bisected.of(domain.mesh, tuple(links))
        return cls(uniform, domain, mesh, float(least))._without_chords()[0]

    @cached_property
    def base(self) -> Domain:
        return bisected_domain(self.origin, self.mesh)

    @cached_property
    def space(self) -> Space:
        """A quadratic space on the base, whose cells follow a curved boundary."""
        return Space(self.base, 0, 2)

    @cached_property
    def walls(self) -> Indices:
        """The walls, which are the sides that get layers, as indices into `Mesh.sides`."""
        uniform, size = self.uniform, np.ptp(self.origin.mesh.points, axis=0).max()
        a = uniform.a if isinstance(uniform.a, float) else 1.0
        kinds = ["dirichlet"] + ["robin"] * bool(uniform.robin * size > _STIFF_ROBIN * a)
        return uniform.boundary.facets(self.space, *kinds)

    @cached_property
    def on_wall(self) -> Mask:
        on_wall = np.zeros(len(self.mesh.points), dtype=bool)
        on_wall[self._tied[self._wall_corners]] = True
        return on_wall[self._tied]

    @cached_property
    def _tied(self) -> Indices:
        """For each vertex, the lowest one that periodic conditions tie it to."""
        if not self.uniform.is_periodic:
            return np.arange(len(self.mesh.points))
        linear = Space(self.base, 0, 1)
        return representatives(linear, self.uniform.boundary.facets(linear, "periodic"))

    @cached_property
    def widths(self) -> Floats:
        """The width of each cell: the side of a cube with d! times its volume."""
        dim, corners = self.origin.dim, self.mesh.points[self.mesh.cells.corners]
        jacobian = (corners[:, 1:] - corners[:, :1]).T
        return (volume(jacobian) * np.arange(1, dim + 1).prod()) ** (1 / dim)

    def bisected(self, times: Indices) -> tuple[Self, Indices]:
        """The draft with each cell bisected so many `times`, and the parent of each new cell."""
        mesh, parents = bisect(self.mesh, times, self.origin.snap)
        draft = replace(self, mesh=mesh)
        if all(isinstance(part, str) for part, _ in self.uniform.boundary.parts):
            return draft, parents
        # A predicate may choose other facets of the finer mesh.
        draft, within = draft._without_chords()
        return draft, parents[within]

    def finished(self, shares: Floats) -> Domain:
        """The domain with layers, cut at these `shares` of each edge that leaves a wall."""
        return layered_domain(self.base, self.on_wall, shares, self.thinnest, self._tied)

    def matrices(self, shares: Floats) -> Discretisation:
        return RefinedDiscretisation.of(self.uniform, self.finished(shares))

    @staticmethod
    def gathered(matrices: Discretisation, values: Floats) -> Floats:
        """Values on the cells of the finished mesh, summed over each cell of the base."""
        layers = matrices.space.mesh.layers
        return values if layers is None else np.add.reduceat(values, layers.starts[:-1])

    @property
    def _wall_corners(self) -> Indices:
        return np.vstack([self.mesh.facets.corners, self.mesh.inner.corners])[self.walls]

    def _without_chords(self) -> tuple[Self, Indices]:
        """Split all chords. Returns the new draft and the parent of each cell.

        A chord is an edge that joins two vertices of the walls without lying in a wall. Layers
        would be cut along it as if it did.
        """
        draft, parents = self, np.arange(len(self.mesh.cells.corners))
        for _ in range(_ROUNDS):
            if not len(chords := draft._chords()):
                break
            mesh, within = split_edges(draft.mesh, chords, self.origin.snap)
            draft, parents = replace(draft, mesh=mesh), parents[within]
        return draft, parents

    def _chords(self) -> Indices:
        cells, walls = self.mesh.cells.corners, self._wall_corners
        cells = cells[self.on_wall[cells].sum(axis=1) >= 2]
        keys = np.setdiff1d(edge_keys(cells, VERTICES), edge_keys(walls, VERTICES))
        keys = keys[self.on_wall[keys // VERTICES] & self.on_wall[keys % VERTICES]]
        if len(keys) or self.origin.dim == 1:
            return keys
        # A triangle can span the walls though all its edges lie in them. Halving one makes a chord.
        triangles = faces(cells, 3)[0]
        triangles = triangles[self.on_wall[triangles].all(axis=1)]
        if self.origin.dim == 3 and len(triangles):
            triangles, holders = faces(np.vstack([triangles, walls]), 3)
            triangles = triangles[holders == 1]
        return edge_keys(triangles, VERTICES)[:, 0]
