"""Progress on standard error, as lines of text or as a bar.

The dashboard does not use this module, because its jobs yield results to draw along with their
progress.
"""

import itertools
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import perf_counter
from typing import Any

from .cancel import checkpoint

# `report` prints nothing until the work has taken this many seconds.
QUIET_SECONDS = 2.0
TIME_LEFT = "{elapsed} gone, {remaining} left"

_start: ContextVar[float | None] = ContextVar("progress_start", default=None)


@contextmanager
def reporting() -> Iterator[None]:
    """Show the lines of `report` and the bars of `counted` for the work in this block."""
    token = _start.set(perf_counter())
    try:
        yield
    finally:
        _start.reset(token)


def report(text: str) -> None:
    """Print a line with the time so far, if a `reporting` block has run for a while."""
    start = _start.get()
    if start is not None and (seconds := perf_counter() - start) >= QUIET_SECONDS and sys.stderr:
        print(f"{seconds:5.0f} s: {text}", file=sys.stderr, flush=True)


@contextmanager
def bar(shown: bool, layout: str, total: float | None, **settings: Any) -> Iterator[Callable]:
    """Show a bar, and yield a function `move(done, label)` that sets how much of `total` is done.

    `layout` is tqdm's `bar_format`, in which {desc} is the label. `settings` also go to tqdm.
    """
    if not shown:
        yield lambda *_: None
        return
    from tqdm import tqdm

    with tqdm(total=total, bar_format=layout, miniters=0, **settings) as meter:

        def move(done: float, label: str = "") -> None:
            meter.n = max(meter.n, min(done, total or done))
            meter.set_description_str(label, refresh=False)
            meter.update(0)

        yield move


def counted(count: int | None, what: str) -> Iterator[int]:
    """Count from 0 up to `count`, or without end. Each step can be cancelled, and moves a bar."""
    layout = "{n}/{total} |{bar}| " + TIME_LEFT if count else "{n}, {elapsed} gone"
    with bar(_start.get() is not None, f"{what} {layout}", count) as move:
        for step in itertools.islice(itertools.count(), count):
            checkpoint()
            yield step
            move(step + 1)
