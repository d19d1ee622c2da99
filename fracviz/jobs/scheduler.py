"""Queues of jobs, with threads of their own, so that no kind of job can starve another."""

import inspect
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from fracviz.jobs.job import Job, Partial
from solver_core import limits
from solver_core.support.cache import size_of
from solver_core.support.cancel import Cancelled, cancellable

# "drag" takes milliseconds at any size; someone is waiting for "prompt"; "later" may lag.
Urgency = Literal["drag", "prompt", "later"]

LARGE = 20_000  # unknowns from which a job goes to the queue of large jobs
_ENTRY_BYTES = 40_000  # what a result takes beside its arrays: mostly its text for the page
# A job can be slow though its mesh is small. After so long, a spare thread serves its queue.
PATIENCE_SECONDS = 0.4
THREADS = {"drag": 1, "prompt": 3, "later": 3, "large": 1, "background": 1}
# Background jobs wait while these queues have work, but take one step after so long.
_URGENT = ("drag", "prompt")
GIVE_WAY_SECONDS = 0.25
QUIET_SECONDS = 0.35  # a job that ends sooner shows no partial result, so curves do not flicker


@dataclass(frozen=True)
class Report:
    """How far a job has come."""

    value: Any = None
    version: int = 0  # counts the values so far
    fraction: float | None = None
    ahead: int = 0  # large jobs that must run before this one starts
    cost: float = 0.0  # processor seconds of the worker, once done
    done: bool = False
    error: BaseException | None = None


@dataclass(eq=False)
class Task:
    """A job on its way, shared by all who asked for it."""

    job: Job
    lane: str
    due: float
    report: Report = field(default_factory=Report)
    listeners: list[Callable[[], None]] = field(default_factory=list)
    stop: threading.Event = field(default_factory=threading.Event)
    steps: Iterator[Any] | None = None
    started: float = 0.0
    cost: float = 0.0
    latest: Any = None
    nbytes: int = 0

    def publish(self, **changes: Any) -> None:
        self.report = replace(self.report, **changes)
        for wake in self.listeners:
            wake()


class Scheduler:
    """Runs each distinct job once, and stops it when nobody waits for it."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._tasks: dict[Job, Task] = {}
        self._kept: OrderedDict[Job, Task] = OrderedDict()
        self._kept_bytes = 0
        self._queues: dict[str, list[Task]] = {}
        self._arrivals: dict[str, threading.Condition] = {}
        self._running: dict[str, dict[Task, float]] = {}  # with the time that each step began

    def submit(
        self, job: Job, wake: Callable[[], None], urgency: Urgency = "prompt", delay: float = 0.0
    ) -> Task:
        """Start or join a job. `wake` is called, on any thread, when the task's report changes."""
        with self._lock:
            if job in self._kept:
                self._kept.move_to_end(job)
                return self._kept[job]
            if job not in self._tasks:
                self._tasks[job] = Task(job, _lane(job, urgency), time.monotonic() + delay)
                self._enqueue(self._tasks[job])
            self._tasks[job].listeners.append(wake)
            return self._tasks[job]

    def leave(self, task: Task, wake: Callable[[], None]) -> None:
        """Stop waiting for a task. The last to leave cancels it."""
        with self._lock:
            if task.report.done:
                return
            task.listeners.remove(wake)
            if not task.listeners:
                task.stop.set()
                del self._tasks[task.job]
                if task in self._queues[task.lane]:
                    self._queues[task.lane].remove(task)
                    self._count_places(task.lane)
                    self._release_background()

    def _enqueue(self, task: Task) -> None:
        lane = task.lane
        if lane not in self._queues:
            self._queues[lane] = []
            self._arrivals[lane] = threading.Condition(self._lock)
            self._running[lane] = {}
            for _ in range(THREADS[lane]):
                threading.Thread(target=self._work, args=(lane,), name=lane, daemon=True).start()
        self._queues[lane].append(task)
        self._queues[lane].sort(key=lambda waiting: waiting.due)
        self._count_places(lane)
        self._arrivals[lane].notify()

    def _count_places(self, lane: str) -> None:
        if lane != "large":
            return
        for place, task in enumerate([*self._running[lane], *self._queues[lane]]):
            ahead = place if task.steps is None else 0
            if ahead != task.report.ahead:
                task.publish(ahead=ahead)

    def _work(self, lane: str) -> None:
        while True:
            self._advance(self._take(lane))

    def _take(self, lane: str) -> Task:
        queue, running = self._queues[lane], self._running[lane]
        idle_since = time.monotonic()
        with self._lock:
            while True:
                turns = [began + PATIENCE_SECONDS for began in running.values()]
                if lane == "background" and self._has_urgent_work():
                    turns.append(idle_since + GIVE_WAY_SECONDS)
                wait = max([queue[0].due, *turns]) - time.monotonic() if queue else None
                if wait is not None and wait <= 0:
                    break
                self._arrivals[lane].wait(wait)
            task = queue.pop(0)
            running[task] = time.monotonic()
            if queue:
                self._arrivals[lane].notify()
            self._count_places(lane)
            return task

    def _has_urgent_work(self) -> bool:
        return any(self._queues.get(lane) or self._running.get(lane) for lane in _URGENT)

    def _release_background(self) -> None:
        if self._queues.get("background") and not self._has_urgent_work():
            self._arrivals["background"].notify()

    def _advance(self, task: Task) -> None:
        """Run a task up to its next `yield`, or to its end."""
        done, error, before = False, None, time.thread_time()
        try:
            with cancellable(task.stop):
                done = _step(task)
        except Cancelled:
            task.steps = None  # if it is still wanted, shared work was cancelled: start again
        except BaseException as raised:  # even SystemExit must not take the lane's thread
            done, error = True, raised
        task.cost += time.thread_time() - before
        with self._lock:
            del self._running[task.lane][task]
            if task.stop.is_set():
                self._count_places(task.lane)
            elif done:
                self._finish(task, error)
            else:
                task.due = time.monotonic()
                if task.steps is not None and task.due - task.started > QUIET_SECONDS:
                    task.publish(**_news(task))
                self._enqueue(task)
            self._release_background()

    def _finish(self, task: Task, error: BaseException | None) -> None:
        del self._tasks[task.job]
        task.publish(done=True, error=error, cost=task.cost, **({} if error else _news(task)))
        task.listeners.clear()
        if task.job.keep and not error:
            self._kept[task.job] = task
            task.nbytes = _ENTRY_BYTES + size_of((task.latest, task.job.args))
            self._kept_bytes += task.nbytes
            while self._kept_bytes > limits.KEPT_RESULT_BYTES:
                self._kept_bytes -= self._kept.popitem(last=False)[1].nbytes


def _lane(job: Job, urgency: Urgency) -> str:
    if job.background:
        return "background"
    return "large" if job.size >= LARGE and urgency != "drag" else urgency


def _step(task: Task) -> bool:
    if task.steps is None:
        task.started = time.monotonic()
        result = task.job.function(*task.job.args)
        if not inspect.isgenerator(result):
            task.latest = result
            return True
        task.steps = result
    try:
        task.latest = next(task.steps)
    except StopIteration:
        return True
    return False


def _news(task: Task) -> dict[str, Any]:
    staged = isinstance(task.latest, Partial)
    value = task.latest.value if staged else task.latest
    fresh = task.report.version == 0 or value is not task.report.value
    return {
        "value": value,
        "fraction": task.latest.fraction if staged else None,
        "version": task.report.version + fresh,
    }


SCHEDULER = Scheduler()
