"""A bounded cache of arrays on disk, which a later process can use. It is off until opened.

A file holds a SHA-256 checksum, and then an array in NumPy's format with no pickles. Its name is a
digest of the key and of the code's version. A file that is missing, damaged or cannot be written
costs only the time to compute its array, and files of other versions are the first to be evicted.
"""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from io import BytesIO
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np
import scipy
from numpy.typing import NDArray

from .. import limits

Array = NDArray[Any]

_CHECKSUM_BYTES = 32
# A file takes at least one block of the disk.
_BLOCK_BYTES = 4_096
# The folder may hold a user's files too, so only files with such names are ever deleted.
_OWN_NAME = re.compile(r"[0-9a-f]{32}\.(array|draft)")


class DiskCache:
    """Keeps arrays in a folder, and drops the least recently used beyond `capacity` bytes.

    With no `folder` it keeps nothing. Threads and processes may share a folder, since a file gets
    its name only when it is whole.
    """

    def __init__(self, folder: Path | None, capacity: int = limits.DISK_CACHE_BYTES) -> None:
        self.folder, self.capacity = folder, capacity

    def get(self, key: str, build: Callable[[], Array]) -> Array:
        """The array under `key`, which must name everything that `build` depends on."""
        if (array := self.read(key)) is None:
            self.write(key, array := build())
        return array

    def read(self, key: str) -> Array | None:
        """The array under `key`, or None if there is none or its file is damaged."""
        if self.folder is None:
            return None
        path = self.folder / _name(key)
        with suppress(OSError, ValueError):
            with path.open("rb") as file:
                checksum, data = file.read(_CHECKSUM_BYTES), file.read(self.capacity)
            if checksum == _checksum(path, data):
                with suppress(OSError):
                    os.utime(path)
                return np.asarray(np.load(BytesIO(data), allow_pickle=False))
        return None

    def write(self, key: str, array: Array) -> None:
        """Keep the array under `key`, if the folder can be written to."""
        if self.folder is None:
            return
        np.save(buffer := BytesIO(), array, allow_pickle=False)
        path, draft = self.folder / _name(key), self.folder / f"{uuid4().hex}.draft"
        with suppress(OSError):
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            try:
                draft.write_bytes(_checksum(path, data := buffer.getvalue()) + data)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
            self._trim(self.folder)

    def _trim(self, folder: Path) -> None:
        files = []
        for name in filter(_OWN_NAME.fullmatch, os.listdir(folder)):
            with suppress(OSError):  # another process may have deleted it
                status = (folder / name).stat()
                files.append((status.st_mtime_ns, max(status.st_size, _BLOCK_BYTES), name))
        total = 0
        for _, size, name in sorted(files, reverse=True):
            if (total := total + size) > self.capacity:
                with suppress(OSError):
                    (folder / name).unlink()


def _name(key: str) -> str:
    return sha256(f"{_version()} {key}".encode()).hexdigest()[:32] + ".array"


def _checksum(path: Path, data: bytes) -> bytes:
    """It covers the name too, so that no file can pass for another."""
    return sha256(path.name.encode() + data).digest()


@cache
def _version() -> str:
    """A digest of the solver's source and of NumPy's and SciPy's versions."""
    digest = sha256(f"{np.__version__} {scipy.__version__}".encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        with suppress(OSError):
            digest.update(path.read_bytes())
    return digest.hexdigest()


DISK = DiskCache(None)


def open_disk_cache() -> None:
    """Keep arrays in the folder that FRACVIZ_CACHE_DIR names, or else in the user's cache folder.

    If the variable is set but empty, nothing is kept.
    """
    from platformdirs import user_cache_dir

    folder = os.environ.get("FRACVIZ_CACHE_DIR", user_cache_dir("fracviz", appauthor=False))
    DISK.folder = Path(folder) if folder else None
