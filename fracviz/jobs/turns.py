"""Slow steps on small meshes take turns.

Run all at once, a class's set-ups would each end as late as the last, and slow every drag.
"""

import threading
import time
from dataclasses import dataclass, field

from solver_core.support import cores

SLOW_SECONDS = 0.04  # of the processor
# A step that has not come to a checkpoint for so long may be waiting for one that stands still.
_LEASE_SECONDS = 0.25
# A step queues as if it had come later by so many times its work, up to that of a long one.
_PENALTY, _LONG_SECONDS = 20.0, 1.0


@dataclass(eq=False)
class Step:
    """A task's run up to its next `yield`. The solver's own threads count towards `spent`."""

    stop: threading.Event
    courtesy: float
    began: float = field(default_factory=time.monotonic)
    spent: float = 0.0
    clocks: dict[int, float] = field(default_factory=dict)

    def count(self) -> None:
        """Add the processor time of this thread since its last call."""
        thread, clock = threading.get_ident(), time.thread_time()
        self.spent += max(clock - self.clocks.get(thread, clock), 0.0)
        self.clocks[thread] = clock

    @property
    def rank(self) -> float:
        return self.began + self.courtesy + _PENALTY * min(self.spent, _LONG_SECONDS)


class Turns:
    """Lets one step go on for each core."""

    def __init__(self) -> None:
        self._places = cores()
        self._seen: dict[Step, float] = {}
        self._freed = threading.Condition()

    def take(self, step: Step) -> None:
        """Stand still until few enough rank before this step, or it is stopped."""
        with self._freed:
            while not step.stop.is_set():
                now = self._seen[step] = time.monotonic()
                active = (each for each, at in self._seen.items() if now - at < _LEASE_SECONDS)
                if sum(each.rank < step.rank for each in active) < self._places:
                    return
                self._freed.wait(0.05)

    def leave(self, step: Step) -> None:
        with self._freed:
            if self._seen.pop(step, None) is not None:
                self._freed.notify_all()
