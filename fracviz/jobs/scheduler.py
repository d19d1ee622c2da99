"""Queues of jobs, each with threads of its own, so that no kind of job can starve another.

A queue decides when a step starts, and `turns.py` pauses a step that has started. Both order by
`Task.rank`. They stay apart because a started step may hold values that urgent work needs, and so
can wait for it only briefly.
"""

import os
import sys
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, NamedTuple

from fracviz.jobs.crowd import CROWDED_TASK, Crowd
from fracviz.jobs.job import QUIET_SECONDS, Job
from fracviz.jobs.task import Task
from fracviz.jobs.turns import TURNS, Claim, Turns
from solver_core import limits
from solver_core.support import Cancelled, cancellable, serial_blas, size_of

# "drag" takes milliseconds at any size; someone is waiting for "prompt"; "later" may lag.
Urgency = Literal["drag", "prompt", "later"]


class Policy(NamedTuple):
    """How a queue runs its steps.

    It runs one at a time. If it has spare `threads`, the next step starts once the running ones
    are slow, are waiting for another thread, or have taken `pass_after` seconds. At checkpoints,
    a step pauses for the kinds of urgent work in `gives_way_to`. Threads are made as needed.
    """

    threads: int
    pass_after: float
    gives_way_to: tuple[Claim, ...]


POLICIES = {
    "drag": Policy(64, 0.2, ()),
    "prompt": Policy(64, 0.4, ()),
    "later": Policy(128, 0.4, ("loop",)),
    "large": Policy(1, 0.0, ("loop",)),  # not to quick steps: a whole class may be waiting here
    "huge": Policy(1, 0.0, ("loop", "quick")),
    "background": Policy(1, 0.0, ("loop", "quick")),
}
# The queues whose steps are quick as a rule: drags, and jobs on small meshes.
_LIGHT = ("drag", "prompt", "later")
# From these numbers of unknowns, half-done jobs would hold too much memory. Each has its own queue.
LARGE, HUGE = 50_000, 100_000
# In a shared queue, a first picture passes the plots that arrived up to this long before it.
COURTESY_SECONDS = 5.0
# A queue that is held back for urgent work still starts a step after this long.
HOLD_BACK_SECONDS = 0.25
SHORT_SECONDS = 0.1  # the processor time within which the plots of a small mesh are done
_SET_UP_SECONDS = 0.5  # the processor time within which a simulation takes its first step
_ENTRY_BYTES = 40_000  # a result's size beside its arrays, which is mostly its text for the page


@dataclass
class Lane:
    """The state of one queue.

    `running` gives each running task the time from which the next may start beside it, or 0 once
    it is slow or waiting. `stepped` is when a step last started or ended.
    """

    arrival: threading.Condition
    queue: list[Task] = field(default_factory=list)
    running: dict[Task, float] = field(default_factory=dict)
    stepped: float = field(default_factory=time.monotonic)
    threads: int = 0


class Scheduler:
    """Runs each distinct job once, and stops it when nobody waits for it."""

    def __init__(self, turns: Turns = TURNS) -> None:
        self._lock = threading.RLock()
        self._tasks: dict[Job, Task] = {}
        self._kept: OrderedDict[Job, Task] = OrderedDict()
        self._kept_bytes = 0
        self._turns = turns
        self._crowd = Crowd()
        self._lanes = {name: Lane(threading.Condition(self._lock)) for name in POLICIES}

    def submit(
        self,
        job: Job,
        wake: Callable[[], None],
        urgency: Urgency = "prompt",
        due: float = 0.0,
        waited: float = 0.0,
    ) -> Task:
        """Start or join a job. `wake` is called, on any thread, when the task's report changes.

        `due` is its place in the queue and its earliest start, by default the present. A plot
        moves up by the seconds that its user has `waited` in vain for the jobs that it replaces.
        """
        with self._lock:
            self._crowd.count(self._tasks.values(), time.monotonic())
            if job in self._kept:
                self._kept.move_to_end(job)
                return self._kept[job]
            if job not in self._tasks:
                is_plot = urgency == "later" and not job.background
                courtesy = max(COURTESY_SECONDS - waited, 0.0) if is_plot else 0.0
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
        self._keep_a_thread_free(name)
        lane.queue.append(task)
        lane.queue.sort(key=lambda waiting: waiting.rank)
        self._moved(name)
        lane.arrival.notify()

    def _keep_a_thread_free(self, name: str) -> None:
        lane = self._lanes[name]
        if lane.threads <= len(lane.running) and lane.threads < POLICIES[name].threads:
            lane.threads += 1
            threading.Thread(target=self._work, args=(name,), name=name, daemon=True).start()

    def _moved(self, name: str) -> None:
        """After a queue changes, update its tasks' places or wake the queues that it held back."""
        lane = self._lanes[name]
        if name in ("large", "huge"):
            for place, task in enumerate([*lane.running, *lane.queue]):
                ahead = place if task.steps is None else 0
                if ahead != task.report.ahead:
                    task.publish(ahead=ahead)
        elif name in ("drag", "prompt"):
            for other in ("later", "background"):
                if self._lanes[other].queue and not self._is_held_back(other):
                    self._lanes[other].arrival.notify()

    def _is_held_back(self, name: str) -> bool:
        """Whether a queue should start nothing now, because that would slow urgent jobs down.

        Background work waits for a crowd, and for every drag or first picture that is not slow.
        Plots wait while such jobs queue, except in a crowd, whose first pictures never cease.
        """
        urgent = self._lanes["drag"], self._lanes["prompt"]
        now = time.monotonic()
        backlog = any(task.due <= now for lane in urgent for task in lane.queue)
        if name == "background":
            quick = any(any(lane.running.values()) for lane in urgent)
            return backlog or quick or self._crowd.is_present
        return name == "later" and backlog and not self._crowd.is_present

    def _work(self, name: str) -> None:
        # Linux can put a thread, and the threads that it starts, behind the event loop. All workers
        # get one priority, since a lower one could be suspended while holding the interpreter lock.
        if sys.platform == "linux":
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 10)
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
            lane.running[task] = now + POLICIES[name].pass_after
            lane.stepped = task.began = now
            if lane.queue:
                self._keep_a_thread_free(name)
                lane.arrival.notify()
            self._moved(name)
            return task

    def _wait(self, name: str) -> float | None:
        """The seconds until a further thread may take a step, or None if there is none to take."""
        lane = self._lanes[name]
        if not lane.queue:
            return None
        starts = list(lane.running.values())
        if self._is_held_back(name):
            starts.append(lane.stepped + HOLD_BACK_SECONDS)
        return max([min(task.due for task in lane.queue), *starts]) - time.monotonic()

    def _advance(self, task: Task) -> None:
        """Run a task up to its next `yield`, or to its end."""
        done, error = False, None
        task.count_time()
        # Saved pages are recorded in the huge queue, and must lack nothing.
        CROWDED_TASK.set(task if self._crowd.is_present and task.lane != "huge" else None)
        try:
            claim = self._turns.claiming("quick") if task.lane in _LIGHT else nullcontext()
            with claim, serial_blas, cancellable(task.stop, partial(self._checkpoint, task)):
                done = task.step()
        except Cancelled:
            task.steps = None  # if it is still wanted, shared work was cancelled: start again
        except BaseException as raised:  # even SystemExit must not take the lane's thread
            done, error = True, raised
        self._turns.leave(task)
        task.count_time()
        task.cost += task.spent
        task.began, task.spent, task.clocks = 0.0, 0.0, {}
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

    def _checkpoint(self, task: Task, waiting: bool) -> None:
        """Pause the task for other work. If it is slow or `waiting`, let its queue pass it."""
        task.count_time()
        to, lane = POLICIES[task.lane].gives_way_to, self._lanes[task.lane]
        slow = task.is_slow and not task.job.background
        if task.job.background and self._crowd.is_present and task.cost < _SET_UP_SECONDS:
            to = ("loop",)  # A crowd's quick steps never end, and the job would hardly begin.
        if task.lane in _LIGHT and (waiting or slow) and lane.running.get(task):
            with self._lock:
                lane.running[task] = 0.0
                lane.arrival.notify()
        if waiting:
            self._turns.leave(task)
        if slow or to:
            self._turns.give_way(task, to or ("loop",), slow and not waiting)

    def _finish(self, task: Task, error: BaseException | None) -> None:
        del self._tasks[task.job]
        task.publish(done=True, error=error, cost=task.cost, **({} if error else task.news()))
        task.listeners.clear()
        if task.job.keep and not (error or task.hurried):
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
