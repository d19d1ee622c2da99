"""Exact energies on boxes, as one integral of the product of heat contents in one dimension."""

from math import expm1, gamma, pi

import numpy as np
from scipy.optimize import brentq

from solver_core.domains import BUILT_IN
from tests.solver_core.truth import reference

_STEP = 0.2
_TIMES = np.exp(_STEP * np.arange(-500, 60))
LSHAPE = {float(s): energy for s, energy in reference("lshape")}


def energy(s, *contents, kappa=0.0):
    """⟨f, u⟩ = ∫ τ^(s−1) exp(−κ²τ) Π θ(τ) dτ / Γ(s), for f a product."""
    terms = _TIMES**s * np.exp(-(kappa**2) * _TIMES) * np.prod(contents, axis=0)
    return _STEP * (terms.sum() + terms[0] / expm1(s * _STEP)) / gamma(s)


def peak(s, dim):
    """The maximum of u for f = 1 on the unit box: the same integral of the heat at the centre."""
    waves = pi * np.arange(1, 400, 2)
    heat = content(waves**2, 4 / waves * (-1.0) ** np.arange(len(waves)))
    return energy(s, *[np.where(_TIMES < 1e-3, 1, heat)] * dim)


def content(eigenvalues, squares):
    return np.exp(-np.minimum(np.outer(_TIMES, eigenvalues), 700)) @ squares


def ones(a=1.0):
    """θ for f = 1 on the unit interval with Dirichlet ends, and the coefficient a."""
    waves = pi * np.arange(1, 200, 2)
    early = 1 - 4 * np.sqrt(a * _TIMES / pi)
    return np.where(a * _TIMES < 1e-3, early, content(a * waves**2, 8 / waves**2))


def ramp():
    """θ for f = x − 1/2 with Neumann ends."""
    waves = pi * np.arange(1, 6000, 2)
    return content(waves**2, 8 / waves**4)


def robin_ones(robin):
    """θ for f = 1 with Robin ends. The modes are cos ω(x − 1/2), with ω tan(ω/2) = γ."""

    def condition(wave):
        return wave * np.sin(wave / 2) - robin * np.cos(wave / 2)

    waves = np.array([brentq(condition, 2 * pi * j, 2 * pi * j + pi) for j in range(3000)])
    return content(waves**2, (2 * np.sin(waves / 2) / waves) ** 2 * 2 / (1 + np.sin(waves) / waves))


def paper_energy(domain, s, r=0.5):
    return LSHAPE[s] if domain == "lshape" else BUILT_IN[domain].exact.energy(s, r)


def error(u, exact):
    return np.sqrt(1 - u.energy / exact)
