"""Right of way for the event loop and the jobs of small meshes.

Threads share one interpreter. Whoever lets go of it, as the loop does at each write, waits for it
behind every busy worker. So other work stands still at its checkpoints while an answer is on its
way to a user.
"""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress

# An answer passes between threads, and is written after it is made. This bridges those gaps.
_LINGER_SECONDS = 0.003
# Urgent work may be waiting for a result of the thread that pauses, so that never stops for long.
_LONGEST_PAUSE, _SHORTEST_RUN = 0.04, 0.003


class RightOfWay:
    """Whoever has it has the `lesser` one too."""

    def __init__(self, lesser: "RightOfWay | None" = None) -> None:
        self._lesser = lesser
        self._holders: dict[int, float] = {}
        self._until = 0.0
        self._resumed = threading.local()

    def claim(self) -> None:
        """For a moment from now."""
        self._until = time.monotonic() + _LINGER_SECONDS
        if self._lesser:
            self._lesser.claim()

    @contextmanager
    def held(self) -> Iterator[None]:
        """For this block, unless it turns out slow, and a moment after it."""
        self._holders[threading.get_ident()] = time.monotonic() + _LONGEST_PAUSE
        try:
            with self._lesser.held() if self._lesser else nullcontext():
                yield
        finally:
            self.claim()
            del self._holders[threading.get_ident()]

    def give_way(self) -> None:
        """Stand still while others have it."""
        start = now = time.monotonic()
        if start < getattr(self._resumed, "at", 0.0) + _SHORTEST_RUN:
            return
        while now < min(max([self._until, *self._holders.copy().values()]), start + _LONGEST_PAUSE):
            time.sleep(_LINGER_SECONDS)
            now = self._resumed.at = time.monotonic()


def yield_the_processor() -> None:
    """Lower the priority of this thread and of those that it starts. Only Linux can.

    All workers do so alike: one that ranked lower would be put off with the interpreter in hand.
    """
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 10)


# All jobs give way to the event loop, and heavy ones to those of small meshes too.
LIGHT = RightOfWay()
LOOP = RightOfWay(LIGHT)
