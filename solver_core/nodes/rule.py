"""The input and the result of a rule that chooses the nodes."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import ClassVar, Protocol, runtime_checkable

import numpy as np

from ..fem.discretisation import Discretisation
from ..support.arrays import Floats, read_only
from .condition import Condition


@dataclass(frozen=True)
class Setting:
    """The matrices, s in (0, 1), the regularity r, and λ_0 and a bound for λ_max, κ² included."""

    matrices: Discretisation
    s: float
    r: float
    lowest: float
    highest: float
    max_nodes: int

    def condition(self, constant: float) -> Condition:
        space = self.matrices.space
        return Condition(self.s, self.r, space.k, space.h, self.lowest, constant)


@dataclass(frozen=True, eq=False)
class Selection:
    """The nodes λ̃ that a rule chose, from among M candidates if it has any."""

    nodes: Floats
    condition: Condition | None = None
    M: int | None = None
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "nodes", np.array(self.nodes, dtype=float))
        read_only(*vars(self).values())


@runtime_checkable
class Rule(Hashable, Protocol):
    name: ClassVar[str]

    def select(self, setting: Setting) -> Selection: ...
