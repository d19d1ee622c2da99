"""Nodes for a given accuracy over the whole discrete spectrum, whatever the regularity of f."""

from dataclasses import dataclass
from math import log, pi, sin
from typing import ClassVar

from ..approximation.rational import rational_from_nodes
from ..approximation.zolotarev import zolotarev_nodes
from ..support.errors import ConvergenceError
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
            nodes = zolotarev_nodes(low, high, count)
            if rational_from_nodes(setting.s, nodes).largest_error(low, high) <= self.tol:
                return Selection(nodes)
        raise ConvergenceError(f"Round-off keeps the mode error above tol = {self.tol:g}.")
