"""A card's connection to the scheduler, in which each request replaces the one before."""

import time
from collections.abc import Callable

from fracviz.jobs.job import Job
from fracviz.jobs.scheduler import SCHEDULER, Urgency
from fracviz.jobs.task import Report, Task


class Feed:
    """Waits for one job at a time. `wake` is called, on any thread, when there is news."""

    def __init__(self, wake: Callable[[], None]) -> None:
        self._wake = wake
        self._task: Task | None = None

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
        due = time.monotonic() + delay
        if self._task and self.is_queued and not delay:
            due = min(self._task.due, due)
        self.drop()
        self._task = SCHEDULER.submit(job, self._wake, urgency, due)

    def poll(self) -> Report | None:
        """The job's latest report. The final report is returned only once."""
        if self._task is None:
            return None
        report = self._task.report
        if report.done:
            self._task = None
        return report

    def drop(self) -> None:
        """Stop waiting for the job, which is cancelled if nobody else waits for it."""
        if self._task:
            SCHEDULER.leave(self._task, self._wake)
            self._task = None
