"""Jobs that go on until the test lets them end."""

import threading
import time

from solver_core.support.cancel import Cancelled, checkpoint


def until(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.002)
    return result


class Gate:
    """A job's function, which notes the calls that start and those that are cancelled."""

    def __init__(self):
        self.open = threading.Event()
        self.started, self.cancelled = [], []

    def __call__(self, value):
        self.started.append(value)
        try:
            while not self.open.wait(0.002):
                checkpoint()
        except Cancelled:
            self.cancelled.append(value)
            raise
        return value


def unheard():
    pass


def result(task):
    until(lambda: task.report.done)
    return task.report.value


def waits_of(condition, monkeypatch):
    """The timeouts with which threads wait on a condition from now on."""
    seen, wait = [], condition.wait
    monkeypatch.setattr(condition, "wait", lambda seconds: (seen.append(seconds), wait(seconds)))
    return seen
