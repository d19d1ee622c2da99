"""What the solvers need to know of S and M, whether a mesh or the user gave them."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ..support.arrays import Floats
from ..support.cache import PickledWithoutCaches, shared_property
from .hierarchy import Hierarchy, build_hierarchy
from .pencil import Pencil


class Matrices(PickledWithoutCaches, ABC):
    """A symmetric positive semidefinite S and a positive definite M, over the unknowns.

    Whatever is costly to build is shared through the cache by all objects with an equal `key`.
    """

    @property
    @abstractmethod
    def key(self) -> Hashable: ...

    @property
    @abstractmethod
    def n(self) -> int: ...

    @property
    @abstractmethod
    def pencil(self) -> Pencil: ...

    @property
    @abstractmethod
    def row_sums(self) -> Floats:
        """The row sums of S without cancellation: exactly 0 where S maps constants to 0."""

    @property
    @abstractmethod
    def least_mass(self) -> float:
        """A lower bound of the eigenvalues of M, once it is scaled to a diagonal of ones."""

    @property
    def pattern_key(self) -> Hashable:
        """A key that is equal for matrices with the same sparsity pattern."""
        return self.key

    @property
    def dim(self) -> int | None:
        """The dimension of the mesh, or None if there is no mesh."""
        return None

    @property
    def sweeps(self) -> int:
        """Gauss-Seidel sweeps on each side of multigrid's coarse correction."""
        return 2

    @property
    def defeats_multigrid(self) -> bool:
        """Whether multigrid is known to be slower than a factorisation, and need not be tried."""
        return False

    @property
    def may_float(self) -> bool:
        """Whether S may have a null space. It is False only where that is cheap to rule out."""
        return True

    @property
    def stand_in(self) -> "Matrices":
        """Smaller matrices whose lowest eigenvalue is at most a few per cent too high."""
        return self

    def prolongations(self) -> Iterator[csr_array]:
        """The geometric multigrid prolongations, finest first. There are none without a mesh."""
        return iter(())

    @shared_property
    def hierarchy(self) -> Hierarchy:
        return build_hierarchy(self.pencil, self.prolongations())

    @shared_property
    def highest(self) -> float:
        """An upper bound of the spectrum: Gershgorin's bound for S, divided by `least_mass`."""
        pencil = self.pencil
        return float((pencil.absolute_row_sums / pencil.diagonals[1]).max() / self.least_mass)

    @property
    def contrast(self) -> float:
        """The ratio of the largest to the smallest positive entry on the diagonal of S."""
        diagonal = self.pencil.diagonals[0]
        return float(diagonal.max() / diagonal.min(where=diagonal > 0, initial=np.inf))

    def cancellation(self, vector: Floats, energy: float) -> float:
        """The ratio of vᵀdiag(S)v to vᵀSv = `energy`, which measures the digits lost."""
        terms = float(vector**2 @ self.pencil.diagonals[0])
        return terms / energy if energy > 1e-100 * terms else np.inf

    @shared_property
    def conditioning(self) -> float:
        """A guess at the condition number of S scaled by its diagonal, for choosing a solver.

        It is the cancellation in the lowest mode of multigrid's coarsest level. That level may
        miss a stiff inclusion, so a high contrast counts too.
        """
        hierarchy, guess = self.hierarchy, 1e3 * self.contrast
        if len(hierarchy.eigenvalues) <= self.nullity:
            return guess
        mode = hierarchy.eigenvectors[:, self.nullity]
        for prolongation in hierarchy.prolongations[::-1]:
            mode = prolongation @ mode
        # The eigenvalue is uncertain by the round-off in the largest.
        energy = hierarchy.eigenvalues[self.nullity] - 1e-15 * hierarchy.eigenvalues[-1]
        return max(guess, self.cancellation(mode, energy))

    @shared_property
    def constants(self) -> tuple[csr_array, csr_array]:
        """The null space of S as M-orthonormal columns, and M times those columns.

        There is one constant for each connected component that floats, which means that it has no
        Dirichlet or Robin boundary and no reaction.
        """
        if not self.may_float:
            return csr_array((self.n, 0)), csr_array((self.n, 0))
        mass = self.pencil.mass
        # The pattern that M shares with S, explicit zeros included, decides what is joined.
        count, piece = connected_components(mass, directed=False)
        floating = np.bincount(piece, np.abs(self.row_sums), count) == 0
        heights = 1 / np.sqrt(np.bincount(piece, mass.sum(axis=1), count))
        columns = csr_array((heights[piece], (np.arange(self.n), piece)))[:, floating]
        return columns, mass @ columns

    @property
    def nullity(self) -> int:
        return int(self.constants[0].shape[1])

    def without_constants(self, functions: Floats) -> Floats:
        """Subtract from a vector, or from each column, its mean on each floating component."""
        columns, duals = self.constants
        return functions - columns @ (duals.T @ functions) if self.nullity else functions

    def split_load(self, load: Floats) -> tuple[Floats, Floats]:
        """Write a load as `rest` + M `mean`: `mean` is in S's null space, `rest` orthogonal."""
        columns, duals = self.constants
        if not self.nullity:
            return load, np.zeros(self.n)
        shares = columns.T @ load
        rest = load - duals @ shares
        rest -= duals @ (columns.T @ rest)
        if np.abs(rest).sum() <= 1e-13 * np.abs(load).sum():
            rest[:] = 0
        return rest, columns @ shares
