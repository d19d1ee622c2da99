"""The unit sphere."""

from dataclasses import dataclass
from math import isqrt, pi

import numpy as np
from scipy.special import zeta

from ..support.arrays import Floats

_TERMS = 20_000


@dataclass(frozen=True)
class Sphere:
    def energy(self, s: float, r: float) -> float:
        """The exact energy ⟨f, u⟩ for f = sign(z) |z|^(r − 1/2), by its Legendre series."""
        power, degrees = r - 0.5, 2.0 * np.arange(_TERMS) + 1
        # The integrals of z^power P_l(z) from 0 to 1, for odd l, by their recurrence.
        ratios = (power - degrees[:-1]) / (power + degrees[:-1] + 3)
        integrals = np.cumprod(np.r_[1 / (power + 2), ratios])
        terms = 4 * pi * (2 * degrees + 1) * integrals**2 * (degrees * (degrees + 1)) ** -s
        # The remaining terms fall like (l + 1/2)^(−decay).
        decay, last = 1 + 2 * (r + s), (degrees[-1] + 0.5) / 2
        return float(terms.sum() + terms[-1] * last**decay * zeta(decay, last + 1))

    def eigenvalues(self, count: int) -> Floats:
        """The eigenvalues l(l + 1), each 2l + 1 times, without the 0 of the constants."""
        degrees = np.arange(1, isqrt(count) + 2)
        return np.repeat(degrees * (degrees + 1.0), 2 * degrees + 1)[:count]
