"""One memory-bounded cache for all threads, in which each value is built once."""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import fields, is_dataclass
from functools import cached_property
from threading import Event, Lock
from typing import Any, Generic, Self, TypeVar, overload

from scipy.sparse import issparse

from .. import limits
from .cancel import POLL_SECONDS, checkpoint, current_request
from .disk import DISK, Array
from .threads import serial_blas

T = TypeVar("T")

_ENTRY_BYTES = 2_000


def size_of(value: Any) -> int:
    """Bytes in the arrays that a value holds."""
    if hasattr(value, "nbytes"):
        return int(value.nbytes)
    if issparse(value):
        return int(value.data.nbytes + value.indices.nbytes + value.indptr.nbytes)
    if is_dataclass(value):
        return sum(size_of(getattr(value, field.name)) for field in fields(value))
    if isinstance(value, tuple | list):
        return sum(map(size_of, value))
    return 0


class Cache:
    """Drops the least recently used values beyond `capacity` bytes."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.nbytes = 0
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        # For each value being built, the event of its end and the request of its builder.
        self._building: dict[Hashable, tuple[Event, Event]] = {}
        self._lock = Lock()

    def get(self, key: Hashable, build: Callable[[], T], size: Callable[[T], int] = size_of) -> T:
        """The value under `key`. A thread that finds it being built waits for the builder."""
        while True:
            with self._lock:
                if key in self._entries:
                    self._entries.move_to_end(key)
                    return self._entries[key][0]
                is_builder = key not in self._building
                built, builder = self._building.setdefault(key, (Event(), current_request()))
            if is_builder:
                break
            while not built.is_set():
                checkpoint(awaited=builder)
                built.wait(POLL_SECONDS)
        try:
            checkpoint()
            with serial_blas:
                value = build()
            self._store(key, value, size(value) + _ENTRY_BYTES)
            return value
        finally:
            with self._lock:
                del self._building[key]
            built.set()

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self.nbytes = 0

    def resize(self, capacity: int) -> None:
        with self._lock:
            self.capacity = capacity
            self._trim()

    def _store(self, key: Hashable, value: Any, nbytes: int) -> None:
        if nbytes > self.capacity:
            return
        with self._lock:
            self._entries[key] = value, nbytes
            self.nbytes += nbytes
            self._trim()

    def _trim(self) -> None:
        while self.nbytes > self.capacity:
            self.nbytes -= self._entries.popitem(last=False)[1][1]


CACHE = Cache(limits.CACHE_BYTES)
_in_use = ContextVar("cache", default=CACHE)


def cached(key: Hashable, build: Callable[[], T], size: Callable[[T], int] = size_of) -> T:
    return _in_use.get().get(key, build, size)


def stored(key: str, build: Callable[[], Array]) -> Array:
    """A cached array that is also kept on disk for later processes, if the disk cache is open."""
    return cached(key, lambda: DISK.get(key, build) if _in_use.get() is CACHE else build())


@contextmanager
def empty_cache() -> Iterator[None]:
    """Work from scratch in this block, as for a timing, and leave the shared cache alone."""
    token = _in_use.set(Cache(CACHE.capacity))
    try:
        yield
    finally:
        _in_use.reset(token)


class shared_property(Generic[T]):
    """A property that all objects with an equal `key` share through the cache.

    The object keeps the value too, so a solve larger than the cache still builds each part once.
    """

    def __init__(self, build: Callable[[Any], T]) -> None:
        self._build = build
        self.__doc__ = build.__doc__

    @overload
    def __get__(self, instance: None, owner: type) -> Self: ...

    @overload
    def __get__(self, instance: object, owner: type) -> T: ...

    def __get__(self, instance: Any, owner: type) -> Any:
        if instance is None:
            return self
        value = cached((self._build.__qualname__, instance.key), lambda: self._build(instance))
        instance.__dict__[self._build.__name__] = value
        return value


class PickledWithoutCaches:
    """A base class whose cached and shared properties are left out of a pickle, and built anew."""

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in vars(self).items()
            if not isinstance(getattr(type(self), name, None), cached_property | shared_property)
        }
