"""Default tolerances that follow the mesh, so that they are never the larger error."""

from math import factorial, floor, log10, perm, pi

import numpy as np

from ...fem.space import Space
from ...shifted.solves import TOLERANCE

_LOOSEST = 1e-6
# The energy itself is good to about 2e-14.
_TIGHTEST = 1e-13


def mode_tolerance(space: Space, s: float) -> float:
    """The default tolerance β of the nodes: a power of ten below the squared mesh error."""
    return max(10.0 ** floor(log10(min(s * _least_error(space), _LOOSEST)) + 1e-9), _TIGHTEST)


def riesz_tolerance(space: Space, s: float) -> float:
    """A bound for β under the Riesz operator, whose squared error is like (1 − s) h if uniform."""
    error = (1 - s) * len(space.domain.mesh.cells) ** (-1 / space.dim) / 2**space.level
    return max(min(10.0 ** floor(log10(0.01 * error)), _LOOSEST), mode_tolerance(space, s))


def solve_tolerance(space: Space) -> float:
    """CG's tolerance, which keeps its error below the elements' error of order k + 1 in L²."""
    error = _least_error(space) ** ((space.k + 1) / (2 * space.k))
    return min(max(0.1 * error, _TIGHTEST), TOLERANCE)


def _least_error(space: Space) -> float:
    """The relative eigenvalue error of the smoothest possible mode, on cells of the mean size."""
    domain, dim = space.domain, space.dim
    volume = Space(domain, 0, 1).measure / len(domain.mesh.cells)
    h = (factorial(dim) * volume) ** (1 / dim) / 2**space.level
    frequency = pi / float(np.linalg.norm(np.ptp(domain.mesh.points, axis=0)))
    # In 1D, elements of order k overestimate an eigenvalue ω² by the share (hω)^(2k) / divisor.
    divisor = (2 * space.k + 1) * perm(2 * space.k, space.k) ** 2
    return float((h * frequency) ** (2 * space.k) / divisor)
