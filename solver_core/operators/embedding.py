"""How the user's vectors relate to the solver's unknowns, where rows were left out or scaled."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ..fem.matrices import Matrices
from ..support.arrays import Floats, Indices
from .products import solve_mass


@dataclass(frozen=True, eq=False)
class Embedding:
    """A user's vector is `scales` times the unknowns at the indices `free`, and 0 elsewhere.

    `stiffness` and `mass` are the matrices as they were given.
    """

    stiffness: csr_array
    mass: csr_array
    free: Indices
    scales: Floats

    @property
    def size(self) -> int:
        return int(self.mass.shape[0])

    @property
    def fixed(self) -> Indices:
        return np.delete(np.arange(self.size), self.free)

    @property
    def basis(self) -> csr_array:
        """The matrix from the unknowns to the user's vectors."""
        places = self.free, np.arange(len(self.free))
        return csr_array((self.scales, places), shape=(self.size, len(self.free)))

    def project(self, matrices: Matrices, vector: Floats) -> Floats:
        """The unknowns whose load is that of `vector` on the free rows: its L² projection."""
        on_fixed = vector.copy()
        on_fixed[self.free] = 0
        load = self.scales * (self.mass @ on_fixed)[self.free]
        return vector[self.free] / self.scales + solve_mass(matrices, load)
