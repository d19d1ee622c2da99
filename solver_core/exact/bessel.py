"""Zeros of Bessel functions, and the radial eigenfunction series of the unit ball."""

from functools import lru_cache
from math import gamma, log, pi

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal
from scipy.special import jv, roots_sh_legendre

from ..support.arrays import Floats

_TERMS = 1_500


def bessel_zeros(order: float, below: float) -> Floats:
    """The positive zeros j of J_order up to `below`.

    The values 4/j² are the eigenvalues of the three-term recurrence in the order (Ikebe, Math.
    Comp. 29, 1975). It is cut off where J has decayed to round-off at `below`.
    """
    orders = np.arange(order + 2, max(below, order) + 10 * below ** (1 / 3) + 10, 2)
    couplings = 1 / ((orders + 1) * np.sqrt(orders * (orders + 2)))
    values = eigvalsh_tridiagonal(2 / (orders**2 - 1), couplings[:-1], lapack_driver="sterf")
    return 2 / np.sqrt(values[values >= 4 / below**2][::-1])


@lru_cache(maxsize=3)
def _radial_zeros(dim: int) -> Floats:
    return bessel_zeros(dim / 2 - 1, pi * (_TERMS + 2))[: _TERMS + 1]


@lru_cache(maxsize=128)
def radial_series(dim: int, r: float) -> tuple[Floats, Floats]:
    """λ_j and f_j² with Σ f_j² F(λ_j) = ⟨f, F(−Δ) f⟩ for f = (1 − |x|²)^(r − 1/2) on the unit ball.

    The series converges like Σ j^(−1−2r). Its tail is summed as an integral, by the midpoint form
    of the Euler-Maclaurin formula, whose quadrature points join the list as further terms.
    """
    order = dim / 2 - 1
    zeros = _radial_zeros(dim)
    ratios = jv(order + r + 0.5, zeros) / jv(order + 1, zeros)
    counts = np.r_[np.ones(_TERMS - 1), 23 / 24, 1 / 24]

    x, w = roots_sh_legendre(10)
    panels = np.arange(0, 19 / r, 0.5)
    tail = np.exp(log(zeros[-2:].mean()) + (panels[:, None] + x / 2).ravel())
    upper, lower = _hankel(order + r + 0.5, tail), _hankel(order, tail)
    # At a zero, the Wronskian turns the ratio into this function, which does not oscillate.
    tail_ratios = (np.exp(-0.5j * pi * (r + 0.5)) * upper * lower.conj()).imag
    tail_counts = np.tile(w / 2, len(panels)) * tail / (pi * np.abs(lower) ** 2)

    roots = np.r_[zeros, tail]
    sphere = 2 * pi ** (dim / 2) / gamma(dim / 2)
    squares = sphere * 4**r * (gamma(r + 0.5) * np.r_[ratios, tail_ratios]) ** 2
    return roots**2, squares * np.r_[counts, tail_counts] * roots ** (-2 * r - 1)


def _hankel(order: float, x: Floats) -> np.ndarray:
    """The slowly varying factor of the Hankel function H⁽¹⁾ for large x."""
    term = total = np.ones_like(x, dtype=complex)
    for j in range(1, 7):
        term = term * 1j * (4 * order**2 - (2 * j - 1) ** 2) / (8 * j * x)
        total = total + term
    return total
