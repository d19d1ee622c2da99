"""Pausing a running job at its checkpoints, so that more urgent or cheaper work goes first.

Python threads share one interpreter lock. The event loop releases it at every write to a socket,
and then waits for it behind each busy worker. So workers pause while a user is being answered.
Slow jobs also take turns on the cores: run all at once, each would end as late as the last.
"""

import threading
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Literal

from fracviz.jobs.task import Task
from solver_core.support import cores

# Urgent work: the event loop as it answers a user, or the start of a step on a small mesh.
Claim = Literal["loop", "quick"]

# A claim outlasts its work by this long, since an answer passes between threads before it is sent.
LINGER_SECONDS = 0.003
# Urgent work may need a result that the paused job is building. So a pause for it has a limit, and
# the job then runs for a moment before it pauses again.
LONGEST_PAUSE, _SHORTEST_RUN = 0.04, 0.003
# A slow step loses its turn after this long with no checkpoint: a paused one may be blocking it.
LEASE_SECONDS = 0.25
_POLL_SECONDS = 0.05


class Turns:
    """Knows which urgent work and which slow steps are running, and pauses jobs for them."""

    def __init__(self, places: int) -> None:
        self._places = places
        # The time at which each claim ends, by its kind and its thread. None is a lingering claim.
        self._claims: dict[tuple[Claim, int | None], float] = {}
        # The time of each slow step's last checkpoint.
        self._slow: dict[Task, float] = {}
        self._freed = threading.Condition()

    def claim(self, kind: Claim) -> None:
        """Announce urgent work for a moment from now. This takes no lock, so it never waits."""
        self._claims[kind, None] = time.monotonic() + LINGER_SECONDS

    @contextmanager
    def claiming(self, kind: Claim) -> Iterator[None]:
        """Announce urgent work for this block, or for `LONGEST_PAUSE` if the block takes longer."""
        key = kind, threading.get_ident()
        self._claims[key] = time.monotonic() + LONGEST_PAUSE
        try:
            yield
        finally:
            self.claim(kind)
            del self._claims[key]

    def give_way(self, task: Task, to: Collection[Claim], slow: bool = False) -> None:
        """Block for as long as `pause` asks, or until the task is cancelled."""
        start = now = time.monotonic()
        if start < task.resumed + _SHORTEST_RUN:
            return
        with self._freed:
            while not task.stop.is_set() and (seconds := self.pause(task, to, slow, start, now)):
                self._freed.wait(seconds)
                now = time.monotonic()
        if now > start:
            task.resumed = now

    def pause(
        self, task: Task, to: Collection[Claim], slow: bool, start: float, now: float
    ) -> float:
        """How long a task that reached a checkpoint at `start` waits before it asks again.

        The answer is 0 if it may go on. A `slow` task waits while every core has a slow task of
        lower rank. Any task waits, up to `LONGEST_PAUSE`, for the kinds of claim in `to`.
        """
        if slow:
            self._slow[task] = now
            active = (each for each, seen in self._slow.items() if now - seen < LEASE_SECONDS)
            if sum(each.rank < task.rank for each in active) >= self._places:
                return _POLL_SECONDS
        claimed = any(kind in to and now < end for (kind, _), end in self._claims.copy().items())
        return LINGER_SECONDS if claimed and now < start + LONGEST_PAUSE else 0.0

    def leave(self, task: Task) -> None:
        """Give up a slow task's turn, because its step has ended or it waits for another thread."""
        if task in self._slow:
            with self._freed:
                self._slow.pop(task, None)
                self._freed.notify_all()


TURNS = Turns(cores())
