"""Zolotarev's best points for functions on [low, high] that are singular on the negative axis."""

from math import log, pi, sin

import numpy as np
from scipy.special import ellipj, ellipkm1

from ..support.arrays import Floats
from ..support.errors import ConvergenceError
from .rational import Rational, rational_from_nodes

_GOLDEN = (5**0.5 - 1) / 2


def enclosure(lowest: float, highest: float) -> tuple[float, float]:
    """An interval around the discrete spectrum. λ_0 is known from above, hence the margin."""
    return 0.7 * lowest, highest


def fewest_nodes(s: float, low: float, high: float, tol: float) -> Rational:
    """R for λ^(−s) from the fewest of Zolotarev's points that keep |β| within `tol`."""
    # β falls like 4 sin(πs) exp(−2π² count / log(16 high/low)): start just short of that.
    first = max(1, int(log(4 * sin(pi * s) / tol) * log(16 * high / low) / (2 * pi**2)) - 1)
    for count in range(first, first + 20):
        rational = rational_from_nodes(s, zolotarev_nodes(low, high, count))
        if rational.largest_error(low, high) <= tol:
            return rational
    raise ConvergenceError(f"Round-off keeps the mode error above tol = {tol:g}.")


def zolotarev_nodes(low: float, high: float, count: int) -> Floats:
    """The best `count` interpolation points on [low, high], in rising order."""
    places = (np.arange(count) + 0.5) / count
    _, _, dn = _elliptic(low, high, places)
    return np.where(places <= 0.5, low / dn**2, high * dn**2)


def zolotarev_shifts(low: float, high: float, places: Floats) -> Floats:
    """The negated best poles, for evenly spaced `places` in (0, 1). They reach beyond both ends."""
    sn, cn, _ = _elliptic(low, high, places)
    return np.where(places <= 0.5, low * (sn / cn) ** 2, high * (cn / sn) ** 2)


def spread_shifts(low: float, high: float, start: int, stop: int) -> Floats:
    """Terms `start` to `stop` of a sequence of Zolotarev shifts with well-spread prefixes."""
    return zolotarev_shifts(low, high, (0.5 + np.arange(start, stop) * _GOLDEN) % 1)


def _elliptic(low: float, high: float, places: Floats) -> tuple[Floats, Floats, Floats]:
    """Jacobi's sn, cn and dn, measured from the nearer end of the interval to keep their digits."""
    return ellipj(np.minimum(places, 1 - places) * ellipkm1(low / high), 1 - low / high)[:3]
