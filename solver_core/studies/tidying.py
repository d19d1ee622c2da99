"""Rewriting a study's file once the cases that the machine failed have been tried again."""

import csv
import io
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ..support.errors import InputError
from ..support.files import replacing
from .columns import RATES, Row
from .faults import superseded
from .lock import claim
from .reading import read_contents
from .writing import Dialect


def tidy(path: Path, final: Mapping[str, Row]) -> None:
    """Drop the rows that were tried again, and fill in the rates that had to go without them.

    `final` has each case's row. All other lines keep their bytes. A file that cannot be replaced,
    or that another study has opened, is left for the next run: it reads correctly as it is.
    """
    with suppress(OSError, InputError):
        path = path.resolve()
        with path.open("r+b") as file, claim(file) as alone:
            if not alone:
                return
            data = file.read()
        if (tidied := _tidied(data, final)) != data:
            with replacing(path) as draft:
                draft.write_bytes(tidied)
                shutil.copymode(path, draft)


def _tidied(data: bytes, final: Mapping[str, Row]) -> bytes:
    found = read_contents(data)
    # Latin-1 carries the bytes of any code page there and back.
    encoding = found.dialect.encoding if "utf" in found.dialect.encoding else "latin-1"
    lines = io.StringIO(data.decode(encoding), newline="").readlines()
    dropped = superseded(found.rows)
    for place, (row, span) in reversed(list(enumerate(zip(found.rows, found.spans, strict=True)))):
        complete = final.get(row["case"], {})
        rates = {
            name: complete[name]
            for name in (*RATES.values(), "estimated_rate")
            if row.get(name) is None and complete.get(name) is not None
        }
        if place in dropped:
            del lines[span]
        elif rates:
            lines[span] = [_with_cells(lines[span], rates, found.dialect)]
    return "".join(lines).encode(encoding)


def _with_cells(lines: list[str], values: Row, dialect: Dialect) -> str:
    (cells,) = csv.reader(lines, delimiter=dialect.delimiter, skipinitialspace=True)
    for name, value in values.items():
        cells[dialect.columns.index(name)] = dialect.cell(value)
    return dialect.joined(cells)
