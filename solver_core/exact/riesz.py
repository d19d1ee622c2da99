"""Exact solutions for the integral (Riesz) fractional Laplacian on the unit ball, u = 0 outside.

Let P_n be the Jacobi polynomial P_n^(s, d/2−1)(2|x|² − 1). The operator maps (1 − |x|²)^s P_n to
4^s Γ(1+s+n) Γ(d/2+s+n) / (n! Γ(d/2+n)) P_n. So a radial f needs only its Jacobi coefficients.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.special import gammaln

from ..support.arrays import Floats

TERMS = 200
_ENERGY_TERMS = 20_000


def riesz_radial(
    s: float, dim: int, f: Callable[[Floats], Floats], radii: Floats, terms: int = TERMS
) -> Floats:
    """The solution at `radii` for the right-hand side f(|x|). It is 0 from the radius 1 on."""
    angles, weights = _quadrature()
    weights = weights * np.sin(angles) ** (2 * s + 1) * np.cos(angles) ** (dim - 1)
    inside = np.minimum(np.abs(radii), 1)
    polynomials = _jacobi(terms, s, dim / 2 - 1, 2 * np.r_[np.cos(angles), inside] ** 2 - 1)
    at_nodes, at_radii = np.split(polynomials, [len(angles)], axis=1)
    coefficients = at_nodes @ (weights * f(np.cos(angles))) / (at_nodes**2 @ weights)

    n = np.arange(terms)
    logarithms = gammaln(1 + s + n) + gammaln(dim / 2 + s + n) - gammaln(n + 1)
    eigenvalues = 4**s * np.exp(logarithms - gammaln(dim / 2 + n))
    # A smooth cut-off keeps a jump or a pole of f from ringing through the whole ball.
    cut_off = np.exp(-30 * (n / terms) ** 8)
    return (1 - inside**2) ** s * ((cut_off * coefficients / eigenvalues) @ at_radii)


def riesz_interval(
    s: float, f: Callable[[Floats], Floats], x: Floats, terms: int = TERMS
) -> Floats:
    """The solution on (−1, 1) for any f. Its odd part is x times a radial solution in 3D."""
    even = riesz_radial(s, 1, lambda r: (f(r) + f(-r)) / 2, x, terms)
    return even + x * riesz_radial(s, 3, lambda r: (f(r) - f(-r)) / (2 * r), x, terms)


@cache
def _quadrature() -> tuple[Floats, Floats]:
    """Gauss's rule on panels of θ, where |x| = cos θ. They shrink towards the boundary."""
    even = np.linspace(0, np.pi / 2, 121)[1:]
    edges = np.r_[even[0] * 0.4 ** np.arange(12, 0, -1), even]
    points, weights = np.polynomial.legendre.leggauss(12)
    halves = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + halves * (1 + points)).ravel(), (halves * weights).ravel()


def _jacobi(count: int, a: float, b: float, t: Floats) -> Floats:
    """The first `count` Jacobi polynomials P_n^(a, b)(t), one in each row, by their recurrence."""
    rows = np.ones((count, len(t)))
    rows[1] = a + 1 + (a + b + 2) * (t - 1) / 2
    for n in range(2, count):
        c = 2 * n + a + b
        rows[n] = (c - 1) * (c * (c - 2) * t + a * a - b * b) * rows[n - 1]
        rows[n] -= 2 * (n + a - 1) * (n + b - 1) * c * rows[n - 2]
        rows[n] /= 2 * n * (n + a + b) * (c - 2)
    return rows


def riesz_energy(s: float, dim: int, power: float) -> float:
    """⟨f, u⟩ on the unit ball for f = (1 − |x|²)^power, from its Jacobi coefficients.

    The terms fall like a power of n, so the tail of the series is added as an integral.
    """
    half, n = dim / 2, np.arange(_ENERGY_TERMS)
    steps = (n + half) * (n - power) / ((n + s + 1) * (n + s + power + half + 1))
    first = gammaln(half) + gammaln(s + power + 1) - gammaln(s + 1) - gammaln(s + power + half + 1)
    middles = n + (s + half) / 2
    terms = 2 * middles * (np.exp(first) * np.r_[1, steps[:-1].cumprod()]) ** 2
    decay = 4 * (s + power) + 3
    tail = terms[-1] * middles[-1] * (1 + 0.5 / middles[-1]) ** (1 - decay) / (decay - 1)
    return float(np.pi**half / np.exp(gammaln(half)) / 4**s * (terms.sum() + tail))
