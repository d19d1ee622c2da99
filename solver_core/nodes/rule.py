"""What every rule for the nodes takes and gives."""

from dataclasses import dataclass
from typing import ClassVar, Protocol, runtime_checkable

from ..fem.operator import Operator
from ..support.arrays import Floats
from .condition import Condition


def enclosure(lowest: float, highest: float) -> tuple[float, float]:
    """An interval around the discrete spectrum. λ_0 is known from above, hence the margin."""
    return 0.7 * lowest, highest


@dataclass(frozen=True)
class Setting:
    """The operator, s in (0, 1), the regularity r, and λ_0 and a bound for λ_max, κ² included."""

    operator: Operator
    s: float
    r: float
    lowest: float
    highest: float
    max_nodes: int

    def condition(self, constant: float) -> Condition:
        space = self.operator.space
        return Condition(self.s, self.r, space.k, space.h, self.lowest, constant)


@dataclass(frozen=True, eq=False)
class Selection:
    """The nodes λ̃ that a rule chose, from among M candidates if it has any."""

    nodes: Floats
    condition: Condition | None = None
    M: int | None = None
    notes: tuple[str, ...] = ()


@runtime_checkable
class Rule(Protocol):
    name: ClassVar[str]

    def select(self, setting: Setting) -> Selection: ...
