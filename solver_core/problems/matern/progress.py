"""Progress bars on standard error, for the command."""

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


def counted(count: int, what: str) -> Iterator[int]:
    """`range(count)`, with a chance to cancel at each step, and a bar if one is wanted."""
    steps: Iterable[int] = range(count)
    if _shown.get():
        from tqdm import tqdm

        layout = "{desc} {n}/{total} |{bar}| {elapsed} gone, {remaining} left"
        steps = tqdm(steps, desc=what, bar_format=layout)
    for step in steps:
        checkpoint()
        yield step
