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
_POLL_SECONDS = 0.1


class Turns:
    """Knows which urgent work and which slow steps are running, and pauses jobs for them."""

    def __init__(self, cores: int) -> None:
        self._cores = cores
        # The time at which each claim ends, by its kind and its thread. None is a lingering claim.
        self._claims: dict[tuple[Claim, int | None], float] = {}
        # The time of each slow step's last checkpoint.
        self._slow: dict[Task, float] = {}
        self._waiting: set[Task] = set()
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

    def give_way(self, task: Task, to: Collection[Claim]) -> None:
        """Sleep while there is a claim of a kind in `to`, but for at most `LONGEST_PAUSE`."""
        start = now = time.monotonic()
        if start < task.resumed + _SHORTEST_RUN:
            return
        while now < start + LONGEST_PAUSE and self._is_claimed(to, now):
            if task.stop.wait(LINGER_SECONDS):
                return
            task.resumed = now = time.monotonic()

    def _is_claimed(self, kinds: Collection[Claim], now: float) -> bool:
        return any(kind in kinds and now < end for (kind, _), end in self._claims.copy().items())

    def places(self, crowded: bool) -> int:
        """The cores for slow steps. A crowd needs one for the event loop and the quick steps."""
        return max(self._cores - crowded, 1)

    def wait_for_turn(self, task: Task, crowded: bool) -> None:
        """Block a slow step while slow steps of lower rank fill all places."""
        with self._freed:
            if self.has_turn(task, crowded, time.monotonic()):
                return
            self._freed.notify_all()  # This step may have had the place that another now gets.
            while not (task.stop.is_set() or self.has_turn(task, crowded, time.monotonic())):
                self._freed.wait(_POLL_SECONDS)

    def has_turn(self, task: Task, crowded: bool, now: float) -> bool:
        """Note that a slow step is at a checkpoint, and say whether it may go on.

        A step that others wait for has the best of their ranks, if its own is no better.
        """
        self._slow[task] = now
        active = [each for each, seen in self._slow.items() if now - seen < LEASE_SECONDS]
        ranks = {each.stop: each.rank for each in active}
        for each in self._waiting:
            if each.awaited in ranks:
                ranks[each.awaited] = min(ranks[each.awaited], each.rank)
        active.sort(key=lambda each: (ranks[each.stop], each.asked))
        return active.index(task) < self.places(crowded)

    def note_wait(self, task: Task, awaited: threading.Event | None) -> None:
        """Give up a step's turn while it waits for the `awaited` work. None ends the wait."""
        if awaited is not task.awaited:
            with self._freed:
                self.leave(task)
                task.awaited = awaited
                if awaited:
                    self._waiting.add(task)

    def leave(self, task: Task) -> None:
        """Forget a step that has ended."""
        with self._freed:
            task.awaited = None
            self._waiting.discard(task)
            if self._slow.pop(task, None) is not None:
                self._freed.notify_all()


TURNS = Turns(cores())
