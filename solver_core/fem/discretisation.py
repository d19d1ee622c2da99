"""The matrices of −∇·a∇ with its boundary conditions on a finite element space."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from hashlib import sha256

import numpy as np
from scipy.sparse import csr_array

from ..inputs.fields import Field
from ..support.arrays import Floats, Indices, Mask, read_only
from ..support.cache import shared_property
from . import lagrange, quadrature
from .assembly import assemble
from .boundary import Boundary
from .matrices import Matrices
from .pencil import Pencil
from .periodic import representatives
from .sides import side_nodes
from .space import Space


@dataclass(frozen=True)
class Discretisation(Matrices):
    """S and M for a space, its boundary conditions and the coefficients, assembled on first use.

    `kappa` is set only if κ varies. A constant κ² is added to every shift instead.
    """

    space: Space
    boundary: Boundary
    a: Field | float = 1.0
    robin: float = 1.0
    kappa: Field | None = None

    @property
    def key(self) -> Hashable:
        a = self.a.key if isinstance(self.a, Field) else self.a
        return self.space.key, self.boundary.key, a, self.robin, self.kappa and self.kappa.key

    @shared_property
    def pattern_key(self) -> Hashable:
        return sha256(self.pencil.starts.tobytes() + self.pencil.columns.tobytes()).digest()

    @property
    def is_periodic(self) -> bool:
        return "periodic" in self.boundary.values

    @shared_property
    def representatives(self) -> Indices:
        """For each node, the lowest node that periodic conditions tie it to, or else itself."""
        return representatives(self.space, self.boundary.facets(self.space, "periodic"))

    @shared_property
    def free(self) -> Indices:
        """The node of each unknown. Of nodes that are tied periodically, it is the lowest.

        `values[free]` restricts a function to the unknowns. A load vector needs `gather`.
        """
        is_free = np.ones(self.space.numbering.count, dtype=bool)
        fixed = side_nodes(self.space, self.boundary.facets(self.space, "dirichlet"))
        if self.is_periodic:
            is_free = self.representatives == np.arange(len(is_free))
            fixed = self.representatives[fixed]
        is_free[fixed] = False
        read_only(free := np.flatnonzero(is_free))
        return free

    @property
    def n(self) -> int:
        return len(self.free)

    @property
    def unknown(self) -> Indices:
        """For each node, the number of its unknown, or `n` if it has a Dirichlet condition."""
        unknown = np.full(self.space.numbering.count, self.n, dtype=np.int32)
        unknown[self.free] = np.arange(self.n, dtype=np.int32)
        return unknown[self.representatives] if self.is_periodic else unknown

    @shared_property
    def fixed(self) -> Indices:
        """The nodes that have a Dirichlet condition, or are tied to one that has."""
        return np.flatnonzero(self.unknown == self.n)

    @shared_property
    def _assembled(self) -> tuple[Pencil, Floats]:
        return self._assemble(self.unknown, self.n)

    def on_all_nodes(self) -> Pencil:
        """S and M over all the nodes, with no Dirichlet or periodic condition imposed."""
        count = self.space.numbering.count
        return self._assemble(np.arange(count, dtype=np.int32), count)[0]

    def _assemble(self, unknown: Indices, n: int) -> tuple[Pencil, Floats]:
        robin_sides = self.boundary.facets(self.space, "robin")
        return assemble(self.space, unknown, n, self.a, robin_sides, self.robin, self.kappa)

    @property
    def pencil(self) -> Pencil:
        return self._assembled[0]

    @property
    def row_sums(self) -> Floats:
        return self._assembled[1]

    @property
    def least_mass(self) -> float:
        """Wathen's lower bound for the scaled M, from one straight cell; halved if cells curve."""
        at, weights = quadrature.gauss(self.space.dim, 2 * self.space.k)
        shapes = lagrange.shape_values(self.space.k, at) * np.sqrt(weights)[:, None]
        least = np.linalg.svd(shapes / np.linalg.norm(shapes, axis=0), compute_uv=False)[-1] ** 2
        return float(least / (2 if self.space.geometry.is_curved else 1))

    @property
    def dim(self) -> int:
        return self.space.dim

    @property
    def sweeps(self) -> int:
        return 1 if self.space.k == 1 and self.space.dim < 3 else 2

    @property
    def defeats_multigrid(self) -> bool:
        """Gauss-Seidel smooths elements of order 5 and above badly."""
        return self.space.k >= 5

    @property
    def contrast(self) -> float:
        """The contrast of the diagonal of S, or 1 for a constant a, which has no inclusions."""
        return super().contrast if isinstance(self.a, Field) else 1.0

    @property
    def may_float(self) -> bool:
        if self.is_periodic or self.space.mesh.is_surface:
            return True
        return len(self.boundary.facets(self.space, "neumann")) > 0

    @property
    def stand_in(self) -> "Discretisation":
        """A coarser level with a few hundred unknowns, to estimate the lowest eigenvalue on.

        Where the coefficients or the boundary conditions vary, it is this level itself.
        """
        if (
            (isinstance(self.a, Field) and not self.a.is_constant)
            or self.kappa
            or self.boundary.parts
        ):
            return self
        levels = (self.at_level(level) for level in range(self.space.level))
        return next((coarse for coarse in levels if coarse.n >= 300), self)

    def at_level(self, level: int) -> "Discretisation":
        space = self.space
        if level == space.level:
            return self
        return replace(self, space=Space(space.domain, level, space.k))

    def prolongations(self) -> Iterator[csr_array]:
        space = self.space
        is_free, unknown = self._is_free, self.unknown if self.is_periodic else None
        while space.coarser is not None:
            if space.k > 1:
                interpolation, kept = space.numbering.interpolation, space.numbering.vertices
            else:
                assert space.mesh.inherited is not None and space.mesh.prolongation is not None
                interpolation, kept = space.mesh.prolongation, space.mesh.inherited
            if not is_free[kept].any():
                return
            if unknown is None:
                yield interpolation[is_free][:, is_free[kept]]
            else:
                coarse = unknown[kept][is_free[kept]]
                unknown = np.searchsorted(coarse, unknown[kept]).astype(np.int32)
                yield interpolation[is_free] @ _spreading(unknown, len(coarse))
            space, is_free = space.coarser, is_free[kept]

    def spread(self, unknowns: Floats) -> Floats:
        """Extend a vector of unknowns to all nodes, with 0 at the Dirichlet nodes."""
        values = np.zeros(self.space.numbering.count)
        values[self._is_free] = unknowns
        return values[self.representatives] if self.is_periodic else values

    def gather(self, load: Floats) -> Floats:
        """Restrict a load vector, or columns of loads, from all the nodes to the unknowns."""
        return self._spreading.T @ load if self.is_periodic else load[self.free]

    def on_unknowns(self, matrix: csr_array) -> csr_array:
        """Restrict a matrix that acts on values at all the nodes to one that acts on unknowns."""
        return matrix @ self._spreading if self.is_periodic else matrix[:, self.free]

    @shared_property
    def _spreading(self) -> csr_array:
        return _spreading(self.unknown, self.n)

    @shared_property
    def _is_free(self) -> Mask:
        """`free` as a mask, through which a vector is filled several times faster."""
        is_free = np.zeros(self.space.numbering.count, dtype=bool)
        is_free[self.free] = True
        return is_free


def _spreading(unknown: Indices, n: int) -> csr_array:
    """The matrix from `n` unknowns to the nodes, given each node's unknown or n for none."""
    starts = np.r_[0, np.cumsum(unknown < n)].astype(np.int32)
    return csr_array((np.ones(starts[-1]), unknown[unknown < n], starts), (len(unknown), n))
