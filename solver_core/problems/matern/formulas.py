"""What is known of a Matérn field in closed form, in all of space and in a half-space."""

from math import exp, lgamma, log, pi, sqrt

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import kv

from solver_core.support.arrays import Floats


def correlation(nu: float, distance: ArrayLike) -> Floats:
    """Matérn's 2^(1−ν) t^ν K_ν(t) / Γ(ν) with t = √(8ν) `distance`, which is given in ranges."""
    t = sqrt(8 * nu) * np.asarray(distance, dtype=float)
    if nu == 0.5:
        return np.exp(-t)
    apart = t > 1e-30
    t = np.where(apart, t, 1.0)
    return np.where(apart, exp((1 - nu) * log(2) - lgamma(nu)) * t**nu * kv(nu, t), 1.0)


def unit_variance(nu: float, dim: int) -> float:
    """The variance of (1 − Δ)^(−s) applied to white noise."""
    return exp(lgamma(nu) - lgamma(nu + dim / 2)) / (4 * pi) ** (dim / 2)


def sphere_surplus(nu: float, bend: Floats) -> Floats:
    """The variance on a sphere over that in the plane, where `bend` is 1/(κ·radius)².

    It is ν·bend Σ (2l + 1)(1 + bend·l(l + 1))^(−ν−1), whose tail is summed by Euler and Maclaurin.
    """

    def term(degree: int) -> Floats:
        return nu * bend * (2 * degree + 1) * (1 + bend * degree * (degree + 1)) ** (-nu - 1)

    count = 64
    tail = (1 + bend * (count**2 - 0.25)) ** -nu + (term(count) - term(count - 1)) / 24
    return sum(map(term, range(count)), tail)


def matched_robin(nu: float) -> float:
    """γ·range for the Robin condition that distorts the variance least beside a straight side.

    By the method of images, the variance at a distance x from the side is σ² times
    1 + ρ(2x) − 2γ ∫_0^∞ exp(−γy) ρ(2x + y) dy, in any dimension, where ρ is the correlation. This
    is a fit to the γ that keeps that nearest to 1. It is exact for ν = 1/2, where γ = κ.
    """
    return 1.58 + 0.42 * (2 * max(nu, 0.1)) ** -1.3
