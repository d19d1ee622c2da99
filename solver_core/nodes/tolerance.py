"""Nodes for a given accuracy over the whole discrete spectrum, whatever the regularity of f."""

from dataclasses import dataclass
from math import log, pi, sin
from typing import ClassVar

import numpy as np
from scipy.special import ellipj, ellipkm1

from ..arrays import Floats
from ..errors import ConvergenceError
from ..rational import rational_from_nodes
from .rule import Selection, Setting, enclosure


@dataclass(frozen=True)
class ToleranceRule:
    """The fewest of Zolotarev's points that keep |β| within `tol`."""

    name: ClassVar[str] = "tolerance"
    tol: float

    def select(self, setting: Setting) -> Selection:
        low, high = enclosure(setting.lowest, setting.highest)
        # β falls like 4 sin(πs) exp(−2π² count / log(16 high/low)): start just short of that.
        size = 4 * sin(pi * setting.s) / self.tol
        first = max(1, int(log(size) * log(16 * high / low) / (2 * pi**2)) - 1)
        for count in range(first, first + 20):
            nodes = zolotarev_points(low, high, count)
            if rational_from_nodes(setting.s, nodes).largest_error(low, high) <= self.tol:
                return Selection(nodes)
        raise ConvergenceError(f"Round-off keeps the mode error above tol = {self.tol:g}.")


def zolotarev_points(low: float, high: float, count: int) -> Floats:
    """The best points in [low, high] for functions that are singular on the negative axis."""
    quarter = ellipkm1(low / high)
    u = (np.arange(count)[::-1] + 0.5) * quarter / count
    # Near parameter 1, dn is accurate up to half the quarter period; symmetry gives the rest.
    dn = ellipj(np.minimum(u, quarter - u), 1 - low / high)[2]
    return np.where(u <= quarter / 2, high * dn**2, low / dn**2)
