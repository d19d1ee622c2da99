"""The stiffness and mass matrices, held together."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ..support.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Pencil:
    """The matrix pencil S + shift·M.

    `pair` is the complex matrix S + iM. So S and M share one sparsity pattern, their entries are
    interleaved as the kernels read them, and one sparse product coarsens both. Only assembly builds
    `pair`; all other code uses the properties.
    """

    pair: csr_array

    def __post_init__(self) -> None:
        self.pair.sort_indices()

    @classmethod
    def of(cls, stiffness: Any, mass: Any) -> "Pencil":
        pair = csr_array(stiffness + 1j * mass)
        arrays = pair.data, pair.indices.astype(np.int32), pair.indptr.astype(np.int32)
        return cls(csr_array(arrays, shape=pair.shape))

    @property
    def n(self) -> int:
        return int(self.pair.shape[0])

    @property
    def starts(self) -> Indices:
        """Where each row begins in `columns` and `entries`."""
        return self.pair.indptr

    @property
    def columns(self) -> Indices:
        return self.pair.indices

    @property
    def entries(self) -> Floats:
        """The stored entries of S and of M, as two columns."""
        return self.pair.data.view(float).reshape(-1, 2)

    @property
    def stiffness(self) -> csr_array:
        return self._with(self.pair.data.real)

    @property
    def mass(self) -> csr_array:
        return self._with(self.pair.data.imag)

    @property
    def diagonals(self) -> tuple[Floats, Floats]:
        """The diagonals of S and of M."""
        diagonal = self.pair.diagonal()
        return diagonal.real, diagonal.imag

    @property
    def absolute_row_sums(self) -> Floats:
        """Σ_j |S_ij|, for Gershgorin's bound."""
        return np.add.reduceat(np.abs(self.pair.data.real), self.starts[:-1])

    def shifted(self, shift: float) -> csr_array:
        return self._with(self.pair.data.real + shift * self.pair.data.imag)

    def coarsened(self, prolongation: csr_array) -> "Pencil":
        return Pencil(prolongation.T.tocsr() @ (self.pair @ prolongation))

    def _with(self, entries: Floats) -> csr_array:
        arrays = np.ascontiguousarray(entries), self.columns, self.starts
        return csr_array(arrays, shape=self.pair.shape)
