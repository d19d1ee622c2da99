"""The state of a run with time steps, and the errors that end a run early."""

from dataclasses import dataclass, replace
from typing import Any

from ...support.arrays import Floats
from ...support.errors import ConvergenceError
from .drift import Drift


class StoppedEarly(ConvergenceError):
    """A run of `evolve` could not reach its final time, as when the solution blows up.

    Attributes
    ----------
    time
        The last time that the run reached.
    evolution
        The `Evolution` up to `time`.

    Examples
    --------
    >>> try:
    ...     fracviz.evolve("interval", bc="neumann", level=2, u0=2, reaction="u^2", t=1, tol=1e-3)
    ... except fracviz.StoppedEarly as stop:
    ...     round(stop.time, 2)
    0.5
    """

    def __init__(self, message: str, time: float = 0.0) -> None:
        super().__init__(message)
        self.time = time
        self.evolution: Any = None


class Diverged(StoppedEarly):
    """A species grows without bound on the mesh. Whether the equation's own does is not yet known.

    `symptom` says which species, where and how fast.
    """

    def __init__(self, message: str, time: float = 0.0, symptom: str = "") -> None:
        super().__init__(message, time)
        self.symptom = symptom


@dataclass(frozen=True, eq=False)
class Moment:
    """All that a run needs to go on from the time t.

    Attributes
    ----------
    unknowns
        A row for each species.
    step, count
        The length of the step to try next, and the number of steps so far.
    peaks
        The largest size that each species has had.
    growth
        The fastest growth that the reactions are known to be capable of.
    reach
        The length of the last step, in units of the reactions' shortest time.
    memory
        The history that Caputo's derivative needs.
    """

    t: float
    unknowns: Floats
    step: float
    peaks: Floats
    growth: float
    drift: Drift
    count: int = 0
    reach: float = 0.0
    memory: Floats | None = None

    @property
    def nbytes(self) -> int:
        arrays = self.unknowns, self.memory, self.drift.noise
        return sum(each.nbytes for each in arrays if each is not None)

    def towards(self, later: "Moment", t: float) -> "Moment":
        """The moment at a time within the step to `later`, by linear interpolation."""
        share = (t - self.t) / (later.t - self.t)
        return replace(self, t=t, unknowns=(1 - share) * self.unknowns + share * later.unknowns)
