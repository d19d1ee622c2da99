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

    @shared_property
    def free(self) -> Indices:
        """The nodes without a Dirichlet condition, which are the unknowns."""
        is_free = np.ones(self.space.numbering.count, dtype=bool)
        is_free[side_nodes(self.space, self.boundary.facets(self.space, "dirichlet"))] = False
        read_only(free := np.flatnonzero(is_free))
        return free

    @property
    def n(self) -> int:
        return len(self.free)

    @shared_property
    def _assembled(self) -> tuple[Pencil, Floats]:
        return self.assemble(self.free)

    def assemble(self, nodes: Indices) -> tuple[Pencil, Floats]:
        """The matrices and the row sums of S, as if these nodes were the unknowns."""
        robin_sides = self.boundary.facets(self.space, "robin")
        return assemble(self.space, nodes, self.a, robin_sides, self.robin, self.kappa)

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
        shapes = lagrange.shape_functions(self.space.k, at)[0] * np.sqrt(weights)[:, None]
        least = np.linalg.svd(shapes / np.linalg.norm(shapes, axis=0), compute_uv=False)[-1] ** 2
        return float(least / (2 if len(self.space.geometry.bent_edges) else 1))

    @property
    def dim(self) -> int:
        return self.space.dim

    @property
    def sweeps(self) -> int:
        return 1 if self.space.k == 1 and self.space.dim < 3 else 2

    @property
    def contrast(self) -> float:
        """The contrast of the diagonal of S, or 1 for a constant a, which has no inclusions."""
        return super().contrast if isinstance(self.a, Field) else 1.0

    @property
    def may_float(self) -> bool:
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
        is_free = self._is_free
        while space.coarser is not None:
            if space.k > 1:
                interpolation, kept = space.numbering.interpolation, space.numbering.vertices
            else:
                assert space.mesh.inherited is not None and space.mesh.prolongation is not None
                interpolation, kept = space.mesh.prolongation, space.mesh.inherited
            if not is_free[kept].any():
                return
            yield interpolation[is_free][:, is_free[kept]]
            space, is_free = space.coarser, is_free[kept]

    def spread(self, unknowns: Floats) -> Floats:
        """Extend a vector of unknowns to all nodes, with 0 at the Dirichlet nodes."""
        values = np.zeros(self.space.numbering.count)
        values[self._is_free] = unknowns
        return values

    @shared_property
    def _is_free(self) -> Mask:
        """`free` as a mask, through which a vector is filled several times faster."""
        is_free = np.zeros(self.space.numbering.count, dtype=bool)
        is_free[self.free] = True
        return is_free
