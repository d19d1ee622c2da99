"""Exact spectra and energies for the paper's right-hand sides (Section 8).

They serve only to measure the error of a result, and never to compute one.
"""

from math import gamma, sqrt
from typing import Any, Protocol

import numpy as np

from ..support.arrays import Floats
from .riesz import TERMS, riesz_interval, riesz_radial

# The relative accuracy of an energy, exact or discrete.
_ENERGY_ROUND_OFF = 2e-14


class Exact(Protocol):
    def __hash__(self) -> int: ...

    def eigenvalues(self, count: int) -> Floats:
        """The lowest Dirichlet eigenvalues, each as often as it occurs."""

    def energy(self, s: float, r: float) -> float:
        """The energy ⟨f, u⟩ of the exact solution for the paper's f with regularity r."""


def d_s(s: float) -> float:
    """The constant d_s = 2^(1−2s) Γ(1−s)/Γ(s) of the Caffarelli-Silvestre extension."""
    return float(2 ** (1 - 2 * s) * gamma(1 - s) / gamma(s))


def above_round_off(gap: float | Floats, energy: float | Floats) -> Any:
    """Whether `gap`, a difference of energies near `energy`, is positive with two sound digits."""
    return gap > 20 * _ENERGY_ROUND_OFF * np.abs(energy)


def extension_error(s: float, exact_energy: float, energy: float) -> float | None:
    """‖U − U_h‖ in H¹_α, or None where the difference of energies is lost in round-off."""
    gap = exact_energy - energy
    return sqrt(d_s(s) * gap) if above_round_off(gap, exact_energy) else None
