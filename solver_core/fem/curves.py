"""The curved edges of a mesh of quadratic cells.

A quadratic cell is the image of λ ↦ Σ λ_a x_a + Σ 4 λ_a λ_b d_ab. The offset d_ab is the vector
from the midpoint of the chord (a, b) to the midpoint of the curved edge.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ..support.arrays import Floats, Indices
from . import lagrange


@dataclass(frozen=True, eq=False)
class Curves:
    """The curved edges: their sorted `keys` (see `edge_keys`) and midpoint `offsets` (E, d)."""

    keys: Indices
    offsets: Floats

    @classmethod
    def of(cls, keys: Indices, offsets: Floats) -> "Curves":
        """Collect the curved edges from a list in any order, without repeats or straight ones."""
        curved = offsets.any(axis=1)
        keys, first = np.unique(keys[curved], return_index=True)
        return cls(keys, offsets[curved][first])

    def offsets_of(self, keys: Indices) -> Floats:
        """The midpoint offsets (..., d) of the edges with these keys; 0 for a straight edge."""
        found = np.searchsorted(self.keys, keys).clip(max=len(self.keys) - 1)
        return self.offsets[found] * (self.keys[found] == keys)[..., None]


@cache
def child_offsets(dim: int) -> Floats:
    """The matrix that maps a cell's edge offsets to those of its children, child by child.

    The segment from λ to λ + δ has the offset −Σ δ_a δ_b d_ab, so the children fill their parent.
    """
    corners = lagrange.children(dim)
    a, b = np.transpose(lagrange.edges(dim))
    steps = (corners[:, b] - corners[:, a]).reshape(-1, dim + 1)
    return -steps[:, a] * steps[:, b]
