"""Queues of jobs, with threads of their own, so that no kind of job can starve another."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

from fracviz.jobs.job import Job
from fracviz.jobs.priority import LIGHT, LOOP, yield_the_processor
from fracviz.jobs.task import Task
from fracviz.jobs.turns import SLOW_SECONDS, Step, Turns
from solver_core import limits
from solver_core.support import Cancelled, cancellable, cores, serial_blas, size_of

# "drag" takes milliseconds at any size; someone is waiting for "prompt"; "later" may lag.
Urgency = Literal["drag", "prompt", "later"]

# The unknowns from which a job takes tenths of a second, and seconds. Each has its own queue.
LARGE, HUGE = 20_000, 100_000
# Each queue's threads, and the seconds after which a spare one passes a step that still runs.
LANES = {
    "drag": (12, 0.2),
    "prompt": (32, 0.4),
    "later": (12, 0.4),
    "large": (1, 0.0),
    "huge": (1, 0.0),
    "background": (1, 0.0),
}
# The heavy queues give way to the light ones. "large" does not: whole classes may need it.
_LIGHT, _HEAVY = ("drag", "prompt", "later"), ("huge", "background")
# Where they share a queue, a first picture passes the plots that came less than so long before it.
COURTESY_SECONDS = 5.0
# A queue that gives way to urgent work still takes a step after so long.
GIVE_WAY_SECONDS = 0.25
QUIET_SECONDS = 0.35  # a job that ends sooner shows no partial result, so curves do not flicker
SHORT_SECONDS = 0.1  # of the processor: the plots of a small mesh take less
_ENTRY_BYTES = 40_000  # what a result takes beside its arrays: mostly its text for the page


@dataclass
class Lane:
    """A queue, the running tasks with the time from which each is passed, and its last activity."""

    arrival: threading.Condition
    queue: list[Task] = field(default_factory=list)
    running: dict[Task, float] = field(default_factory=dict)
    stepped: float = field(default_factory=time.monotonic)
    staffed: bool = False


class Scheduler:
    """Runs each distinct job once, and stops it when nobody waits for it."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._tasks: dict[Job, Task] = {}
        self._kept: OrderedDict[Job, Task] = OrderedDict()
        self._kept_bytes = 0
        self._turns = Turns()
        self._lanes = {name: Lane(threading.Condition(self._lock)) for name in LANES}

    def submit(
        self, job: Job, wake: Callable[[], None], urgency: Urgency = "prompt", due: float = 0.0
    ) -> Task:
        """Start or join a job. `wake` is called, on any thread, when the task's report changes.

        `due` is its place in the queue and its earliest start, by default the present.
        """
        with self._lock:
            if job in self._kept:
                self._kept.move_to_end(job)
                return self._kept[job]
            if job not in self._tasks:
                courtesy = COURTESY_SECONDS if urgency == "later" and not job.background else 0.0
                task = Task(job, _lane_for(job, urgency), due or time.monotonic(), courtesy)
                self._tasks[job] = task
                self._enqueue(task)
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
                if task in (queue := self._lanes[task.lane].queue):
                    queue.remove(task)
                    self._moved(task.lane)

    def _enqueue(self, task: Task) -> None:
        name, lane = task.lane, self._lanes[task.lane]
        if not lane.staffed:
            lane.staffed = True
            for _ in range(LANES[name][0]):
                threading.Thread(target=self._work, args=(name,), name=name, daemon=True).start()
        lane.queue.append(task)
        lane.queue.sort(key=lambda waiting: waiting.due + waiting.courtesy)
        self._moved(name)
        lane.arrival.notify()

    def _moved(self, name: str) -> None:
        """Tell those who wait behind a queue that it has changed."""
        lane = self._lanes[name]
        if name in ("large", "huge"):
            for place, task in enumerate([*lane.running, *lane.queue]):
                ahead = place if task.steps is None else 0
                if ahead != task.report.ahead:
                    task.publish(ahead=ahead)
        elif name in ("drag", "prompt"):
            for other in ("later", "background"):
                if self._lanes[other].queue and not self._gives_way(other):
                    self._lanes[other].arrival.notify()

    def _gives_way(self, name: str) -> bool:
        """Background work does so to any quick urgent job, and plots to those that must wait.

        Threads share one interpreter, so whatever else runs slows an urgent job down.
        """
        urgent = self._lanes["drag"], self._lanes["prompt"]
        if name == "background":
            return any(lane.queue or any(lane.running.values()) for lane in urgent)
        crowded = sum(len(lane.running) for lane in urgent) > cores()
        return name == "later" and (crowded or any(lane.queue for lane in urgent))

    def _work(self, name: str) -> None:
        yield_the_processor()
        while True:
            self._advance(self._take(name))

    def _take(self, name: str) -> Task:
        lane = self._lanes[name]
        with self._lock:
            while (wait := self._wait(name)) is None or wait > 0:
                lane.arrival.wait(wait)
            now = time.monotonic()
            task = next(task for task in lane.queue if task.due <= now)
            lane.queue.remove(task)
            lane.running[task], lane.stepped = now + LANES[name][1], now
            if lane.queue:
                lane.arrival.notify()
            self._moved(name)
            return task

    def _wait(self, name: str) -> float | None:
        """The seconds until a further thread may take a step, or None if there is none to take."""
        lane = self._lanes[name]
        if not lane.queue:
            return None
        turns = list(lane.running.values())
        if self._gives_way(name):
            turns.append(lane.stepped + GIVE_WAY_SECONDS)
        return max([min(task.due for task in lane.queue), *turns]) - time.monotonic()

    def _advance(self, task: Task) -> None:
        """Run a task up to its next `yield`, or to its end."""
        done, error, step = False, None, Step(task.stop, task.courtesy)
        step.count()
        try:
            way = LIGHT.held() if task.lane in _LIGHT else nullcontext()
            with way, serial_blas, cancellable(task.stop, partial(self._pause, task, step)):
                done = task.step()
        except Cancelled:
            task.steps = None  # if it is still wanted, shared work was cancelled: start again
        except BaseException as raised:  # even SystemExit must not take the lane's thread
            done, error = True, raised
        self._turns.leave(step)
        step.count()
        task.cost += step.spent
        with self._lock:
            lane = self._lanes[task.lane]
            lane.stepped = time.monotonic()
            del lane.running[task]
            wanted = not task.stop.is_set()
            if wanted and done:
                self._finish(task, error)
            elif wanted:
                # A short job keeps its place. If all took turns, a rush would leave each half done
                # when its user moves on.
                if task.lane != "later" or task.cost > SHORT_SECONDS:
                    task.due = lane.stepped
                if task.steps is not None and lane.stepped - task.started > QUIET_SECONDS:
                    task.publish(**task.news())
                self._enqueue(task)
            self._moved(task.lane)

    def _pause(self, task: Task, step: Step, waiting: bool) -> None:
        """At a checkpoint. A light step that is slow, or waits, is passed by its queue."""
        if task.lane not in _LIGHT:
            (LIGHT if task.lane in _HEAVY else LOOP).give_way()
            return
        step.count()
        is_slow = step.spent > SLOW_SECONDS
        if waiting or is_slow:
            lane = self._lanes[task.lane]
            if lane.running.get(task):
                with self._lock:
                    lane.running[task] = 0.0
                    lane.arrival.notify()
            (self._turns.leave if waiting else self._turns.take)(step)
        if task.lane == "later" or is_slow:
            LOOP.give_way()

    def _finish(self, task: Task, error: BaseException | None) -> None:
        del self._tasks[task.job]
        task.publish(done=True, error=error, cost=task.cost, **({} if error else task.news()))
        task.listeners.clear()
        if task.job.keep and not error:
            self._kept[task.job] = task
            task.nbytes = _ENTRY_BYTES + size_of((task.latest, task.job.args))
            self._kept_bytes += task.nbytes
            while self._kept_bytes > limits.KEPT_RESULT_BYTES:
                self._kept_bytes -= self._kept.popitem(last=False)[1].nbytes


def _lane_for(job: Job, urgency: Urgency) -> str:
    if job.background:
        return "background"
    if urgency == "drag" or job.size < LARGE:
        return urgency
    return "large" if job.size < HUGE else "huge"


SCHEDULER = Scheduler()
