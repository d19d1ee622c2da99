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
    """Whether no other writer has the file, which must be closed when the block ends."""
    alone = True
    with ExitStack() as held:
        # Some network file systems have no locks. `Journal.add` notices a second writer there.
        with suppress(OSError):
            if LOCKS_BAR_READERS:
                try:
                    held.enter_context(FileLock(_stand_in(file), timeout=0))
                except Timeout:
                    alone = False
            else:
                alone = lock_descriptor(file.fileno(), blocking=False)
        yield alone


def _stand_in(file: BinaryIO) -> Path:
    """The same for every path that leads to the file."""
    status = os.fstat(file.fileno())
    return Path(tempfile.gettempdir(), f"fracviz-{status.st_dev:x}-{status.st_ino:x}.lock")
