"""Read a table of coordinates and values, as people type it and as spreadsheets save it."""

import math
import re
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np

from solver_core import limits
from solver_core.inputs.table import Row, Table, content_lines, read_table
from solver_core.inputs.text import decode
from solver_core.inputs.vertices import check_decimal_marks, without_captions
from solver_core.support.arrays import Floats
from solver_core.support.errors import InputError, quoted, unknown

# The names of each axis, the surest first.
_AXES = (
    ("x", "x1", "easting|east", "lon|long|lng|longitude"),
    ("y", "x2", "northing|north", "lat|latitude"),
    ("z", "x3"),
)
_VALUE = re.compile("values?|val|obs|observed|observations?|measured|measurement|u")
_LABEL = re.compile(r"|(.*[ _])?(id|fid|index|no\.?|nr\.?|number)|n|#|station|site|well|point|name")
_NO_DATA = (-9999, -99999)


class Observations(NamedTuple):
    """Points (count, d) with their values and lines, and their `noise` if a column is so named."""

    points: Floats
    values: Floats
    noise: Floats | None
    lines: list[int]

    def name(self, index: int) -> str:
        return f"The observation on line {self.lines[index]}"


def read_observations(
    path: str | PathLike[str], dim: int, column: str | None = None
) -> Observations:
    """The observations in a text file. `column` names that of the values, if there are several."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(limits.OBSERVATION_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {quoted(str(path))}: {reason}.") from None
    return parse_observations(data, dim, column)


def parse_observations(data: bytes, dim: int, column: str | None = None) -> Observations:
    """The same for a file's content.

    >>> parse_observations(b"id;y;x;depth\\n7;0;1,5;-3\\n", 2).points.tolist()
    [[1.5, 0.0]]
    """
    if len(data) > limits.OBSERVATION_FILE_BYTES:
        raise InputError(
            f"The observations are past the limit of {limits.OBSERVATION_FILE_BYTES:,} bytes."
        )
    lines = content_lines(decode(data))
    if len(lines) > 2 * limits.OBSERVATIONS:  # far more than titles and footnotes explain
        raise InputError(
            f"There are {len(lines):,} lines; the limit is {limits.OBSERVATIONS:,} observations."
        )
    table = read_table(lines)
    names, rows = _split_header(table, dim)
    titled = not names and (dim > 1 or bool(rows and 0 not in rows[0].numerals))
    rows = without_captions(rows, table.numeric_columns, titled=titled)
    if not rows:
        raise InputError(f"No observations were found: each line needs {_wanted(dim)}.")
    if names:
        columns = _named_columns(names, rows, dim, column)
    elif column is not None:
        raise InputError(f"To pick the column {quoted(column)}, name {_axes(dim)} in a header too.")
    else:
        columns = _plain_columns(table.numeric_columns, rows, dim)

    roles = [*"xyz"[:dim], "the value", "the noise"]
    for row in rows:
        for role, each in zip(roles, columns, strict=False):
            if each not in row.numerals or not math.isfinite(row.numerals[each].value):
                raise InputError(
                    f"On line {row.line}, {role} is missing or not a number: {quoted(row.text)}."
                )
    check_decimal_marks(rows, columns, table.delimiter)
    numbers = np.array([[row.numerals[each].value for each in columns] for row in rows])
    _refuse_no_data(numbers[:, dim], rows)
    noise = numbers[:, -1] if len(columns) > dim + 1 else None
    return Observations(numbers[:, :dim], numbers[:, dim], noise, [row.line for row in rows])


def _split_header(table: Table, dim: int) -> tuple[list[str], list[Row]]:
    """The names in a header that has those of the axes, if there is one, and the rows after it."""
    for index, row in enumerate(table.rows):
        rest = table.rows[index + 1 :]
        if row.cells == ["", *map(str, range(dim + 1))]:
            return ["", *"xyz"[:dim], "value"], rest  # pandas, with unnamed columns
        if tuple(row.numerals) == table.numeric_columns:
            break
        names = [cell.lower() for cell in row.cells]
        if _axis_columns(names, dim) and len(names) > 1:
            # R's write.table has no name for the column of row names.
            unnamed = all(len(later.cells) == len(names) + 1 for later in rest)
            counts = [later.cells[0] for later in rest] == [str(i + 1) for i in range(len(rest))]
            return [""] * (unnamed and counts) + names, rest
    return [], table.rows


def _axis_columns(names: list[str], dim: int) -> tuple[int, ...]:
    """Those of the coordinates, or none unless each has its own."""
    found: list[int] = []
    for words in _AXES[:dim]:
        whole = (f"^({word})$" for word in words)
        within = (rf"(?<![^\W_])({word})(?![^\W_])" for word in words)
        matches = (
            column
            for pattern in (*whole, *within)
            for column, name in enumerate(names)
            if column not in found and re.search(pattern, name)
        )
        if (column := next(matches, None)) is None:
            return ()
        found.append(column)
    return tuple(found)


def _named_columns(
    names: list[str], rows: list[Row], dim: int, chosen: str | None
) -> tuple[int, ...]:
    for row in rows:
        if max(row.numerals, default=0) >= len(names):
            raise _too_many(row, "the header has names")
    axes = _axis_columns(names, dim)
    others = {column: name for column, name in enumerate(names) if column not in axes}
    noise = tuple(column for column, name in others.items() if name == "noise")[:1]
    if chosen is not None:
        if chosen.lower() not in others.values():
            raise unknown("column", chosen, filter(None, others.values()))
        return (*axes, names.index(chosen.lower()), *noise)

    def values(column: int) -> set[float]:
        return {row.numerals[column].value for row in rows if column in row.numerals}

    found = [column for column, name in others.items() if _VALUE.fullmatch(name)]
    if not found:
        found = [c for c in others if c not in noise and not _LABEL.fullmatch(names[c])]
        found = [column for column in found if values(column)] or found[-1:]
    if len(found) > 1:  # a padding z
        found = [column for column in found if names[column] != "z" or len(values(column)) > 1]
    if not found:
        raise InputError(f"The table has no column of values: each line needs {_wanted(dim)}.")
    if len(found) > 1:
        listed = quoted(", ".join(names[column] for column in found))
        raise InputError(
            f"Several columns may hold the values: {listed}. Name one of them value, or pick it "
            "with --column."
        )
    return (*axes, found[0], *noise)


def _plain_columns(numeric: tuple[int, ...], rows: list[Row], dim: int) -> tuple[int, ...]:
    """The coordinates and then the values, less a running number and a padding z."""
    if len(numeric) <= dim:  # most values are missing
        numeric = max((tuple(row.numerals) for row in rows), key=len)
    for row in rows:
        if len(row.numerals) > len(numeric):
            raise _too_many(row, "the rest")
    whole = [
        [row.numerals[c].value for c in numeric] for row in rows if tuple(row.numerals) == numeric
    ]
    count, numbers = len(numeric), np.array(whole).reshape(len(whole), len(numeric))
    if len(numbers) > 2 and len(numeric) > dim + 1 and (np.diff(numbers[:, 0]) == 1).all():
        numeric = numeric[1:]
    if len(numbers) > 2 and len(numeric) == dim + 2 and not numbers[:, -2].any():
        numeric = (*numeric[:-2], numeric[-1])
    if len(numeric) != dim + 1:
        advice = (
            f" Name the columns {_axes(dim)} and value in a header; with decimal commas, separate "
            "the columns by semicolons."
        )
        raise InputError(
            f"Line {rows[0].line} and the rest hold {count} numbers, but need {_wanted(dim)}."
            + advice * (count > dim + 1)
        )
    return numeric


def _refuse_no_data(values: Floats, rows: list[Row]) -> None:
    marked = np.isin(values, _NO_DATA)
    if marked.any() and np.abs(values[~marked]).max(initial=0) < 5_000:
        row = rows[marked.argmax()]
        raise InputError(
            f"On line {row.line}, the value is missing: {values[marked][0]:g} marks no data."
        )


def _too_many(row: Row, standard: str) -> InputError:
    return InputError(f"Line {row.line} has more numbers than {standard}: {quoted(row.text)}.")


def _axes(dim: int) -> str:
    return ", ".join("xyz"[:dim])


def _wanted(dim: int) -> str:
    return f"{_axes(dim)} and a value"
