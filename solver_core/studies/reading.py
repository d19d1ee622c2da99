"""Reading a study's file: as written, cut short by a kill, or saved again by a spreadsheet."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass

from ..domains import BUILT_IN
from ..inputs.text import decode
from ..support.errors import InputError, quoted
from .cells import decimal_mark, read_cell
from .columns import COLUMNS, FORMAT_VERSION, KNOWN, Row, columns_for
from .faults import superseded
from .writing import Dialect

_TITLE_LINES = 20
_NEEDED = ("domain", "s", "k", "level", "status", "case")
_NAMES = {name.lower(): name for name in KNOWN}

Record = tuple[slice, dict[str, str]]  # a row's lines, counted from 0, and its cells by column


@dataclass(frozen=True)
class Contents:
    """Every row in a study's file, with the lines of each row in `spans`.

    `length` counts the bytes up to a half-written last row, or all bytes if there is none.
    """

    rows: list[Row]
    dialect: Dialect
    length: int
    spans: tuple[slice, ...] = ()


def from_csv(data: bytes) -> list[Row]:
    """The rows in the content of a study's file. Anything else raises `InputError`."""
    rows = read_contents(data).rows
    dropped = superseded(rows)
    return [row for place, row in enumerate(rows) if place not in dropped]


def read_contents(data: bytes) -> Contents:
    """Parse a study's file: all its rows, its dialect, and how many of its bytes are whole."""
    encoding = _wide_encoding(data) or "utf-8"
    ends = [mark.encode(encoding) for mark in ("\r\n", "\n", "\r")]
    # The unended last line is decoded apart, since it may stop in the middle of a character.
    cut = _after_last(ends, data) or len(data)
    text = decode(data[:cut])
    if encoding == "utf-8" and not _is_utf8(data[:cut]):
        encoding = "cp1252"
    last_line = data[cut:].decode(encoding, errors="replace").rstrip("\0\x1a")

    lines = text.split("\n")
    start, delimiter, columns = _header(lines)
    records = list(_records("\n".join(lines[start:]), start, delimiter, columns))
    unended = list(_records(last_line, len(lines) - 1, delimiter, columns))
    length = len(data)
    if unended and unended[0][1]["format_version"]:
        records += unended
    elif cut < length:
        length = cut
    elif records and _was_half_written(records):
        records.pop()
        blank = f"\r\n {delimiter}".encode(encoding)
        length = _after_last(ends, data.rstrip(blank))

    figures = (cells[name] for _, cells in records for name in ("h", "energy", "s"))
    mark = decimal_mark(figures, delimiter)
    newline = next((end.decode(encoding) for end in ends if end in data), "\n")
    dialect = Dialect(columns, delimiter, mark, newline, encoding)
    rows = [_row(record, mark) for record in records]
    return Contents(rows, dialect, length, tuple(span for span, _ in records))


def _wide_encoding(data: bytes) -> str | None:
    """UTF-32 or UTF-16, with its byte order, from how the file spells its last column."""
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        at = data.find("version".encode(encoding), 0, 100_000)
        if at >= 0 and at % len("v".encode(encoding)) == 0:
            return encoding
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _after_last(ends: list[bytes], data: bytes) -> int:
    return max((data.rfind(end) + len(end) for end in ends if end in data), default=0)


def _header(lines: list[str]) -> tuple[int, str, tuple[str, ...]]:
    """The number of the header's line, its delimiter and its columns."""
    for number, line in enumerate(lines[:_TITLE_LINES], 1):
        for delimiter in ",;\t|":
            names = [name.strip().strip("\"'") for name in line.split(delimiter)]
            columns = tuple(_NAMES.get(name.lower(), name) for name in names)
            if "format_version" not in columns:
                continue
            if missing := [name for name in COLUMNS if name not in columns]:
                raise InputError(
                    f"The file lacks the column {missing[0]!r}: it is not a study, or has been "
                    "edited."
                )
            if repeated := [name for name in KNOWN if columns.count(name) > 1]:
                raise InputError(f"The file has the column {repeated[0]!r} twice.")
            return number, delimiter, columns
    raise InputError("The file is not a study: it has no header with the column 'format_version'.")


def _records(text: str, start: int, delimiter: str, columns: tuple[str, ...]) -> Iterator[Record]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    first = start
    try:
        for cells in reader:
            cells, line = [cell.strip() for cell in cells], start + reader.line_num
            if any(cells[len(columns) :]):
                raise InputError(f"Line {line} has more cells than the header.")
            if any(cells):
                cells += [""] * len(columns)
                yield slice(first, line), dict(zip(columns, cells, strict=False))
            first = line
    except csv.Error as error:
        raise InputError(f"Line {start + reader.line_num} is damaged: {error}.") from None


def _was_half_written(records: list[Record]) -> bool:
    """Whether the last record is a truncated row to which a spreadsheet has added a line end."""
    *others, (_, cells) = records
    domains = (*BUILT_IN, *(other["domain"] for _, other in others))
    begun = cells["domain"] and any(name.startswith(cells["domain"]) for name in domains)
    return bool(begun) and not cells["format_version"]


def _row(record: Record, mark: str) -> Row:
    span, cells = record
    try:
        version = read_cell("format_version", cells["format_version"], mark)
        if version is None:
            raise InputError("It is not a whole row of a study. Delete it.")
        if version not in range(1, FORMAT_VERSION + 1):
            raise InputError(
                f"It is of format {version}, but this fracviz reads up to {FORMAT_VERSION}. "
                "Upgrade fracviz."
            )
        # In a file of format 1, further columns are the user's own, whatever they are called.
        columns = COLUMNS if version == 1 else columns_for(cells)
        row = {name: read_cell(name, cells.get(name, ""), mark) for name in columns}
        if empty := [name for name in _NEEDED if row[name] is None]:
            raise InputError(f"{empty[0]} is empty.")
        if row["status"] not in ("ok", "failed"):
            raise InputError(f"status = {quoted(row['status'])} is neither 'ok' nor 'failed'.")
    except InputError as error:
        raise InputError(f"Line {span.stop}: {error}") from None
    return row
