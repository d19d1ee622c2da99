"""Find the coordinates among the names of a table's columns, and say what degrees distort."""

import math
import re
from collections.abc import Container, Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..support.arrays import Floats

# Which coordinates to take from a table that has both kinds. With None, the plainest names win.
Preference = Literal["plane", "degrees"] | None

# The names of each axis, the surest first.
_PLANE = (("x", "x1", "easting|east"), ("y", "x2", "northing|north"), ("z", "x3"))
_DEGREES = ("lon|long|lng|longitude", "lat|latitude")
_SPELT_OUT = ("longitude", "latitude")
_DECLARED = "Longitude and latitude were taken as plane x and y, in degrees."
_SUSPECTED = "The coordinates look like longitude and latitude, and were taken as plane x and y."


class Axes(NamedTuple):
    """The column of each coordinate, and whether the first two are longitude and latitude."""

    columns: tuple[int, ...]
    in_degrees: bool


def find_axes(
    names: Sequence[str],
    dim: int,
    prefer: Preference = None,
    numeric: Container[int] | None = None,
) -> Axes | None:
    """The columns of the `dim` coordinates, or None unless the names give each its own.

    A name that merely contains the word for an axis counts only in one of the `numeric` columns.

    Examples
    --------
    >>> find_axes(["decimalLatitude", "decimalLongitude", "depth"], 2)
    Axes(columns=(1, 0), in_degrees=True)
    """
    words = [re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower() for name in names]
    if {"X", "x", "y"} <= set(names):  # R calls a column of row numbers X
        words[names.index("X")] = ""
    found: list[int] = []
    for axis in range(dim):
        matches = (
            column
            for pattern, is_whole in _patterns(axis, prefer)
            for column, name in enumerate(words)
            if column not in found
            and (is_whole or numeric is None or column in numeric)
            and re.search(pattern, name)
        )
        if (column := next(matches, None)) is None:
            return None
        found.append(column)
    in_degrees = dim > 1 and all(
        re.search(f"{_word(_DEGREES[axis])}|{_SPELT_OUT[axis]}", words[found[axis]])
        for axis in (0, 1)
    )
    if prefer == "degrees" and not in_degrees:  # a name such as "long term mean" stood alone
        return find_axes(names, dim, None, numeric)
    return Axes(tuple(found), in_degrees)


def _word(choices: str) -> str:
    return f"(?<![a-z])({choices})(?![a-z])"


def _patterns(axis: int, prefer: Preference) -> list[tuple[str, bool]]:
    """The patterns of an axis's name in the order to try them, and whether each is a whole name."""
    plane = [(f"^({word})$", True) for word in _PLANE[axis]]
    within_plane = [(_word(word), False) for word in _PLANE[axis]]
    if axis == 2:
        return plane + within_plane
    degrees = [(f"^({_DEGREES[axis]})$", True)]
    within_degrees = [(_SPELT_OUT[axis], False), (_word(_DEGREES[axis]), False)]
    if prefer == "degrees":
        return degrees + within_degrees + plane + within_plane
    if prefer == "plane":
        return plane + within_plane + degrees + within_degrees
    return plane + degrees + within_plane + within_degrees


def may_be_degrees(points: Floats) -> bool:
    """Whether the first two coordinates are within the bounds of longitude and latitude."""
    return bool((np.abs(points[:, :2]) <= [360, 90]).all())


def degrees_note(points: Floats, declared: bool = True) -> list[str]:
    """A note that longitude and latitude are taken as plane coordinates, where it applies.

    Points that are not `declared` to be in degrees get it if they look like a surveyed outline:
    well off the equator, and with many decimals.
    """
    if not may_be_degrees(points):
        return []
    low, high = points[:, 1].min(), points[:, 1].max()
    middle = (low + high) / 2
    if not declared:
        surveyed = np.mean(np.abs(points - points.round(2)) > 1e-9) > 0.5
        if not surveyed or abs(middle) < max(10, high - low):
            return []
    return [
        f"{_DECLARED if declared else _SUSPECTED} At latitude {middle:.0f}°, a degree of x is "
        f"{math.cos(math.radians(middle)):.2f} times as long as one of y: for true distances, "
        "project the coordinates first."
    ]


def has_degrees_note(notes: Iterable[str]) -> bool:
    """Whether any of the notes came from `degrees_note`."""
    return any(note.startswith((_DECLARED, _SUSPECTED)) for note in notes)
