"""Right of way for the event loop and the jobs of small meshes.

Threads share one interpreter. Whoever lets go of it, as the loop does at each write, waits for it
behind every busy worker. So heavy work stands still at its checkpoints while an answer is on its
way to a user.
"""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# An answer passes between threads, and is written after it is made. This bridges those gaps.
_LINGER_SECONDS = 0.003
# Urgent work may be waiting for a result of the thread that pauses, so that never stops for long.
_LONGEST_PAUSE, _SHORTEST_RUN = 0.04, 0.003
_resumed = threading.local()


class RightOfWay:
    def __init__(self) -> None:
        self._holders: dict[int, float] = {}
        self._until = 0.0

    def claim(self) -> None:
        """For a moment from now."""
        self._until = time.monotonic() + _LINGER_SECONDS

    @contextmanager
    def held(self) -> Iterator[None]:
        """For this block, unless it turns out slow, and a moment after it."""
        self._holders[threading.get_ident()] = time.monotonic() + _LONGEST_PAUSE
        try:
            yield
        finally:
            self.claim()
            del self._holders[threading.get_ident()]

    @property
    def until(self) -> float:
        return max([self._until, *self._holders.copy().values()])


def yield_the_processor() -> None:
    """Lower the priority of this thread and of those that it starts. Only Linux can."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 10)


URGENT = RightOfWay()


def give_way() -> None:
    """Stand still while others have the right of way."""
    start = now = time.monotonic()
    if start < getattr(_resumed, "at", 0.0) + _SHORTEST_RUN:
        return
    while now < min(URGENT.until, start + _LONGEST_PAUSE):
        time.sleep(_LINGER_SECONDS)
        now = _resumed.at = time.monotonic()
