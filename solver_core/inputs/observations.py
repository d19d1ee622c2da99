"""Read a table of coordinates and values, as people type it and as spreadsheets save it."""

import math
import re
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .. import limits
from ..support.arrays import Floats
from ..support.errors import InputError, quoted, unknown
from .axes import Preference, find_axes
from .columns import Sheet, check_decimal_marks, read_sheet, too_many_numbers, without_captions
from .table import SPREADSHEET_ERROR, Row
from .text import decode

_VALUE = re.compile("values?|val|obs|observed|observations?|measured|measurement|u")
_LABEL = re.compile(r"|(.*[ _])?(id|fid|index|no\.?|nr\.?|number)|n|#|station|site|well|point|name")
# A cell with no digit, such as NA or a dash, holds no value. Infinity is not such a gap.
_MISSING = re.compile(rf"(?i)(?![-+−]?(inf|∞))\D*|{SPREADSHEET_ERROR}")


class Observations(NamedTuple):
    """Points (count, d) with their values and lines, and their `noise` if a column is so named.

    Whatever the table leaves empty is NaN. `column` is the name of the values, and `in_degrees`
    says that the header calls the first two coordinates longitude and latitude.
    """

    points: Floats
    values: Floats
    noise: Floats | None
    lines: list[int]
    column: str
    in_degrees: bool

    def name(self, index: int) -> str:
        return f"The observation on line {self.lines[index]}"


def read_observations(
    path: str | PathLike[str], dim: int, column: str | None = None, prefer: Preference = None
) -> Observations:
    """Read the observations in a text file. `column` picks the values, if several columns could."""
    try:
        with Path(path).open("rb") as file:
            data = file.read(limits.OBSERVATION_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {quoted(str(path))}: {reason}.") from None
    return parse_observations(data, dim, column, prefer)


def parse_observations(
    data: bytes, dim: int, column: str | None = None, prefer: Preference = None
) -> Observations:
    """The observations in a file's content, with the arguments of `read_observations`.

    >>> parse_observations(b"id;y;x;depth\\n7;0;1,5;-3\\n", 2).points.tolist()
    [[1.5, 0.0]]
    """
    if len(data) > limits.OBSERVATION_FILE_BYTES:
        raise InputError(
            f"The observations are past the limit of {limits.OBSERVATION_FILE_BYTES:,} bytes."
        )
    text = decode(data)
    sheet = read_sheet(text, dim, limits.OBSERVATIONS, "observations", values=True, prefer=prefer)
    rows = [row for row in sheet.rows if row.text != sheet.header]
    titled = not sheet.names and (dim > 1 or bool(rows and 0 not in rows[0].numerals))
    rows = without_captions(rows, sheet.numeric, titled=titled)
    if not rows:
        raise InputError(f"No observations were found: each line needs {_wanted(dim)}.")
    if sheet.axes:
        columns = _named_columns(sheet, sheet.axes.columns, rows, column)
    elif column is not None:
        raise InputError(
            f"To pick the column {quoted(column)}, name {_axes(dim)} in a header too"
            + ", or longitude and latitude" * (dim == 2)
            + "."
        )
    else:
        columns = _plain_columns(sheet.numeric, rows, dim)
    if sheet.delimiter == " ":
        _check_aligned(rows, len(sheet.names) or max(columns) + 1, columns[dim])

    roles = list(zip([*"xyz"[:dim], "the value", "the noise"], columns, strict=False))
    numbers = np.array([[_number(row, *role) for role in roles] for row in rows])
    check_decimal_marks(rows, columns, sheet.delimiter)
    return Observations(
        numbers[:, :dim],
        numbers[:, dim],
        numbers[:, -1] if len(columns) > dim + 1 else None,
        [row.line for row in rows],
        sheet.names[columns[dim]] if sheet.names else "value",
        bool(sheet.axes and sheet.axes.in_degrees),
    )


def _number(row: Row, role: str, column: int) -> float:
    if column in row.numerals and math.isfinite(value := row.numerals[column].value):
        return value
    if _MISSING.fullmatch(cell := "".join(row.cells[column : column + 1])):
        return math.nan
    raise InputError(
        f"On line {row.line}, {role} is not a number: {quoted(cell)}. Correct it, or write NA to "
        "leave the line out."
    )


def _check_aligned(rows: list[Row], width: int, column: int) -> None:
    """Refuse a short row in a table separated by spaces, where an empty cell shifts the rest."""
    for row in rows:
        if column < len(row.cells) < width:
            raise InputError(
                f"Line {row.line} has {len(row.cells)} cells for {width} columns: "
                f"{quoted(row.text)}. Write NA for a missing value, and no spaces within a name."
            )


def _named_columns(
    sheet: Sheet, axes: tuple[int, ...], rows: list[Row], chosen: str | None
) -> tuple[int, ...]:
    names, dim = [name.lower() for name in sheet.names], len(axes)
    others = {column: name for column, name in enumerate(names) if column not in axes}
    noise = tuple(column for column, name in others.items() if name == "noise")[:1]
    if chosen is not None:
        return (*axes, _chosen_column(chosen, sheet.names, list(others)), *noise)

    def values(column: int) -> set[float]:
        return {row.numerals[column].value for row in rows if column in row.numerals}

    found = [column for column, name in others.items() if _VALUE.fullmatch(name)]
    if not found:
        found = [c for c in others if c not in noise and not _LABEL.fullmatch(names[c])]
        found = [column for column in found if values(column)] or found[-1:]
    if len(found) > dim > 1 and (again := find_axes([names[c] for c in found], dim)):
        # The table gives the coordinates a second time, in another system.
        found = [c for at, c in enumerate(found) if at not in again.columns]
    if len(found) > 1:  # a padding z
        found = [column for column in found if names[column] != "z" or len(values(column)) > 1]
    if not found:
        raise InputError(f"The table has no column of values: each line needs {_wanted(dim)}.")
    if len(found) > 1:
        listed = quoted(", ".join(sheet.names[column] for column in found), 120)
        raise InputError(
            f"Several columns may hold the values: {listed}. Name one of them value, or pick it "
            "with the command's --column."
        )
    return (*axes, found[0], *noise)


def _chosen_column(chosen: str, names: list[str], among: list[int]) -> int:
    """The column with the `chosen` name. Case, spaces and a unit in brackets only settle ties."""

    def bare(name: str) -> str:
        return "".join(re.sub(r"[(\[].*[)\]]", "", name).lower().split())

    found = [column for column in among if names[column] == chosen]
    found = found or [column for column in among if bare(names[column]) == bare(chosen)]
    if not found:
        raise unknown("column", chosen, filter(None, (names[column] for column in among)))
    if len(found) > 1:
        raise InputError(f"{len(found)} columns are named {quoted(chosen)}: rename all but one.")
    return found[0]


def _plain_columns(numeric: tuple[int, ...], rows: list[Row], dim: int) -> tuple[int, ...]:
    """The columns of the coordinates and the values in a table with no header.

    A running number in front, and a z that is all zero, are skipped.
    """
    if len(numeric) <= dim:  # most values are missing
        numeric = max((tuple(row.numerals) for row in rows), key=len)
    for row in rows:
        if len(row.numerals) > len(numeric):
            raise too_many_numbers(row, "the rest")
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


def _axes(dim: int) -> str:
    return ", ".join("xyz"[:dim])


def _wanted(dim: int) -> str:
    return f"{_axes(dim)} and a value"
