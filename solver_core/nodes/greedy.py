"""The greedy rule, which imposes the paper's condition on the true mode error β in place of g."""

from dataclasses import dataclass, replace
from math import log
from typing import ClassVar

import numpy as np

from ..approximation.rational import rational_from_nodes
from ..support.checks import number
from .rule import Selection, Setting

# β cannot be told from zero below this.
_ROUND_OFF = 2e-14
# The largest β allowed. For small r + s more would suit the energy, but spoil u near the boundary.
_VISIBLE = 0.01


@dataclass(frozen=True)
class GreedyRule:
    """The default rule for the nodes of the rational approximation of λ^(−s).

    It starts from the lowest eigenvalue, and adds a node wherever the mode error β most exceeds the
    paper's bound, until β is within the bound everywhere.

    Parameters
    ----------
    constant
        The factor of the bound, from 0.001 to 100. A smaller one gives more nodes and less error.

    Examples
    --------
    >>> tight = fracviz.solve(level=4, rule=fracviz.GreedyRule(constant=0.001))
    >>> tight.M_tilde > fracviz.solve(level=4).M_tilde
    True
    """

    name: ClassVar[str] = "greedy"
    constant: float = 0.05

    def __post_init__(self) -> None:
        object.__setattr__(self, "constant", number("constant", self.constant, 0.001, 100))

    def select(self, setting: Setting) -> Selection:
        condition = setting.condition(self.constant)
        # Elements of order k gain nothing from r + s > k. A bound that did would let the spectral
        # error outgrow theirs, by up to 40% for r = 3 and k = 1.
        condition = replace(condition, r=condition.q - condition.s)
        span = log(min(condition.cutoff, setting.highest) / setting.lowest)
        grid = setting.lowest * np.exp(np.linspace(0, span, 200))
        allowed = np.clip(condition.allowed(grid), _ROUND_OFF, _VISIBLE)
        chosen = [0]
        while True:
            excess = rational_from_nodes(setting.s, grid[chosen]).mode_error(grid) / allowed
            excess[chosen] = 0
            if excess.max() <= 1:
                return Selection(np.sort(grid[chosen]), condition)
            chosen.append(int(excess.argmax()))
