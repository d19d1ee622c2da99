"""The solver's own threads, and keeping BLAS to one meanwhile.

The products are small, and BLAS threads wait by spinning: beside the solver's threads, or on a
busy machine, they make a 30 ms eigenvalue problem take over a second.
"""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ContextDecorator, ExitStack, contextmanager
from contextvars import ContextVar, copy_context
from threading import Lock, local
from typing import TypeVar

import scipy.linalg  # noqa: F401  # SciPy's BLAS must be loaded to be found
from threadpoolctl import ThreadpoolController

T = TypeVar("T")
R = TypeVar("R")
Runner = Callable[[Callable[[], object]], object]

# Below this many unknowns a second thread costs more than it saves.
_THREADED = 10_000
#: The most threads that a solve in this context may use. A busy server lowers it.
MOST_THREADS = ContextVar("most threads", default=sys.maxsize)


def cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def threads_for(unknowns: int) -> int:
    return min(cores(), MOST_THREADS.get(), 8) if unknowns >= _THREADED else 1


def on_threads(work: Callable[[T], R], items: Sequence[T], threads: int) -> Iterator[R]:
    """Yield `work(item)` for each item in order. To save memory, only a few are made ahead."""
    threads = min(threads, len(items))
    if threads <= 1:
        yield from map(work, items)
        return
    with ThreadPoolExecutor(threads) as pool:
        running: deque[Future[R]] = deque()
        for item in items:
            running.append(pool.submit(copy_context().run, work, item))
            if len(running) > threads:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def side_by_side(here: Callable[[], T], aside: Callable[[], R], threads: int) -> tuple[T, R]:
    """The results of two independent jobs. With more than one thread, `aside` gets its own."""
    if threads <= 1:
        return here(), aside()
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(copy_context().run, aside)
        return here(), other.result()


@contextmanager
def in_turn(threaded: bool) -> Iterator[Runner]:
    """A function that runs tasks in order: at once, or if `threaded`, by the end of the block."""
    if not threaded:
        yield lambda task: task()
        return
    started: list[Future[object]] = []
    with ThreadPoolExecutor(1) as pool:
        yield lambda task: started.append(pool.submit(task))
    for each in started:
        each.result()


class _SerialBlas(ContextDecorator):
    """A context manager and decorator that limits BLAS to one thread, for the whole process.

    The first thread to enter sets the limit and lifts it on leaving, since threadpoolctl 3.8 lets
    no other thread lift it. A thread that is still inside then has no limit until another enters.
    """

    def __init__(self) -> None:
        self._libraries = ThreadpoolController().select(user_api="blas")
        self._set = Lock()
        self._own = local()

    def __enter__(self) -> None:
        undo = ExitStack()
        if self._set.acquire(blocking=False):
            undo.callback(self._set.release)
            # Only as a context manager does the limit hand control of OpenBLAS back at its end.
            undo.enter_context(self._libraries.limit(limits=1))
        vars(self._own).setdefault("undo", []).append(undo)

    def __exit__(self, *_: object) -> None:
        self._own.undo.pop().close()


serial_blas = _SerialBlas()
