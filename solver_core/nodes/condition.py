"""The eigenvalue condition of Theorem 2, free of the unit of length."""

from dataclasses import dataclass
from math import e, sqrt

import numpy as np
from numpy.typing import ArrayLike

from ..support.arrays import Floats


def g(s: float, ratio: ArrayLike) -> Floats:
    """Lemma 1: the relative energy error of a mode λ for the single node λ̃ = ratio · λ."""
    logarithm = np.log(ratio)
    excess = (1 - s) * np.expm1(s * logarithm) + s * np.expm1((s - 1) * logarithm)
    return np.maximum(excess / (1 + excess), 0.0)


def kappa_s(s: float) -> float:
    return sqrt(2 / (e * s * (1 - s)))


def window(s: float, allowed: ArrayLike) -> Floats:
    """Lemma 3: g ≤ `allowed` wherever |log ratio| is within this."""
    valid_up_to = min(e / 2 * min(s, 1 - s) / max(s, 1 - s), 1.0)
    return kappa_s(s) * np.sqrt(np.minimum(allowed, valid_up_to))


@dataclass(frozen=True)
class Condition:
    """g ≤ λ^t h^(2q), with t = r + s and q = min(k, t).

    Eigenvalues count in units of λ_0 (`lowest`), and h is ĥ = constant · h √λ_0 / k.
    """

    s: float
    r: float
    k: int
    h: float
    lowest: float
    constant: float

    @property
    def t(self) -> float:
        return self.r + self.s

    @property
    def q(self) -> float:
        return min(self.k, self.t)

    @property
    def scaled_h(self) -> float:
        return self.constant * self.h * sqrt(self.lowest) / self.k

    @property
    def cutoff(self) -> float:
        """λ_M: above it the condition allows a mode to be lost whole."""
        return float(self.lowest * max(1.0, self.scaled_h ** (-2 * self.q / self.t)))

    def allowed(self, eigenvalues: ArrayLike) -> Floats:
        return (np.asarray(eigenvalues) / self.lowest) ** self.t * self.scaled_h ** (2 * self.q)
