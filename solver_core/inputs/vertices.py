"""Read a polygon's vertices from text, as people type it and as spreadsheets save it."""

import math
import re
from itertools import dropwhile, groupby
from typing import NamedTuple

import numpy as np

from solver_core import limits
from solver_core.inputs.outline import check_vertex_count
from solver_core.inputs.table import SPREADSHEET_ERROR, Row, Table, content_lines, read_table
from solver_core.support.arrays import Floats
from solver_core.support.errors import InputError, quoted

_NO_VALUE = re.compile(rf"{SPREADSHEET_ERROR}|\b(nan|inf|infinity|null|none)\b", re.IGNORECASE)
_SUMMARY = re.compile(r"\W*(grand total|total|sum|summe|gesamt|mean|average)\b", re.IGNORECASE)
# Lines between rings: MATLAB's NaN, GMT's ">", or a heading.
_SEPARATOR = re.compile(
    r"(?i)(nan[\s,;|]*){2,}|>.*|(hole|ring|island|lake|part|polygon|outer|inner|end)s?[\s_#]*\d*\W*"
)
_AXES = {"x": "x|lon|long|lng|longitude", "y": "y|lat|latitude", "z": "z"}


class Listing(NamedTuple):
    """Vertices (V, 2) and their lines. `breaks` and `gaps` hold the vertices that start a ring.

    Those in `breaks` follow a separator. Those in `gaps`, which follow a blank line or a comment or
    have a new label, only may start one.
    """

    vertices: Floats
    lines: list[int]
    breaks: list[int]
    gaps: list[int]
    notes: list[str]


def parse_vertices(text: str) -> Listing:
    """The vertices, one to a line.

    Examples
    --------
    >>> parse_vertices("x;y\\n0;0\\n1,5;0\\n0;2").vertices.tolist()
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
    header = table.rows[-len(rows) - 1] if named else None
    rows, after_separators = _without_separators(rows, header.text if header else None)
    rows = without_captions(rows, table.numeric_columns, titled=not named)
    columns = _coordinate_columns(rows, table.numeric_columns, named)
    check_decimal_marks(rows, columns, table.delimiter)
    vertices = np.array([[row.numerals[column].value for column in columns] for row in rows])
    if not len(vertices):
        raise InputError("No vertices were found below the header.")
    breaks = [index for index, row in enumerate(rows) if index and row.line in after_separators]
    in_degrees = header and "lat" in header.cells[columns[1]].lower()
    notes = degrees_note(vertices) if in_degrees else []
    return Listing(vertices, [row.line for row in rows], breaks, _gaps(rows, columns), notes)


def degrees_note(points: Floats) -> list[str]:
    """A note for coordinates that are declared as longitude and latitude, if they can be such."""
    if not (np.abs(points) <= [360, 90]).all():
        return []
    middle = (points[:, 1].min() + points[:, 1].max()) / 2
    return [
        f"Longitude and latitude were taken as plane x and y, in degrees. At latitude "
        f"{middle:.0f}°, a degree of x is {math.cos(math.radians(middle)):.2f} times as long as "
        "one of y: for true distances, project the outline first."
    ]


def _without_separators(rows: list[Row], header: str | None) -> tuple[list[Row], set[int]]:
    """The other rows, and the lines that follow separators, if these part rows enough for rings."""
    parted = groupby(rows, lambda row: row.text == header or bool(_SEPARATOR.fullmatch(row.text)))
    groups = [list(group) for is_separator, group in parted if not is_separator]
    if any(0 < sum(len(row.numerals) > 1 for row in group) < 3 for group in groups):
        return rows, set()
    return [row for group in groups for row in group], {group[0].line for group in groups}


def _gaps(rows: list[Row], columns: tuple[int, ...]) -> list[int]:
    steps = np.diff([row.line for row in rows])
    # In a file with double spacing, it takes more to make a gap.
    gaps = set((1 + np.flatnonzero(steps > max(1, steps.min(initial=2)))).tolist())
    for column in set(range(min((len(row.cells) for row in rows), default=0))) - set(columns):
        gaps.update(_label_changes([row.cells[column] for row in rows]))
    return sorted(gaps)


def _label_changes(labels: list[str] | list[float]) -> list[int]:
    """Where a column changes, if that is seldom enough for it to label rings."""
    changes = [index for index in range(1, len(labels)) if labels[index] != labels[index - 1]]
    return changes if 2 * len(changes) < len(labels) else []


def _labels_rings(numbers: list[float]) -> bool:
    changes = _label_changes(numbers)
    return bool(changes) and np.diff([0, *changes, len(numbers)]).min() >= 3


def _split_header(table: Table) -> tuple[dict[str, int], list[Row]]:
    """The columns that a header names x, y and z, if there is one, and the rows after it."""
    for index, row in enumerate(table.rows):
        if row.cells == ["", "0", "1"] and table.numeric_columns == (0, 1, 2):
            return {"x": 1, "y": 2}, table.rows[index + 1 :]  # pandas, with unnamed columns
        if tuple(row.numerals) == table.numeric_columns:
            break
        # A column named x or y comes before one of longitudes or latitudes.
        named = {
            axis: column
            for axis, words in _AXES.items()
            for word in (words, axis)
            for column, cell in reversed(list(enumerate(row.cells)))
            if column in table.numeric_columns
            and re.search(f"(?<![a-z])({word})(?![a-z])", cell.lower())
        }
        if "x" in named and "y" in named and named["x"] != named["y"]:
            for later in table.rows[index + 1 :]:
                if max(later.numerals, default=0) >= len(row.cells):
                    raise _too_many_numbers(later, "the header has names")
            return named, table.rows[index + 1 :]
    return {}, table.rows


def without_captions(rows: list[Row], numeric: tuple[int, ...], *, titled: bool) -> list[Row]:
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
    if len(numeric) == 3 == len(values):  # the number of a ring
        labels = [
            i for i in (0, 2) if _labels_rings(values[i]) and not np.any(np.mod(values[i], 1))
        ]
        numeric = numeric[1:] if labels == [0] else numeric[:2] if labels == [2] else numeric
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


def check_decimal_marks(rows: list[Row], columns: tuple[int, ...], delimiter: str) -> None:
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
