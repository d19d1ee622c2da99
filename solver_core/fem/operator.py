"""The discrete operator −∇·a∇ with its boundary conditions, and its multigrid hierarchy."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ..inputs.fields import Field
from ..support.arrays import Floats, Indices
from ..support.cache import shared_property
from . import lagrange, quadrature
from .assembly import assemble
from .boundary import Boundary
from .hierarchy import Hierarchy, build_hierarchy
from .pencil import Pencil
from .space import Space


@dataclass(frozen=True)
class Operator:
    """A light value, like its space. κ² is no part of it: that only adds to every shift."""

    space: Space
    boundary: Boundary
    a: Field | float = 1.0
    robin: float = 1.0

    @property
    def key(self) -> Hashable:
        a = self.a.key if isinstance(self.a, Field) else self.a
        return self.space.key, self.boundary.key, a, self.robin

    @shared_property
    def free(self) -> Indices:
        """The nodes that are unknowns."""
        is_free = np.ones(self.space.numbering.count, dtype=bool)
        is_free[self.space.numbering.facets[self.boundary.facets(self.space, "dirichlet")]] = False
        return np.flatnonzero(is_free)

    @property
    def n(self) -> int:
        return len(self.free)

    @shared_property
    def _assembled(self) -> tuple[Pencil, Floats]:
        robin_facets = self.boundary.facets(self.space, "robin")
        return assemble(self.space, self.free, self.a, robin_facets, self.robin)

    @property
    def pencil(self) -> Pencil:
        return self._assembled[0]

    @property
    def row_sums(self) -> Floats:
        return self._assembled[1]

    @shared_property
    def hierarchy(self) -> Hierarchy:
        return build_hierarchy(self)

    @shared_property
    def constants(self) -> tuple[csr_array, csr_array]:
        """The null space of S as M-orthonormal columns, and M times them.

        It holds a constant for each piece of the mesh that has only Neumann boundary.
        """
        if not len(self.boundary.facets(self.space, "neumann")):
            return csr_array((self.n, 0)), csr_array((self.n, 0))
        mass = self.pencil.mass
        count, piece = connected_components(mass, directed=False)
        floating = np.bincount(piece, np.abs(self.row_sums), count) == 0
        heights = 1 / np.sqrt(np.bincount(piece, mass.sum(axis=1), count))
        columns = csr_array((heights[piece], (np.arange(self.n), piece)))[:, floating]
        return columns, mass @ columns

    def without_constants(self, functions: Floats) -> Floats:
        """Vectors, or columns, less their means on the pieces of `constants`."""
        columns, duals = self.constants
        return functions - columns @ (duals.T @ functions) if columns.shape[1] else functions

    @shared_property
    def highest(self) -> float:
        """An upper bound of the spectrum: Gershgorin's for S over Wathen's for M."""
        at, weights = quadrature.gauss(self.space.dim, 2 * self.space.k)
        shapes = lagrange.shape_functions(self.space.k, at)[0] * np.sqrt(weights)[:, None]
        least = np.linalg.svd(shapes / np.linalg.norm(shapes, axis=0), compute_uv=False)[-1] ** 2
        pair = self.pencil.pair
        reach = np.add.reduceat(np.abs(pair.data.real), pair.indptr[:-1])
        margin = 2.0 if len(self.space.geometry.bent_edges) else 1.0
        return float(margin * (reach / pair.diagonal().imag).max() / least)

    def spread(self, unknowns: Floats) -> Floats:
        """Values on every node from those on the free ones."""
        values = np.zeros(self.space.numbering.count)
        values[self.free] = unknowns
        return values
