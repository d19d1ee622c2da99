"""Right of way for the event loop and for drags.

Threads share one interpreter. Whoever lets go of it, as the loop does at each write, waits for it
behind every busy worker. So work that may lag stands still at its checkpoints while an answer is on
its way to a user.
"""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import partial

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


def _give_way(others: tuple[RightOfWay, ...]) -> None:
    start = now = time.monotonic()
    if start < getattr(_resumed, "at", 0.0) + _SHORTEST_RUN:
        return
    while now < min(max(other.until for other in others), start + _LONGEST_PAUSE):
        time.sleep(_LINGER_SECONDS)
        now = _resumed.at = time.monotonic()


def yield_the_processor() -> None:
    """Lower the priority of this thread and of those that it starts. Only Linux can."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 10)


# The event loop and drags pass all else, and the jobs of small meshes pass the heavy ones.
ANSWERS, _SMALL_JOBS = RightOfWay(), RightOfWay()


def right_of_way(lane: str) -> AbstractContextManager[None]:
    """What a step in this queue of the scheduler holds."""
    if lane == "drag":
        return ANSWERS.held()
    return _SMALL_JOBS.held() if lane in ("prompt", "later") else nullcontext()


def pause_for(lane: str) -> Callable[[], None] | None:
    """What such a step does at its checkpoints."""
    if lane in ("drag", "prompt"):
        return None
    return partial(_give_way, (ANSWERS,) if lane == "later" else (ANSWERS, _SMALL_JOBS))
