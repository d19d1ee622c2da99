"""Read a polygon's vertices from text, as people type it and as spreadsheets save it."""

import math
import re
from itertools import dropwhile

import numpy as np

from solver_core import limits
from solver_core.inputs.table import SPREADSHEET_ERROR, Row, Table, content_lines, read_table
from solver_core.support.arrays import Floats
from solver_core.support.errors import InputError, quoted

_NO_VALUE = re.compile(rf"{SPREADSHEET_ERROR}|\b(nan|inf|infinity|null|none)\b", re.IGNORECASE)
_SUMMARY = re.compile(r"\W*(grand total|total|sum|summe|gesamt|mean|average)\b", re.IGNORECASE)


def parse_vertices(text: str) -> Floats:
    """The vertices, one to a line, as an array of shape (V, 2). A closing repeat is dropped.

    Examples
    --------
    >>> parse_vertices("x;y\\n0;0\\n1,5;0\\n0;2").tolist()
    [[0.0, 0.0], [1.5, 0.0], [0.0, 2.0]]
    """
    if len(text) > limits.VERTEX_FILE_BYTES:
        raise InputError(
            f"The list of vertices is past the limit of {limits.VERTEX_FILE_BYTES:,} characters."
        )
    lines = content_lines(text)
    if not lines:
        raise InputError("The list of vertices is empty.")
    if len(lines) > 2 * limits.POLYGON_VERTICES:  # far more than titles and footnotes explain
        check_vertex_count(len(lines))
    table = read_table(lines)
    if not table.numeric_columns:
        raise InputError("No vertices were found: each line needs two numbers, x and y.")
    named, rows = _split_header(table)
    rows = _without_captions(rows, table.numeric_columns, titled=not named)
    columns = _coordinate_columns(rows, table.numeric_columns, named)
    _check_decimal_marks(rows, columns, table.delimiter)
    vertices = [[row.numerals[column].value for column in columns] for row in rows]
    if vertices[1:] and vertices[0] == vertices[-1]:
        vertices.pop()
    check_vertex_count(len(vertices))
    return np.array(vertices)


def check_vertex_count(count: int) -> None:
    if count < 3:
        raise InputError(f"A polygon needs at least 3 different vertices, not {count}.")
    if count > limits.POLYGON_VERTICES:
        raise InputError(
            f"The polygon has {count:,} vertices; the limit is {limits.POLYGON_VERTICES:,}."
        )


def _split_header(table: Table) -> tuple[dict[str, int], list[Row]]:
    """The columns that a header names x, y and z, if there is one, and the rows after it."""
    for index, row in enumerate(table.rows):
        if row.cells == ["", "0", "1"] and table.numeric_columns == (0, 1, 2):
            return {"x": 1, "y": 2}, table.rows[index + 1 :]  # pandas, with unnamed columns
        if tuple(row.numerals) == table.numeric_columns:
            break
        named = {
            axis: column
            for axis in "xyz"
            for column, cell in reversed(list(enumerate(row.cells)))
            if column in table.numeric_columns
            and re.search(f"(?<![a-z]){axis}(?![a-z])", cell.lower())
        }
        if "x" in named and "y" in named and named["x"] != named["y"]:
            for later in table.rows[index + 1 :]:
                if max(later.numerals, default=0) >= len(row.cells):
                    raise _too_many_numbers(later, "the header has names")
            return named, table.rows[index + 1 :]
    return {}, table.rows


def _without_captions(rows: list[Row], numeric: tuple[int, ...], *, titled: bool) -> list[Row]:
    """Drop titles and footnotes, but nothing that may be a mistyped vertex.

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


def _coordinate_columns(
    rows: list[Row], numeric: tuple[int, ...], named: dict[str, int]
) -> tuple[int, ...]:
    if named:
        columns = (named["x"], named["y"])
        _values(rows, columns)
        if "z" in named and len(set(_values(rows, (named["z"],))[0])) > 1:
            raise InputError("The vertices differ in z, but a polygon lies in the x, y plane.")
        return columns
    values = _values(rows, numeric)
    for row in rows:
        if len(row.numerals) > len(numeric):
            raise _too_many_numbers(row, "the rest")
    if len(numeric) > 2 and len(set(values[-1])) == 1:  # a padding z
        numeric = numeric[:-1]
    if len(numeric) > 2 and (np.diff(values[0][:-1]) == 1).all():  # a running number
        numeric = numeric[1:]
    if len(numeric) > 2:
        raise InputError(
            f"The lines hold {len(values)} numbers each. Name two columns x and y in a header; "
            "with decimal commas, separate the columns by semicolons."
        )
    return numeric


def _too_many_numbers(row: Row, standard: str) -> InputError:
    return InputError(f"Line {row.line} has more numbers than {standard}: {quoted(row.text)}.")


def _values(rows: list[Row], columns: tuple[int, ...]) -> list[list[float]]:
    """The numbers of each column, which every row must have."""
    for row in rows:
        if not all(c in row.numerals and math.isfinite(row.numerals[c].value) for c in columns):
            raise InputError(
                f"Line {row.line} does not give x and y as finite numbers: {quoted(row.text)}."
            )
    return [[row.numerals[column].value for row in rows] for column in columns]


def _check_decimal_marks(rows: list[Row], columns: tuple[int, ...], delimiter: str) -> None:
    """Refuse to guess whether a mark stands before decimals or between thousands."""
    cells = [(row, column) for row in rows for column in columns]
    commas = [(row, column) for row, column in cells if row.numerals[column].mark == ","]
    points = any(row.numerals[column].mark == "." for row, column in cells)
    unsure = delimiter != ";" and all(row.numerals[column].may_be_grouped for row, column in commas)
    if commas and (points or unsure):
        row, column = commas[0]
        raise InputError(
            f"The comma in {quoted(row.cells[column])} on line {row.line} is ambiguous. "
            "Use one decimal mark throughout, and no thousands separator."
        )
