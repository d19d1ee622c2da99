"""Any real power of the operator applied to a vector, to a tolerance."""

from math import ceil, sqrt

import numpy as np

from ..approximation.power import Power
from ..approximation.zolotarev import enclosure, fewest_nodes
from ..fem.matrices import Matrices
from ..shifted.eigenvalues import lowest_eigenvalue
from ..support.arrays import Floats
from ..support.cache import cached
from .products import forward, norm
from .resolvents import resolvent_product

# CG's recurrences go on falling below this, but the solutions no longer improve.
_TIGHTEST = 1e-14
# The share of the tolerance for the rational function. CG, whose digits cost less, gets the rest.
RATIONAL_SHARE = 0.75


def negative_power(matrices: Matrices, offset: float, s: float, tol: float) -> Power:
    """λ^(−s) for s > 0, to the relative error `tol` over the spectrum of M⁻¹S + offset."""

    def build() -> Power:
        whole, fraction = Power.split(s)
        if not fraction:
            return Power(whole, None)
        span = enclosure(lowest_eigenvalue(matrices) + offset, matrices.highest + offset)
        return Power(whole, fewest_nodes(fraction, *span, tol))

    return cached(("negative power", matrices.key, offset, s, tol), build)


def apply_power(matrices: Matrices, offset: float, p: float, vector: Floats, tol: float) -> Floats:
    """(M⁻¹S + offset)^p on a vector that has no part in the null space of S.

    A positive power is a whole one followed by a negative fraction. In the other order, the whole
    power would magnify the errors of the solves.
    """
    steps = max(ceil(p - 1e-14), 0)
    for _ in range(steps):
        vector = forward(matrices, offset, vector)
    if steps - p < 1e-14:
        return vector

    power = negative_power(matrices, offset, steps - p, RATIONAL_SHARE * tol)
    factors = list(power.factors(offset))
    load = matrices.split_load(matrices.pencil.mass @ vector)[0]
    # From a system's error in its energy norm to that of the result in L², at worst.
    lowest = lowest_eigenvalue(matrices)
    gains = np.concatenate([
        (lowest + shifts) ** -0.5 * (lowest + offset) ** (done - len(factors))
        for done, (shifts, _) in enumerate(factors, 1)
    ])  # fmt: skip
    tolerance = tol / 4
    if steps:
        # The whole power has left little of the low modes. If multigrid misses one, as it may miss
        # a graph's cluster or a stiff inclusion, CG underrates its error by up to this factor.
        tolerance /= sqrt(matrices.contrast if matrices.dim else matrices.highest / lowest)
    while True:
        applied = resolvent_product(matrices, factors, load, max(tolerance, _TIGHTEST))
        error = float(gains[: len(applied.defects)] @ applied.defects)
        allowed = (1 - RATIONAL_SHARE) * tol * norm(matrices, applied.unknowns)
        if not error > allowed or tolerance <= _TIGHTEST:
            return applied.unknowns
        tolerance *= allowed / error / 4
