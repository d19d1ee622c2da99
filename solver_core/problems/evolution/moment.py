"""Where a run with time steps stands, and the error of one that can go no further."""

from dataclasses import dataclass, replace
from typing import Any

from ...support.arrays import Floats
from ...support.errors import ConvergenceError


class StoppedEarly(ConvergenceError):
    """A run could not go on past `time`. Its `evolution` holds all up to then."""

    def __init__(self, message: str, time: float = 0.0) -> None:
        super().__init__(message)
        self.time = time
        self.evolution: Any = None


@dataclass(frozen=True, eq=False)
class Moment:
    """All that is needed to go on. `unknowns` has a row for each species.

    `step` is the one to try next, and `count` the number so far. `first_peak` is the size at the
    start, and `peak` the largest since.
    """

    t: float
    unknowns: Floats
    step: float
    first_peak: float
    peak: float
    count: int = 0

    def towards(self, later: "Moment", t: float) -> "Moment":
        share = (t - self.t) / (later.t - self.t)
        return replace(self, t=t, unknowns=(1 - share) * self.unknowns + share * later.unknowns)
