"""One writer for each file. The system lifts the lock when the process ends, however it ends."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock, Timeout, lock_descriptor

# A lock on Windows keeps readers out as well, so there it is on a stand-in for the file.
LOCKS_BAR_READERS = sys.platform == "win32"


@contextmanager
def claim(file: BinaryIO) -> Iterator[bool]:
    """Try to lock a file for writing, and yield whether that succeeded.

    The caller must close the file when the block ends, which releases the lock.
    """
    alone = True
    with ExitStack() as held:
        # Some network file systems have no locks. `Journal.add` notices a second writer there.
        with suppress(OSError):
            if LOCKS_BAR_READERS:
                try:
                    held.enter_context(FileLock(_lock_file(file), timeout=0))
                except Timeout:
                    alone = False
            else:
                alone = lock_descriptor(file.fileno(), blocking=False)
        yield alone


def _lock_file(file: BinaryIO) -> Path:
    """The path of a lock file for an open file, whichever path led to it."""
    status = os.fstat(file.fileno())
    return Path(tempfile.gettempdir(), f"fracviz-{status.st_dev:x}-{status.st_ino:x}.lock")
