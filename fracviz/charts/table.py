"""A small table, described once."""

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass

from fracviz.charts.text import plain


@dataclass(frozen=True)
class Table:
    """Headings, which may hold `$TeX$`, rows of formatted cells, and a sentence about them."""

    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    caption: str = ""

    def to_bytes(self) -> bytes:
        """The table as a CSV file."""
        return csv_bytes([map(plain, self.columns), *self.rows])


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    """A CSV file, with the byte-order mark that spreadsheets need to read Greek letters."""
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode("utf-8-sig")
