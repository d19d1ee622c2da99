"""Progress bars on standard error, for the command."""

import itertools
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from solver_core.support.cancel import checkpoint

_shown = ContextVar("progress", default=False)


@contextmanager
def showing_progress() -> Iterator[None]:
    token = _shown.set(True)
    try:
        yield
    finally:
        _shown.reset(token)


def counted(count: int | None, what: str) -> Iterator[int]:
    """0, 1, … below `count` or without end, with a chance to cancel, and a bar if one is wanted."""
    steps: Iterable[int] = itertools.count() if count is None else range(count)
    if _shown.get():
        from tqdm import tqdm

        layout = "{desc} {n}/{total} |{bar}| {elapsed} gone, {remaining} left"
        steps = tqdm(steps, what, bar_format=layout if count else "{desc} {n}, {elapsed} gone")
    for step in steps:
        checkpoint()
        yield step
