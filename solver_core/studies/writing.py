"""Rows as CSV that a spreadsheet leaves as it is."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from .columns import COLUMNS, Row, columns_of

# A spreadsheet would run, or turn into a number, a date or a truth value, what begins like this.
_NOT_PLAINLY_TEXT = re.compile(
    r"[^a-z]|(true|false)$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\W\d]+$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Dialect:
    """The columns, delimiter, decimal mark, line end and encoding of a study's file."""

    columns: tuple[str, ...] = COLUMNS
    delimiter: str = ","
    decimal_mark: str = "."
    newline: str = "\n"
    encoding: str = "utf-8"

    def header(self) -> bytes:
        """The header line, after the byte-order mark that Excel needs to recognise UTF-8."""
        return self.encode("\ufeff" + self.joined(self.columns))

    def line(self, row: Row) -> bytes:
        """One row as an encoded line."""
        return self.encode(self.joined(self.cell(row.get(name)) for name in self.columns))

    def joined(self, cells: Iterable[str]) -> str:
        """The cells as one line of text, quoted where necessary."""
        return self.delimiter.join(map(self._quoted, cells)) + self.newline

    def encode(self, text: str) -> bytes:
        return text.encode(self.encoding, errors="replace")

    def cell(self, value: object) -> str:
        """A value as text. Text that a spreadsheet would convert gets a leading apostrophe."""
        if value is None or value != value:
            return ""
        if isinstance(value, str):
            text = " ".join(value.splitlines())
            return f"'{text}" if _NOT_PLAINLY_TEXT.match(text) else text
        return str(value).replace(".", self.decimal_mark)

    def _quoted(self, cell: str) -> str:
        # The reader's spreadsheet may split at any of these.
        if any(mark in cell for mark in {'"', ";", "\t", "\r", "\n", self.delimiter}):
            return '"' + cell.replace('"', '""') + '"'
        return cell


def to_csv(rows: Iterable[Row]) -> bytes:
    """The content of a study's file."""
    rows = list(rows)
    dialect = Dialect(columns_of(rows))
    return dialect.header() + b"".join(map(dialect.line, rows))
