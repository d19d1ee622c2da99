"""The stiffness and mass matrices, held together."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ..support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Pencil:
    """S + shift·M for every shift.

    `pair` is the complex matrix S + iM. That gives the two one sparsity pattern and interleaves
    their entries, as the kernels read them, and one sparse product coarsens both.
    """

    pair: csr_array

    def __post_init__(self) -> None:
        self.pair.sort_indices()

    @property
    def n(self) -> int:
        return int(self.pair.shape[0])

    @property
    def stiffness(self) -> csr_array:
        return self._with(self.pair.data.real)

    @property
    def mass(self) -> csr_array:
        return self._with(self.pair.data.imag)

    def shifted(self, shift: float) -> csr_array:
        return self._with(self.pair.data.real + shift * self.pair.data.imag)

    def coarsened(self, prolongation: csr_array) -> "Pencil":
        return Pencil(prolongation.T.tocsr() @ (self.pair @ prolongation))

    def _with(self, entries: Floats) -> csr_array:
        arrays = np.ascontiguousarray(entries), self.pair.indices, self.pair.indptr
        return csr_array(arrays, shape=self.pair.shape)
