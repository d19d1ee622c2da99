"""Matrices with no mesh behind them."""

from collections.abc import Hashable
from hashlib import sha256

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from ..fem.matrices import Matrices
from ..fem.pencil import Pencil
from ..support.arrays import Floats, Mask
from ..support.cache import shared_property

# A part of the graph that only couplings this weak hold in place is nearly separate.
_WEAK = 1e-8


class PlainMatrices(Matrices):
    """S and M, which the caller has checked. Multigrid on them is algebraic."""

    def __init__(
        self, stiffness: csr_array, mass: csr_array, row_sums: Floats, least_mass: float = 1.0
    ) -> None:
        self._pencil = pencil = Pencil.of(stiffness, mass)
        self._row_sums, self._least_mass = row_sums, least_mass
        digest = sha256()
        for array in (pencil.starts, pencil.columns, pencil.entries, self._row_sums):
            digest.update(np.ascontiguousarray(array).data)
        self._key = digest.hexdigest()

    @property
    def key(self) -> Hashable:
        return self._key

    @property
    def n(self) -> int:
        return self._pencil.n

    @property
    def pencil(self) -> Pencil:
        return self._pencil

    @property
    def row_sums(self) -> Floats:
        return self._row_sums

    @property
    def least_mass(self) -> float:
        return self._least_mass

    @property
    def sweeps(self) -> int:
        return 1 if len(self._pencil.columns) < 10 * self.n else 2

    @shared_property
    def conditioning(self) -> float:
        """Infinite if a cluster is nearly separate, since aggregation may lose sight of it."""
        stiffness, diagonal = self._pencil.stiffness.tocoo(), self._pencil.diagonals[0]
        sizes = np.abs(stiffness.data) / np.maximum(
            diagonal[stiffness.row], diagonal[stiffness.col]
        ).clip(1e-300)
        if not ((sizes > 0) & (sizes < _WEAK)).any():
            return super().conditioning
        counts = [
            connected_components(entries_of(stiffness, sizes > least), directed=False)[0]
            for least in (0, _WEAK)
        ]
        return np.inf if counts[1] > counts[0] else super().conditioning


def entries_of(matrix: coo_array, kept: Mask) -> csr_array:
    """The matrix with only the `kept` of its entries."""
    return csr_array((matrix.data[kept], (matrix.row[kept], matrix.col[kept])), shape=matrix.shape)


def row_noise(matrix: csr_array, round_off: float) -> Floats:
    """The round-off in each row sum: that of the entries, and that of adding them up."""
    return (round_off + 1e-16 * np.diff(matrix.indptr)) * abs(matrix).sum(axis=1)
