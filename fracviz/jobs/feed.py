"""A card's connection to the scheduler, in which each request replaces the one before."""

import time
from collections.abc import Callable
from typing import Any

from fracviz.jobs.job import QUIET_SECONDS, Job
from fracviz.jobs.lanes import LARGE, Urgency
from fracviz.jobs.scheduler import SCHEDULER
from fracviz.jobs.task import Report, Task


class Feed:
    """Waits for one job at a time. `wake` is called, on any thread, when there is news."""

    def __init__(self, wake: Callable[[], None]) -> None:
        self._wake = wake
        self._task: Task | None = None
        # An earlier job that is left to finish the set-up that the awaited job needs too.
        self._forerunner: Task | None = None
        self._stand_in: Task | None = None

    @property
    def job(self) -> Job | None:
        """The job that is being waited for."""
        return self._task.job if self._task else None

    @property
    def is_queued(self) -> bool:
        """Whether the awaited job has yet to begin."""
        return self._task is not None and not self._task.started

    def request(self, job: Job, urgency: Urgency = "prompt", delay: float = 0.0) -> None:
        """Wait for this job in place of the last one, whose place in a queue it inherits."""
        now, last = time.monotonic(), self._task
        # A job that was not yet due, as during a drag, has kept nobody waiting. A large job that
        # has started has had its turn.
        inherits = last and last.since < now and (self.is_queued or last.lane == "small")
        since = last.since if last and inherits else None
        running = (task for task in (self._forerunner, self._task) if task and task.is_slow)
        useful = next((task for task in running if task.job.shares_set_up(job)), None)
        # A large job would hold up its successor's queue.
        self._leave(but=useful if job.size < LARGE else None)
        self._task = SCHEDULER.submit(job, self._wake, urgency, now + delay, since)

    def request_stand_in(self, job: Job | None, at_once: bool = False) -> None:
        """Wait for this stand-in in place of the last one. Unless `at_once`, it starts late."""
        if self._stand_in:
            SCHEDULER.leave(self._stand_in, self._wake)
        due = time.monotonic() + (0.0 if at_once else QUIET_SECONDS)
        self._stand_in = SCHEDULER.submit(job, self._wake, "drag", due) if job else None

    def poll_stand_in(self) -> Any:
        """The stand-in's result, once. It is None before that, and if the stand-in has failed."""
        if not (self._stand_in and self._stand_in.report.done):
            return None
        task, self._stand_in = self._stand_in, None
        return task.report.value

    def poll(self) -> Report | None:
        """The job's latest report. The final report is returned only once."""
        if self._task is None:
            return None
        report = self._task.report
        if report.done:
            self._leave()
        return report

    def drop(self) -> None:
        """Stop waiting for the job, which is cancelled if nobody else waits for it."""
        self._leave()
        self.request_stand_in(None)

    def _leave(self, but: Task | None = None) -> None:
        left = [task for task in (self._forerunner, self._task) if task]
        if but:
            left.remove(but)
        for task in left:
            SCHEDULER.leave(task, self._wake)
        self._forerunner, self._task = but, None
