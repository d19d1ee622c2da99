"""Nodes for a given accuracy over the whole discrete spectrum, whatever the regularity of f."""

from dataclasses import dataclass
from typing import ClassVar

from ..approximation.zolotarev import enclosure, fewest_nodes
from .rule import Selection, Setting


@dataclass(frozen=True)
class ToleranceRule:
    """The fewest of Zolotarev's points that keep |β| within `tol`."""

    name: ClassVar[str] = "tolerance"
    tol: float

    def select(self, setting: Setting) -> Selection:
        low, high = enclosure(setting.lowest, setting.highest)
        return Selection(fewest_nodes(setting.s, low, high, self.tol).nodes)
