"""Noticing that more users are kept waiting than there are cores, so that jobs can do less."""

import time
from collections.abc import Iterable
from contextvars import ContextVar

from fracviz.jobs.task import Task
from solver_core.support import cores

# A user is kept waiting by a job that was due this long ago.
PATIENCE_SECONDS = 0.5
# A crowd is taken to last this long. Otherwise the work that it saves would return at once.
MEMORY_SECONDS = 5.0
_COUNT_EVERY_SECONDS = 0.1

#: The running task, if there was a crowd when its step began.
CROWDED_TASK: ContextVar[Task | None] = ContextVar("crowded task", default=None)


class Crowd:
    """Remembers whether the server has lately kept many users waiting."""

    def __init__(self) -> None:
        self._counted = self._until = -float("inf")

    @property
    def is_present(self) -> bool:
        return time.monotonic() < self._until

    def count(self, tasks: Iterable[Task], now: float) -> None:
        """Count the users who wait for these unfinished tasks. Each user has one listener."""
        if now < self._counted + _COUNT_EVERY_SECONDS:
            return
        self._counted = now
        late = (task for task in tasks if now > task.asked + PATIENCE_SECONDS)
        users = {wake for task in late if not task.job.background for wake in task.listeners}
        if len(users) > cores():
            self._until = now + MEMORY_SECONDS


def must_hurry() -> bool:
    """Whether the running job should leave out optional work, since many users are waiting.

    Its result must then say what was left out, and is not kept for later users. Outside the
    scheduler the answer is always False.
    """
    if task := CROWDED_TASK.get():
        task.hurried = True
    return task is not None
