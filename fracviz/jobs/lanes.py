"""The scheduler's queues: which job goes in which, and how each runs its steps."""

import threading
import time
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from fracviz.jobs.job import Job
from fracviz.jobs.task import Task
from fracviz.jobs.turns import Claim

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
    "drag": Policy(64, 0.2, ("loop",)),  # only once the step is slow
    "small": Policy(192, 0.4, ("loop",)),
    "large": Policy(1, 0.0, ("loop",)),  # not to quick steps: a whole class may be waiting here
    "huge": Policy(1, 0.0, ("loop", "quick")),
    "background": Policy(1, 0.0, ("loop", "quick")),
}
# The queues whose steps are quick as a rule.
LIGHT = ("drag", "small")
# From these numbers of unknowns, half-done jobs would hold too much memory. Each has its own queue.
LARGE, HUGE = 50_000, 100_000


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


def lane_for(job: Job, urgency: Urgency) -> str:
    """The name of the queue for a job."""
    if job.background:
        return "background"
    if urgency == "drag":
        return "drag"
    return "small" if job.size < LARGE else "large" if job.size < HUGE else "huge"
