"""Keeping BLAS to one thread while the solver works.

Its products are small, and BLAS threads wait by spinning: beside the solver's own threads, or on a
busy machine, they make a 30 ms eigenvalue problem take over a second.
"""

from contextlib import ContextDecorator
from threading import Lock
from typing import Any

import scipy.linalg  # noqa: F401  # SciPy's BLAS must be loaded to be found
from threadpoolctl import ThreadpoolController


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
