"""Stopping or pausing a computation from another thread."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event, Lock

# Called at each checkpoint. Its argument is the `request` of the other work that this work waits
# for, or None if it is not waiting.
Pause = Callable[[Event | None], None]

# The event that cancels the current work, and the function that may pause it.
_control: ContextVar[tuple[Event, Pause | None]] = ContextVar("control")
_UNCONTROLLED = Event(), None
# Work that waits for another thread wakes this often, to see whether it has been cancelled.
POLL_SECONDS = 0.25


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


def current_request() -> Event:
    """The event that cancels the current work. It also names the work to whoever waits for it."""
    return _control.get(_UNCONTROLLED)[0]


def checkpoint(awaited: Event | None = None) -> None:
    """Raise `Cancelled` if the work has been cancelled, and otherwise let it be paused.

    Work that only waits for other work passes the other's `current_request` as `awaited`.
    """
    request, pause = _control.get(_UNCONTROLLED)
    if request.is_set():
        raise Cancelled
    if pause:
        pause(awaited)


@contextmanager
def holding(lock: Lock) -> Iterator[None]:
    """Hold a lock for this block. The wait for it can be cancelled, and lets other work pass."""
    acquired = lock.acquire(blocking=False)
    while not acquired:
        checkpoint(awaited=_UNCONTROLLED[0])  # A lock does not know its holder.
        acquired = lock.acquire(timeout=POLL_SECONDS)
    try:
        yield
    finally:
        lock.release()
