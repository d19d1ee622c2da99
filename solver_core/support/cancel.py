"""Stopping a computation from another thread."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event

_request: ContextVar[Event | None] = ContextVar("cancel_request", default=None)


class Cancelled(Exception):
    """The work was stopped on request."""


@contextmanager
def cancellable(request: Event) -> Iterator[None]:
    """Make work in this block raise `Cancelled` at its next checkpoint once `request` is set."""
    token = _request.set(request)
    try:
        yield
    finally:
        _request.reset(token)


def checkpoint() -> None:
    request = _request.get()
    if request is not None and request.is_set():
        raise Cancelled
