"""Weyl's law for the upper part of the spectrum (Section 6.1)."""

from dataclasses import dataclass
from math import gamma, pi

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Floats


def _unit_ball(dim: int) -> float:
    return float(pi ** (dim / 2) / gamma(1 + dim / 2))


@dataclass(frozen=True)
class Weyl:
    """Indices m start at 0, as in the paper, so λ_m is the (m + 1)-th eigenvalue."""

    dim: int
    measure: float

    def count(self, eigenvalue: float) -> float:
        """About how many eigenvalues lie below `eigenvalue`."""
        return float(self._density * eigenvalue ** (self.dim / 2))

    def eigenvalues(self, m: ArrayLike) -> Floats:
        return ((np.asarray(m, dtype=float) + 1) / self._density) ** (2 / self.dim)

    def two_term(self, m: ArrayLike, perimeter: float) -> Floats:
        """The eigenvalues by Weyl's law with its boundary term, at which the count is m + 1/2."""
        d, count = self.dim, np.asarray(m, dtype=float) + 0.5
        boundary = _unit_ball(d - 1) * perimeter / (4 * (2 * pi) ** (d - 1))
        root = np.sqrt(self.eigenvalues(m))
        for _ in range(60):
            root = ((count + boundary * root ** (d - 1)) / self._density) ** (1 / d)
        return root**2

    @property
    def _density(self) -> float:
        return _unit_ball(self.dim) * self.measure / (2 * pi) ** self.dim
