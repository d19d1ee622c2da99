"""The file that a running study adds its rows to."""

import os
from codecs import BOM_UTF8
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from time import monotonic
from typing import BinaryIO

from ..support.errors import InputError, quoted
from .columns import Row, columns_for
from .faults import is_retryable
from .grid import Grid
from .lock import claim
from .outdated import check_resumable
from .reading import Contents, read_contents
from .writing import Dialect

_SYNC_SECONDS = 1.0
# A study at the limit of cases has a tenth of this.
_LARGEST_BYTES = 500_000_000


class Journal:
    """A study's file, to which rows are appended in the file's own CSV dialect.

    `rows` are the saved rows that stand. `retried` holds the keys of the failed cases to try again.
    """

    def __init__(self, path: Path, file: BinaryIO, grid: Grid) -> None:
        self._path, self._file, self._synced = path, file, monotonic()
        dialect = Dialect(columns_for(grid.extras))
        data, header = read_all(file), dialect.header()
        # A kill may have come before the header was whole.
        is_new = header.removeprefix(BOM_UTF8).startswith(data) or header.startswith(data)
        found = Contents([], dialect, 0) if is_new else read_contents(data)
        check_resumable(found.rows, grid)
        if missing := [name for name in dialect.columns if name not in found.dialect.columns]:
            raise InputError(f"It has no column for {missing[0]}. Choose a new file.")
        self._dialect, self._length = found.dialect, found.length
        self.rows = [row for row in found.rows if not is_retryable(row)]
        self.retried = {row["case"] for row in found.rows if is_retryable(row)}
        if found.length < len(data):
            file.truncate(found.length)
        ends = tuple(map(self._dialect.encode, "\r\n"))
        if not found.length:
            self._write(header)
        elif not data[: found.length].endswith(ends):
            self._write(self._dialect.encode(self._dialect.newline))

    def add(self, row: Row) -> None:
        """Append a row, unless another program has changed the file."""
        with naming("save the study to", self._path):
            status = os.fstat(self._file.fileno())
            if status.st_size != self._length or not os.path.samestat(status, self._path.stat()):
                raise InputError("Another program changed it. Run the study again to resume.")
            self._write(self._dialect.line(row))
            # A written row outlives the process. Only a power cut calls for the slow wait.
            if monotonic() - self._synced > _SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = monotonic()

    def _write(self, data: bytes) -> None:
        self._length += len(data)
        while data:
            data = data[self._file.write(data) :]


@contextmanager
def open_journal(path: Path, grid: Grid) -> Iterator[Journal]:
    """Open and lock a study's file, which is made if it is missing, to add the grid's rows."""
    with naming("save the study to", path):
        if grid.has_functions:
            raise InputError("A Python function cannot be recognised on resuming: give a formula.")
        if path.exists():
            check_is_file(path)
        elif path.suffix.lower() not in (".csv", ".txt", ""):
            raise InputError("End the name in .csv.")
        file = path.open("a+b", buffering=0)
    with file, claim(file) as alone:
        with naming("save the study to", path):
            if not alone:
                raise InputError("Another study is writing to it.")
            journal = Journal(path, file, grid)
        yield journal


@contextmanager
def naming(action: str, path: Path) -> Iterator[None]:
    """Put the file's name before the cause of any failure."""
    try:
        yield
    except (ValueError, OSError) as error:
        cause = f"{error.strerror}." if isinstance(error, OSError) else error
        raise InputError(f"Cannot {action} {quoted(str(path), 200)}. {cause}") from None


def check_is_file(path: Path) -> None:
    """Raise `InputError` unless the path is a regular file."""
    if not path.is_file():
        raise InputError("It is not a file." if path.exists() else "There is no such file.")


def read_all(file: BinaryIO) -> bytes:
    """The content of a study's file, unless it is too large to be one."""
    if file.seek(0, os.SEEK_END) > _LARGEST_BYTES:
        raise InputError("The file is too large to be a study.")
    file.seek(0)
    return file.read()
