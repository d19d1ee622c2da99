"""A run with time steps, which can be asked for any time and keeps only a few moments."""

from collections.abc import Callable
from math import inf
from time import monotonic
from typing import Any

from ... import limits
from ...support.threads import serial_blas
from .frame import Frame
from .moment import Moment
from .stepping import Stepper

_MOST_KEPT = 64
# A moment with Caputo's history is some sixty times as large.
_MOST_KEPT_WITH_MEMORY = 4


class SteppedFlow:
    """An earlier time is reached again from the last moment kept before it, by the same steps.

    When the kept moments reach their limit, every second one is dropped. `on_step` is called with
    each moment that is later than all before it.
    """

    def __init__(self, stepper: Stepper, start: Moment | None = None) -> None:
        self.stepper, self.problem, self.medium = stepper, stepper.problem, stepper.medium
        self.on_step: Callable[[Moment], object] | None = None
        self.furthest = start = start or stepper.start()
        self._last_step = start, start
        self._kept, self._stride = [start], 1
        most = _MOST_KEPT if start.memory is None else _MOST_KEPT_WITH_MEMORY
        self._room = min(most, max(2, limits.KEPT_MOMENT_BYTES // start.nbytes))

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "on_step": None}

    @property
    def steps(self) -> int:
        return self.furthest.count

    @property
    def nbytes(self) -> int:
        return (len(self._kept) + 3) * self.furthest.nbytes

    def frame(self, t: float) -> Frame:
        return self.stepper.frame(self.moment(t))

    @serial_blas
    def moment(self, t: float, deadline: float = inf) -> Moment:
        """The moment at t, or an earlier one once `monotonic()` has passed the deadline.

        Within a step u is taken to be linear in t, which is right to within the tolerance.
        """
        before, after = self._last_step
        if not before.t <= t <= after.t:
            known = (each for each in (*self._kept, after, self.furthest) if each.t <= t)
            after = max(known, key=lambda each: each.t)
        later = self.stepper.steps(after)
        while after.t < t:
            self._last_step = before, after = after, next(later)
            if after.t > self.furthest.t:
                self._keep(after)
            if after.t < t and monotonic() > deadline:
                return after
        return after if t == after.t else before.towards(after, t)

    def _keep(self, moment: Moment) -> None:
        self.furthest = moment
        if moment.count >= self._kept[-1].count + self._stride:
            self._kept.append(moment)
            if len(self._kept) > self._room:
                self._kept, self._stride = self._kept[::2], 2 * self._stride
        if self.on_step is not None:
            self.on_step(moment)
