"""Lines on standard error that tell how a long computation is getting on."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import perf_counter

# Work that is over within so many seconds stays silent.
QUIET_SECONDS = 2.0

_start: ContextVar[float | None] = ContextVar("progress_start", default=None)


@contextmanager
def reporting() -> Iterator[None]:
    """Show what the work in this block reports."""
    token = _start.set(perf_counter())
    try:
        yield
    finally:
        _start.reset(token)


def report(text: str) -> None:
    start = _start.get()
    if start is not None and (seconds := perf_counter() - start) >= QUIET_SECONDS and sys.stderr:
        print(f"{seconds:5.0f} s: {text}", file=sys.stderr, flush=True)
