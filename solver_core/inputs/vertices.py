"""Read a polygon's vertices from text, as people type it and as spreadsheets save it."""

import math
import re
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from .. import limits
from ..support.arrays import Floats
from ..support.errors import InputError, quoted
from .axes import degrees_note, find_axes, may_be_degrees
from .columns import Sheet, check_decimal_marks, read_sheet, too_many_numbers, without_captions
from .outline import LEAST_GAP
from .table import Row

# Lines between rings: MATLAB's NaN, GMT's ">", or a heading.
_SEPARATOR = re.compile(
    r"(?i)(nan[\s,;|]*){2,}|>.*|(hole|ring|island|lake|part|polygon|outer|inner|end)s?[\s_#]*\d*\W*"
)
# The names of columns that tell rings apart. L1, L2 and L3 are those of R's package sf.
_RING_NAME = re.compile(
    r"(?i)(.*[ _.])?(ring|part|hole|island|piece|poly|polygon|shape|loop|contour|feature|group)s?"
    r"[ _.]?(id|no\.?|nr\.?|num|number|index)?|[fps]?id|l[123]"
)


class Listing(NamedTuple):
    """Vertices (V, 2), their line numbers, and the indices at which a new ring may start.

    A ring surely starts at each of `breaks`, after a separator or at a new ring number. It may
    start at each of `gaps`, after a blank line or a comment or at some other new label.
    `in_degrees` says that a header calls the coordinates longitude and latitude, and
    `by_names` that a header's names may have chosen other columns than their order would.
    """

    vertices: Floats
    lines: list[int]
    breaks: list[int]
    gaps: list[int]
    notes: list[str]
    in_degrees: bool
    by_names: bool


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
    sheet = read_sheet(text, 2, limits.POLYGON_VERTICES, "vertices", prefer="plane")
    if not sheet.numeric:
        raise InputError(
            "No vertices were found: each line needs two numbers, x and y."
            if text.strip()
            else "The list of vertices is empty."
        )
    rows, after_separators = _without_separators(sheet.rows, sheet.header)
    rows = without_captions(rows, sheet.numeric, titled=not sheet.header)
    columns = _coordinate_columns(rows, sheet)
    check_decimal_marks(rows, columns, sheet.delimiter)
    vertices = np.array([[row.numerals[column].value for column in columns] for row in rows])
    if not len(vertices):
        raise InputError("No vertices were found below the header.")
    breaks = {index for index, row in enumerate(rows) if index and row.line in after_separators}
    gaps = _spacing_gaps(rows)
    for column in set(range(min(len(row.cells) for row in rows))) - set(columns):
        changes = _label_changes([row.cells[column] for row in rows])
        if sheet.names:
            is_ring = _RING_NAME.fullmatch("".join(sheet.names[column : column + 1])) is not None
        else:
            is_ring = all(column in row.numerals for row in rows)
        (breaks if is_ring and _have_areas(np.split(vertices, changes)) else gaps).update(changes)
    in_degrees = bool(sheet.axes and sheet.axes.in_degrees) and may_be_degrees(vertices)
    lines, notes = [row.line for row in rows], degrees_note(vertices, declared=in_degrees)
    return Listing(
        vertices, lines, sorted(breaks), sorted(gaps), notes, in_degrees, _names_matter(sheet)
    )


def _names_matter(sheet: Sheet) -> bool:
    """Whether a header names the coordinates, other than plainly in the first two columns."""
    if sheet.axes is None or sheet.axes.columns == sheet.numeric:
        return False
    names = [sheet.names[column].lower() for column in sheet.axes.columns]
    return sheet.axes.columns != sheet.numeric[:2] or names != ["x", "y"]


def _without_separators(rows: list[Row], header: str) -> tuple[list[Row], set[int]]:
    """The rows without separators, and the line numbers at which each group of rows starts.

    If a group is too short to be a ring, the rows are returned unchanged.
    """
    parted = groupby(rows, lambda row: row.text == header or bool(_SEPARATOR.fullmatch(row.text)))
    groups = [list(group) for is_separator, group in parted if not is_separator]
    if any(0 < sum(len(row.numerals) > 1 for row in group) < 3 for group in groups):
        return rows, set()
    return [row for group in groups for row in group], {group[0].line for group in groups}


def _spacing_gaps(rows: list[Row]) -> set[int]:
    steps = np.diff([row.line for row in rows])
    # In a file with double spacing, it takes more to make a gap.
    return set((1 + np.flatnonzero(steps > max(1, steps.min(initial=2)))).tolist())


def _label_changes(labels: list[str] | list[float]) -> list[int]:
    """Where a column changes, if that is seldom enough for it to label rings.

    An empty cell continues the label above it.
    """
    given = [index for index, label in enumerate(labels) if label != "" or not index]
    changes = [index for last, index in pairwise(given) if labels[index] != labels[last]]
    return changes if 2 * len(changes) < len(labels) else []


def _have_areas(runs: list[Floats]) -> bool:
    """Whether runs of vertices can be rings. A column may number the straight sides instead."""
    return any(np.linalg.matrix_rank(run - run[0], rtol=LEAST_GAP) == 2 for run in runs)


def _labels_rings(numbers: list[float]) -> bool:
    changes = _label_changes(numbers)
    return bool(changes) and np.diff([0, *changes, len(numbers)]).min() >= 3


def _coordinate_columns(rows: list[Row], sheet: Sheet) -> tuple[int, ...]:
    numeric = sheet.numeric
    if sheet.axes:
        _values(rows, sheet.axes.columns)
        solid = find_axes(sheet.names, 3, "plane", numeric)
        for height in set(solid.columns[2:] if solid else ()) & set(numeric):
            if len(set(_values(rows, (height,))[0])) > 1:
                raise InputError("The vertices differ in z, but a polygon lies in the x, y plane.")
        return sheet.axes.columns
    values = _values(rows, numeric)
    for row in rows:
        if len(row.numerals) > len(numeric):
            raise too_many_numbers(row, "the rest")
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


def _values(rows: list[Row], columns: tuple[int, ...]) -> list[list[float]]:
    """The numbers of each column, which every row must have."""
    for row in rows:
        if not all(c in row.numerals and math.isfinite(row.numerals[c].value) for c in columns):
            raise InputError(
                f"Line {row.line} does not give x and y as finite numbers: {quoted(row.text)}."
            )
    return [[row.numerals[column].value for row in rows] for column in columns]
