"""The kinds of series in a chart.

Each function takes the data, a label for the legend ("" for none) and a role, which decides the
colour. NaN breaks a line, and so does a value that a logarithmic axis cannot show. An empty series
draws nothing and stays out of the legend. The options are:

shade
    A place from 0 to 1 in an ordered family (levels, shifts, modes), coloured by a ramp.
mark
    A number that picks the shape of the points, to tell the members of such a family apart.
fit
    False for a guide that may run off the plot: the axes then make no room for it.
file_name
    The name in a CSV file, if that is not the label.
"""

from dataclasses import dataclass
from typing import Literal, TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fracviz.charts.palette import Role

Kind = Literal["line", "dashed", "step", "points", "curve", "band", "marker", "heat_map"]
Values = NDArray[np.float64]


class Options(TypedDict, total=False):
    shade: float | None
    mark: int | None
    fit: bool
    file_name: str


@dataclass(frozen=True, eq=False)
class Series:
    """Data with a meaning. `z` is the top of a band, or the values of a heat map."""

    kind: Kind
    label: str
    role: Role
    x: Values
    y: Values
    z: Values | None = None
    shade: float | None = None
    fit: bool = True
    mark: int | None = None
    file_name: str = ""


def line(x: ArrayLike, y: ArrayLike, label: str, role: Role, **options: Unpack[Options]) -> Series:
    """A solid line."""
    return Series("line", label, role, *_columns(x, y), **options)


def dashed(
    x: ArrayLike, y: ArrayLike, label: str, role: Role, **options: Unpack[Options]
) -> Series:
    """A dashed line, for what is predicted, fitted or allowed."""
    return Series("dashed", label, role, *_columns(x, y), **options)


def step(x: ArrayLike, y: ArrayLike, label: str, role: Role, **options: Unpack[Options]) -> Series:
    """A staircase that holds each y up to the next x."""
    return Series("step", label, role, *_columns(x, y), **options)


def points(
    x: ArrayLike, y: ArrayLike, label: str, role: Role, **options: Unpack[Options]
) -> Series:
    """Points alone."""
    return Series("points", label, role, *_columns(x, y), **options)


def curve(x: ArrayLike, y: ArrayLike, label: str, role: Role, **options: Unpack[Options]) -> Series:
    """Points joined by a line, for a few measurements."""
    return Series("curve", label, role, *_columns(x, y), **options)


def band(
    x: ArrayLike,
    low: ArrayLike,
    high: ArrayLike,
    label: str,
    role: Role,
    **options: Unpack[Options],
) -> Series:
    """The tinted area between two lines."""
    x, low = _columns(x, low)
    return Series("band", label, role, x, low, _columns(x, high)[1], **options)


def marker(x: ArrayLike, label: str, role: Role = "reference", fit: bool = True) -> Series:
    """A vertical line at x, or one at each x."""
    return Series("marker", label, role, *_columns(x, np.nan), fit=fit)


def heat_map(x: ArrayLike, y: ArrayLike, values: ArrayLike, label: str) -> Series:
    """Cells centred on the grid of increasing x and y, with `values[j, i]` at (x[i], y[j])."""
    across, up = np.meshgrid(np.asarray(x, float), np.asarray(y, float))
    x, y = _columns(across.ravel(), up.ravel())
    return Series("heat_map", label, "reference", x, y, _columns(x, np.ravel(values))[1])


def _columns(x: ArrayLike, y: ArrayLike) -> tuple[Values, Values]:
    first, second = (np.array(v, float) for v in np.broadcast_arrays(np.atleast_1d(x), y))
    first.flags.writeable = second.flags.writeable = False
    return first, second
