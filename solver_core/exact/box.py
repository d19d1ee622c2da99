"""The unit interval, square and cube."""

from dataclasses import dataclass
from functools import lru_cache, reduce
from math import expm1, gamma, pi

import numpy as np

from ..support.arrays import Floats
from .bessel import radial_series

_STEP = 0.25


@dataclass(frozen=True)
class Box:
    dim: int

    def energy(self, s: float, r: float) -> float:
        """The exact energy ⟨f, u⟩ = ∫ τ^(s−1) θ(τ)^d dτ / Γ(s).

        θ is the heat content of the interval. The heat kernel turns the d-fold series into θ^d.
        """
        times, theta = _heat_content(r)
        terms = times**s * theta**self.dim
        # Before the first time θ is constant, and the terms are a geometric series.
        return float(_STEP * (terms.sum() + terms[0] / expm1(s * _STEP)) / gamma(s))

    def eigenvalues(self, count: int) -> Floats:
        side = int(self.dim**0.5 * (count ** (1 / self.dim) + 1))
        squares = [np.arange(1, side + 1) ** 2] * self.dim
        return pi**2 * np.sort(reduce(np.add.outer, squares), axis=None)[:count]


@lru_cache(maxsize=128)
def _heat_content(r: float) -> tuple[Floats, Floats]:
    """Times τ, evenly spaced in log τ, and θ(τ) = Σ f_j² exp(−λ_j τ) on the unit interval."""
    eigenvalues, squares = radial_series(1, r)
    # The interval is the ball of radius 1/2, on which x(1 − x) = (1 − ρ²)/4.
    eigenvalues, squares = 4 * eigenvalues, squares * 4 ** (1 - 2 * r) / 2
    times = np.exp(_STEP * np.arange(-int(max(36 / r, 36) / _STEP), 8))
    return times, np.array([squares @ np.exp(-np.minimum(eigenvalues * t, 700)) for t in times])
