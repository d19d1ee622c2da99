"""The unit disc and ball."""

from dataclasses import dataclass
from math import gamma, pi

import numpy as np

from ..support.arrays import Floats
from ..support.cache import cached
from .bessel import bessel_zeros, radial_series


@dataclass(frozen=True)
class Ball:
    dim: int

    def energy(self, s: float, r: float) -> float:
        eigenvalues, squares = radial_series(self.dim, r)
        return float((squares * eigenvalues**-s).sum())

    def eigenvalues(self, count: int) -> Floats:
        # Weyl's law, with room for its boundary term, bounds the roots that are needed.
        root = 2 * (count * gamma(1 + self.dim / 2) ** 2) ** (1 / self.dim) + pi
        below = 2 ** (np.ceil(2 * np.log2(root)) / 2)
        return cached((self, below), lambda: self._below(below))[:count]

    def _below(self, root: float) -> Floats:
        found = []
        for degree in range(int(root)):
            copies = min(degree + 1, 2) if self.dim == 2 else 2 * degree + 1
            found.append(np.repeat(bessel_zeros(degree + self.dim / 2 - 1, root), copies))
        return np.sort(np.concatenate(found)) ** 2
