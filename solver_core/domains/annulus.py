"""The ring 1/2 < |x| < 1."""

import numpy as np

from ..support.arrays import Floats, Mask
from .domain import Domain

_SECTORS = 8


def _snap(points: Floats) -> Floats:
    radius = np.linalg.norm(points, axis=1, keepdims=True)
    return points * np.where(radius > 0.75, 1.0, 0.5) / radius


def _contains(points: Floats) -> Mask:
    return np.abs(np.linalg.norm(points, axis=1) - 0.75) <= 0.25 + 1e-9


def _bubble(x: Floats) -> Floats:
    square = (x * x).sum(axis=0)
    return (1 - square) * (4 * square - 1)


def _annulus() -> Domain:
    outer = np.arange(_SECTORS)
    inner, following = outer + _SECTORS, (outer + 1) % _SECTORS
    turn = np.exp(2j * np.pi / _SECTORS * np.r_[outer, outer + 0.5]) * np.repeat([1, 0.5], _SECTORS)
    cells = np.vstack([np.c_[outer, following, inner], np.c_[inner, following, inner[following]]])
    return Domain.of(
        "annulus",
        np.c_[turn.real, turn.imag],
        cells,
        {"inner": lambda x: np.hypot(*x) < 0.75, "outer": lambda x: np.hypot(*x) > 0.75},
        title="Annulus",
        default_level=4,
        snap=_snap,
        contains=_contains,
        bubble=_bubble,
        source_latex=r"[(1-|\mathbf{x}|^2)(4|\mathbf{x}|^2-1)]^{r-1/2}",
    )


ANNULUS = _annulus()
