"""Groups of shifts: their vectors and matrices as the kernels take them, and their threads."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import Any, TypeVar

import numpy as np

from ..fem.pencil import Pencil
from ..support.arrays import Floats, Indices
from .lanes import WIDTH

T = TypeVar("T")
R = TypeVar("R")

# CSR arrays with sorted columns. A pencil has the entries of S and M side by side.
Matrix = tuple[Any, Any, Floats]

# Below this many unknowns a second thread costs more than it saves.
_THREADED = 10_000


def block(rows: int) -> Floats:
    """Zeros (rows, WIDTH), aligned so that no row straddles two cache lines."""
    memory = np.zeros(rows * WIDTH + 8)
    start = -memory.ctypes.data % 64 // 8
    return memory[start : start + rows * WIDTH].reshape(rows, WIDTH)


def arrays(pencil: Pencil) -> Matrix:
    return unsigned(pencil.starts), unsigned(pencil.columns), pencil.entries


def unsigned(indices: Indices) -> Indices:
    """Numba checks a signed index for wrapping around at every use."""
    return np.asarray(indices, np.int32).view(np.uint32)


def grouped(shifts: Floats) -> list[Floats]:
    return [shifts[start : start + WIDTH] for start in range(0, len(shifts), WIDTH)]


def in_lanes(group: Floats) -> Floats:
    """(1, WIDTH), with the last number repeated in the spare lanes."""
    return np.pad(np.asarray(group, dtype=float), (0, WIDTH - len(group)), mode="edge")[None]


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
