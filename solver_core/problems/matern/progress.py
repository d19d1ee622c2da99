"""Progress bars on standard error, for the command."""

import itertools
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from solver_core.support.cancel import checkpoint

_shown = ContextVar("progress", default=False)


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show a bar for each loop over `counted` in this block."""
    token = _shown.set(True)
    try:
        yield
    finally:
        _shown.reset(token)


def counted(count: int | None, what: str) -> Iterator[int]:
    """Count from 0 up to `count`, or without end. Each step can be cancelled, and moves a bar."""
    steps: Iterable[int] = itertools.count() if count is None else range(count)
    if _shown.get():
        from tqdm import tqdm

        layout = "{desc} {n}/{total} |{bar}| {elapsed} gone, {remaining} left"
        steps = tqdm(steps, what, bar_format=layout if count else "{desc} {n}, {elapsed} gone")
    for step in steps:
        checkpoint()
        yield step
