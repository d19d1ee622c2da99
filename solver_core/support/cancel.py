"""Stopping or pausing a computation from another thread."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event

# Called at each checkpoint, with whether the work is only waiting for another thread.
Pause = Callable[[bool], None]

_request: ContextVar[Event | None] = ContextVar("cancel_request", default=None)
_pause: ContextVar[Pause | None] = ContextVar("pause", default=None)


class Cancelled(Exception):
    """The work was stopped on request."""


@contextmanager
def cancellable(request: Event, pause: Pause | None = None) -> Iterator[None]:
    """Make work in this block raise `Cancelled` at its next checkpoint once `request` is set.

    Each checkpoint also calls `pause`, which may hold the work up.
    """
    tokens = _request.set(request), _pause.set(pause)
    try:
        yield
    finally:
        _request.reset(tokens[0])
        _pause.reset(tokens[1])


def checkpoint(waiting: bool = False) -> None:
    """Raise `Cancelled` if the work has been cancelled, and otherwise let it be paused."""
    request = _request.get()
    if request is not None and request.is_set():
        raise Cancelled
    if pause := _pause.get():
        pause(waiting)
