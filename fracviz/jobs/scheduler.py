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
from functools import partial
from math import inf

from fracviz.jobs.crowd import CROWDED_TASK, Crowd
from fracviz.jobs.job import QUIET_SECONDS, Job
from fracviz.jobs.lanes import LIGHT, POLICIES, Lane, Urgency, lane_for
from fracviz.jobs.task import Task
from fracviz.jobs.turns import TURNS, Turns
from solver_core import limits
from solver_core.support import MOST_THREADS, Cancelled, cancellable, serial_blas, size_of

# In a shared queue, a first picture passes the plots that arrived up to this long before it.
COURTESY_SECONDS = 2.0
# Background work starts a step after this long, though quick steps or a crowd hold it back.
HOLD_BACK_SECONDS, CROWD_HOLD_BACK_SECONDS = 0.25, 1.0
# A small job keeps its place for this many steps, which cover the levels of a plot.
STEPS_IN_PLACE = 12
# A user who never lets a job end must not keep the first place, so waits count up to these seconds.
_LONGEST_LEAD = 30.0
_ENTRY_BYTES = 40_000  # a result's size beside its arrays, which is mostly its text for the page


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
        since: float | None = None,
    ) -> Task:
        """Start or join a job. `wake` is called, on any thread, when the task's report changes.

        `due` is its earliest start, by default the present. `since` gives its place in the queue:
        it is the time from which its user has waited, also for the jobs that this job replaces.
        """
        with self._lock:
            self._crowd.count(self._tasks.values(), time.monotonic())
            if job in self._kept:
                self._kept.move_to_end(job)
                return self._kept[job]
            if job not in self._tasks:
                lane, due = lane_for(job, urgency), due or time.monotonic()
                since = since or due
                if lane == "small":
                    since = max(min(since, self._behind_since(wake)), due - _LONGEST_LEAD)
                is_plot = urgency == "later" and not job.background
                task = Task(job, lane, due, since, COURTESY_SECONDS * is_plot)
                self._tasks[job] = task
                self._enqueue(task)
            self._tasks[job].listeners.append(wake)
            return self._tasks[job]

    def _behind_since(self, wake: Callable[[], None]) -> float:
        """The earliest place among a user's unfinished small jobs.

        A user's jobs share it, so they end together. Otherwise, on a server that cannot keep up,
        each screen would still lack a plot when its user moves on.
        """
        own = (task for task in self._tasks.values() if wake in task.listeners)
        return min((task.since for task in own if task.lane == "small"), default=inf)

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
        """After a queue changes, update its tasks' places or wake the work that it held back."""
        lane = self._lanes[name]
        if name in ("large", "huge"):
            for place, task in enumerate([*lane.running, *lane.queue]):
                ahead = place if task.steps is None else 0
                if ahead != task.report.ahead:
                    task.publish(ahead=ahead)
        elif name in LIGHT and self._lanes["background"].queue and not self._is_busy():
            self._lanes["background"].arrival.notify()

    def _is_busy(self) -> bool:
        """Whether a quick step is running or due."""
        now, lanes = time.monotonic(), [self._lanes[name] for name in LIGHT]
        backlog = any(task.due <= now for lane in lanes for task in lane.queue)
        quick = any(any(lane.running.values()) for lane in lanes)
        return backlog or quick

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
            lane.stepped = now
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
        if name == "background" and self._crowd.is_present:
            starts.append(lane.stepped + CROWD_HOLD_BACK_SECONDS)
        elif name == "background" and self._is_busy():
            starts.append(lane.stepped + HOLD_BACK_SECONDS)
        return max([min(task.due for task in lane.queue), *starts]) - time.monotonic()

    def _advance(self, task: Task) -> None:
        """Run a task up to its next `yield`, or to its end."""
        done, error = False, None
        task.count_time()
        crowded = self._crowd.is_present
        # Saved pages are recorded in the huge queue, and must lack nothing.
        CROWDED_TASK.set(task if crowded and task.lane != "huge" else None)
        MOST_THREADS.set(self._turns.places(crowded))
        try:
            claim = self._turns.claiming("quick") if task.lane in LIGHT else nullcontext()
            with claim, serial_blas, cancellable(task.stop, partial(self._checkpoint, task)):
                done = task.step()
        except Cancelled:
            task.steps = None  # if it is still wanted, shared work was cancelled: start again
        except BaseException as raised:  # even SystemExit must not take the lane's thread
            done, error = True, raised
        self._turns.leave(task)
        task.count_time()
        task.cost += task.spent
        task.taken, task.spent, task.clocks = task.taken + 1, 0.0, {}
        with self._lock:
            lane = self._lanes[task.lane]
            lane.stepped = time.monotonic()
            del lane.running[task]
            wanted = not task.stop.is_set()
            if wanted and done:
                self._finish(task, error)
            elif wanted:
                if task.lane != "small" or task.taken > STEPS_IN_PLACE:
                    task.since = lane.stepped
                if task.steps is not None and lane.stepped - task.started > QUIET_SECONDS:
                    task.publish(**task.news())
                self._enqueue(task)
            self._moved(task.lane)

    def _checkpoint(self, task: Task, awaited: threading.Event | None) -> None:
        """Pause the task for other work. If it is slow or waits, the next in its queue starts."""
        task.count_time()
        lane, slow, crowded = self._lanes[task.lane], task.is_slow, self._crowd.is_present
        if task.lane in LIGHT and (awaited or slow) and lane.running.get(task):
            with self._lock:
                lane.running[task] = 0.0
                lane.arrival.notify()
        if awaited or task.awaited:
            self._turns.note_wait(task, awaited)
        if slow and not awaited and not task.job.background:
            self._turns.wait_for_turn(task, crowded)
        # A crowd's urgent work never ends, so a pause for it would leave a core idle for nothing.
        if not crowded and (slow or task.lane != "drag"):
            self._turns.give_way(task, POLICIES[task.lane].gives_way_to)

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


SCHEDULER = Scheduler()
