"""The solver's own threads, and keeping BLAS to one meanwhile.

The products are small, and BLAS threads wait by spinning: beside the solver's threads, or on a
busy machine, they make a 30 ms eigenvalue problem take over a second.
"""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ContextDecorator
from contextvars import copy_context
from threading import Lock
from typing import Any, TypeVar

import scipy.linalg  # noqa: F401  # SciPy's BLAS must be loaded to be found
from threadpoolctl import ThreadpoolController

T = TypeVar("T")
R = TypeVar("R")

# Below this many unknowns a second thread costs more than it saves.
_THREADED = 10_000


def threads_for(unknowns: int) -> int:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(available or 1, 8) if unknowns >= _THREADED else 1


def on_threads(work: Callable[[T], R], items: Sequence[T], threads: int) -> Iterator[R]:
    """The results in order. Only a few are made ahead, so the caller need not hold them all."""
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


class _SerialBlas(ContextDecorator):
    """The limit is the whole process's: the first thread in sets it, the last out lifts it."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._inside = 0
        self._libraries = ThreadpoolController().select(user_api="blas")
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._limit = self._libraries.limit(limits=1)
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                self._limit.restore_original_limits()


serial_blas = _SerialBlas()
