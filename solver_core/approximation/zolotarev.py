"""Zolotarev's best points for functions on [low, high] that are singular on the negative axis."""

import numpy as np
from scipy.special import ellipj, ellipkm1

from ..support.arrays import Floats


def zolotarev_nodes(low: float, high: float, count: int) -> Floats:
    """Where to interpolate, in rising order."""
    places = (np.arange(count) + 0.5) / count
    _, _, dn = _elliptic(low, high, places)
    return np.where(places <= 0.5, low / dn**2, high * dn**2)


def zolotarev_shifts(low: float, high: float, places: Floats) -> Floats:
    """Minus the poles, for even `places` in (0, 1). They reach well beyond both ends."""
    sn, cn, _ = _elliptic(low, high, places)
    return np.where(places <= 0.5, low * (sn / cn) ** 2, high * (cn / sn) ** 2)


def _elliptic(low: float, high: float, places: Floats) -> tuple[Floats, Floats, Floats]:
    """sn, cn and dn from the nearer end: near parameter 1 they are accurate only up to half way."""
    return ellipj(np.minimum(places, 1 - places) * ellipkm1(low / high), 1 - low / high)[:3]
