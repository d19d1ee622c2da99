"""A submitted job: its progress, its rank among other jobs, and the report to its listeners."""

import inspect
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from fracviz.jobs.job import Job, Partial

# A step ranks as if it had come later by this many times its processor time.
_COST_PENALTY = 25.0
# A step that turns out slow is building its problem's set-up, at about this rate.
_UNKNOWNS_PER_SECOND = 40_000
SLOW_SECONDS = 0.04  # the processor time from which a step counts as slow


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
    """A job in the scheduler, shared by all who asked for it.

    It runs in steps, each up to the job's next `yield`, and may start from the time `due` on.
    Its user has waited `since` a time, and it lets arrivals up to `courtesy` seconds later pass.
    """

    job: Job
    lane: str
    due: float
    since: float
    courtesy: float = 0.0
    report: Report = field(default_factory=Report)
    listeners: list[Callable[[], None]] = field(default_factory=list)
    stop: threading.Event = field(default_factory=threading.Event)
    steps: Iterator[Any] | None = None
    started: float = 0.0
    cost: float = 0.0
    latest: Any = None
    nbytes: int = 0
    asked: float = field(default_factory=time.monotonic)
    hurried: bool = False  # whether the job has left out optional work: see `must_hurry`
    awaited: threading.Event | None = None  # the `stop` of the task whose result it waits for
    taken: int = 0  # counts the steps so far
    # The running step's processor time, and its last pause's end.
    spent: float = 0.0
    resumed: float = 0.0
    clocks: dict[int, float] = field(default_factory=dict)

    @property
    def rank(self) -> float:
        """The lowest rank goes first, in a queue and on the cores.

        It is the start of the user's wait, plus the courtesy and a penalty for cost. So cheap work
        passes dear work, which still gets a share of the time. A slow step is charged at once what
        its size lets one expect, so that equally dear steps end one after another.
        """
        expected = self.job.size / _UNKNOWNS_PER_SECOND if self.is_slow or self.awaited else 0.0
        return self.since + self.courtesy + _COST_PENALTY * max(self.spent, expected)

    @property
    def is_slow(self) -> bool:
        """Whether the running step has taken long enough to have to take turns on the cores."""
        return self.spent > SLOW_SECONDS

    def count_time(self) -> None:
        """Add this thread's processor time to `spent`. The solver's own threads call this too."""
        thread, clock = threading.get_ident(), time.thread_time()
        self.spent += max(clock - self.clocks.get(thread, clock), 0.0)
        self.clocks[thread] = clock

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
        """The fields of `Report` that describe the job's latest value."""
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
