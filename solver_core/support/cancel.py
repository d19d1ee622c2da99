"""Stopping or pausing a computation from another thread."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event, Lock

# Called at each checkpoint, with whether the work is only waiting for another thread.
Pause = Callable[[bool], None]

# The event that cancels the current work, and the function that may pause it.
_control: ContextVar[tuple[Event, Pause | None]] = ContextVar("control")
_UNCONTROLLED = Event(), None


class Cancelled(Exception):
    """The work was stopped on request."""


@contextmanager
def cancellable(request: Event, pause: Pause | None = None) -> Iterator[None]:
    """Make work in this block raise `Cancelled` at its next checkpoint once `request` is set.

    Each checkpoint also calls `pause`, which may hold the work up.
    """
    token = _control.set((request, pause))
    try:
        yield
    finally:
        _control.reset(token)


def checkpoint(waiting: bool = False) -> None:
    """Raise `Cancelled` if the work has been cancelled, and otherwise let it be paused."""
    request, pause = _control.get(_UNCONTROLLED)
    if request.is_set():
        raise Cancelled
    if pause:
        pause(waiting)


@contextmanager
def holding(lock: Lock) -> Iterator[None]:
    """Hold a lock for this block. The wait for it can be cancelled, and lets other work pass."""
    acquired = lock.acquire(blocking=False)
    while not acquired:
        checkpoint(waiting=True)
        acquired = lock.acquire(timeout=0.05)
    try:
        yield
    finally:
        lock.release()
