"""Read a table of coordinates: its header, wherever it stands, and the rows of data below it.

Lists of vertices and tables of observations are both read here.
"""

import re
from collections import Counter
from itertools import dropwhile, takewhile
from typing import NamedTuple

from ..support.errors import InputError, quoted
from .axes import Axes, Preference, find_axes
from .table import SPREADSHEET_ERROR, Row, Table, comments_above, content_lines, read_table

_NO_VALUE = re.compile(rf"{SPREADSHEET_ERROR}|\b(nan|inf|infinity|null|none)\b", re.IGNORECASE)
_SUMMARY = re.compile(r"\W*(grand total|total|sum|summe|gesamt|mean|average)\b", re.IGNORECASE)


class Sheet(NamedTuple):
    """The rows below a table's header, with footnotes still among them.

    `names`, `axes` and the `header`'s own line are empty unless a header names every coordinate.
    `numeric` holds the columns in which most rows have their numbers.
    """

    rows: list[Row]
    numeric: tuple[int, ...]
    delimiter: str
    names: list[str]
    axes: Axes | None
    header: str


def read_sheet(
    text: str, dim: int, most: int, what: str, *, values: bool = False, prefer: Preference = None
) -> Sheet:
    """Read a table that has `dim` coordinates in each row, and a value if `values` is set.

    A text with far more than `most` lines is refused, in a message that calls the rows `what`.
    """
    lines = content_lines(text)
    if len(lines) > 2 * most:  # far more than titles and footnotes explain
        raise InputError(f"There are {len(lines):,} lines; the limit is {most:,} {what}.")
    table = read_table(lines)
    sheet = Sheet(table.rows, table.numeric_columns, table.delimiter, [], None, "")
    top = list(takewhile(lambda row: tuple(row.numerals) != table.numeric_columns, table.rows))
    for index, row in enumerate(table.rows[: len(top) + 1]):
        # pandas numbers the columns that have no names.
        if row.cells == ["", *map(str, range(dim + values))] and _width(table) == len(row.cells):
            names = ["", *"xyz"[:dim], *["value"] * values]
            axes = find_axes(names, dim)
            return sheet._replace(rows=table.rows[index + 1 :], names=names, axes=axes)

    numeric = {column for row in table.rows[len(top) :] for column in row.numerals}
    width = _width(table)
    # A title may mention the axes too, but seldom has a word for each column.
    for index, row in sorted(enumerate(top), key=lambda each: len(each[1].cells) != width):
        if len(row.cells) > 1 and find_axes(row.cells, dim):
            rest = table.rows[index + 1 :]
            names = _aligned(row.cells, rest, width)
            if axes := find_axes(names, dim, prefer, numeric):
                for later in rest:
                    if max(later.numerals, default=0) >= len(names):
                        raise too_many_numbers(later, "the header has names")
                return sheet._replace(rows=rest, names=names, axes=axes, header=row.text)

    first = next((row for row in table.rows if len(row.numerals) > 1), None)
    for cells in comments_above(text, first.line, table.delimiter) if first else ():
        names = _aligned(cells, table.rows, width)
        if len(names) > width > dim and find_axes(names[: width - 1], dim):
            names = [*names[: width - 1], " ".join(names[width - 1 :])]  # as in "air temperature"
        if len(names) == width and (axes := find_axes(names, dim, prefer, numeric)):
            return sheet._replace(names=names, axes=axes)
    return sheet


def _width(table: Table) -> int:
    """The commonest count of cells in a row of data."""
    counts = Counter(len(row.cells) for row in table.rows if len(row.numerals) > 1)
    return max(counts, key=counts.__getitem__, default=0)


def _aligned(names: list[str], rows: list[Row], width: int) -> list[str]:
    """Align a header with the rows, if it has one cell more or fewer at its start."""
    if names[:1] == ["#"] and len(names) == width + 1:
        return names[1:]
    # R's write.table has no name for the column of row names, which it quotes or counts.
    named = [row.text.startswith(f'"{row.cells[0]}"') for row in rows]
    counted = [row.cells[0] == str(number) for number, row in enumerate(rows, 1)]
    if all(len(row.cells) == len(names) + 1 for row in rows) and (all(named) or all(counted)):
        return ["", *names]
    return names


def too_many_numbers(row: Row, standard: str) -> InputError:
    return InputError(f"Line {row.line} has more numbers than {standard}: {quoted(row.text)}.")


def without_captions(rows: list[Row], numeric: tuple[int, ...], *, titled: bool) -> list[Row]:
    """Drop titles and footnotes, but nothing that may be a mistyped row of data.

    Only a title, which is looked for if `titled`, may have a number in a column of numbers.
    """

    def is_caption(row: Row, numbers: int) -> bool:
        with_digits = [c for c in numeric if re.search(r"\d", "".join(row.cells[c : c + 1]))]
        if _NO_VALUE.search(row.text):
            return False
        if row.numerals.keys() & numeric and len(with_digits) > numbers:
            return False
        is_names = not row.numerals and "".join(row.cells)[:1].isalpha()
        return is_names or bool(re.search(r"[^\W\d_]{3}|^\D*$", row.text))

    rows = list(dropwhile(lambda row: is_caption(row, numbers=int(titled)), rows))
    while rows and (is_caption(rows[-1], numbers=0) or _SUMMARY.match(rows[-1].text)):
        rows.pop()
    states_count = rows and rows[0].text == str(len(rows) - 1)
    return rows[1:] if states_count else rows


def check_decimal_marks(rows: list[Row], columns: tuple[int, ...], delimiter: str) -> None:
    """Refuse to guess whether a mark stands before decimals or between thousands."""
    cells = [(row, column) for row in rows for column in columns if column in row.numerals]
    everywhere = [each for row in rows for each in row.numerals.values()]
    surely_decimal = {each.mark for each in everywhere if not each.may_be_grouped}
    used = {row.numerals[column].mark for row, column in cells}
    for mark, other, word in ((",", ".", "comma"), (".", ",", "point")):
        marked = [(row, column) for row, column in cells if row.numerals[column].mark == mark]
        doubtful = other in surely_decimal or (mark == "," and delimiter != ";")
        groups = all(row.numerals[column].may_be_grouped for row, column in marked)
        if marked and (other in used or (groups and doubtful)):
            row, column = marked[0]
            raise InputError(
                f"The {word} in {quoted(row.cells[column])} on line {row.line} is ambiguous. "
                "Use one decimal mark throughout, and no thousands separator."
            )
