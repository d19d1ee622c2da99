"""A job on its way, and what its listeners are told."""

import inspect
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from fracviz.jobs.job import Job, Partial


@dataclass(frozen=True)
class Report:
    """How far a job has come."""

    value: Any = None
    version: int = 0  # counts the values so far
    fraction: float | None = None
    ahead: int = 0  # large jobs that must run before this one starts
    cost: float = 0.0  # processor seconds, once done
    done: bool = False
    error: BaseException | None = None


@dataclass(eq=False)
class Task:
    """Shared by all who asked for the job.

    It may run from the time `due` on, and queues as if it had come `courtesy` seconds later.
    """

    job: Job
    lane: str
    due: float
    courtesy: float = 0.0
    report: Report = field(default_factory=Report)
    listeners: list[Callable[[], None]] = field(default_factory=list)
    stop: threading.Event = field(default_factory=threading.Event)
    steps: Iterator[Any] | None = None
    started: float = 0.0
    cost: float = 0.0
    latest: Any = None
    nbytes: int = 0

    def step(self) -> bool:
        """Run up to the next `yield`, and say whether that was the end."""
        if self.steps is None:
            self.started = time.monotonic()
            result = self.job.function(*self.job.args)
            if not inspect.isgenerator(result):
                self.latest = result
                return True
            self.steps = result
        try:
            self.latest = next(self.steps)
        except StopIteration:
            return True
        return False

    def news(self) -> dict[str, Any]:
        """The fields of a report on the latest value."""
        staged = isinstance(self.latest, Partial)
        value = self.latest.value if staged else self.latest
        fresh = self.report.version == 0 or value is not self.report.value
        return {
            "value": value,
            "fraction": self.latest.fraction if staged else None,
            "version": self.report.version + fresh,
        }

    def publish(self, **changes: Any) -> None:
        self.report = replace(self.report, **changes)
        for wake in self.listeners:
            wake()
