"""Mittag-Leffler's function on the negative axis, by inverting its Laplace transform."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel

from ..support.arrays import Floats

# The upper half of Weideman and Trefethen's parabola, on which the midpoint rule gains a factor of
# 2.85 with each point.
_POINTS = 32
_ANGLES = np.pi * np.arange(1, _POINTS, 2) / _POINTS
_CONTOUR = _POINTS * (0.1309 - 0.1194 * _ANGLES**2 + 0.25j * _ANGLES)
_WEIGHTS = 2 * np.exp(_CONTOUR) * (0.25 + 0.2388j * _ANGLES) / _CONTOUR


def relaxation(order: float, x: ArrayLike) -> Floats:
    """E_γ(−x) for x ≥ 0 and an order γ in (0, 1]. This and `response` are good to 1e-12."""
    if order == 1:
        return np.exp(-np.asarray(x, dtype=float))
    power = _CONTOUR**order
    return (_WEIGHTS * power / np.add.outer(x, power)).real.sum(axis=-1)


def response(order: float, x: ArrayLike) -> Floats:
    """(1 − E_γ(−x)) / x, with no cancellation at small x."""
    if order == 1:
        return exprel(-np.asarray(x, dtype=float))
    return (_WEIGHTS / np.add.outer(x, _CONTOUR**order)).real.sum(axis=-1)
