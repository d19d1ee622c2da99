"""Check that vertices bound a simple polygon, and bring it to a standard form."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solver_core.inputs.vertices import check_vertex_count
from solver_core.support.arrays import Floats, Indices
from solver_core.support.errors import InputError

# Both are shares of the polygon's size. The grid is far coarser than the round-off of moving or
# scaling a shape, so that the mesher sees the very same numbers.
_GRID = 2.0**-26
_LEAST_GAP = 1e-6


@dataclass(frozen=True)
class Outline:
    """A simple polygon, anticlockwise from its leftmost vertex.

    `unit` is (`vertices` − `origin`) / `size`, rounded. The edge that leaves vertex i is the
    user's edge number `numbers[i]`.
    """

    vertices: Floats
    unit: Floats
    numbers: Indices
    origin: Floats
    size: float

    @property
    def unit_area(self) -> float:
        return _signed_area(self.unit)


def outline_of(vertices: ArrayLike) -> Outline:
    """The standard form, which depends on neither the direction nor the first vertex."""
    points = _as_points(vertices)
    origin = points.min(axis=0)
    size = float(np.ptp(points, axis=0).max()) or 1.0
    unit = np.round((points - origin) / size / _GRID) * _GRID
    # An edge of no length is a repeated vertex: the closing one, or a double click.
    numbers = 1 + np.flatnonzero(np.abs(np.roll(unit, -1, axis=0) - unit).max(axis=1) > _GRID)
    check_vertex_count(len(numbers))
    points, unit = points[numbers - 1], unit[numbers - 1]
    _check_simple(unit, numbers)
    if _signed_area(unit) < 0:
        points, unit, numbers = points[::-1], unit[::-1], np.roll(numbers[::-1], -1)
    order = np.roll(np.arange(len(unit)), -np.lexsort(unit.T[::-1])[0])
    return Outline(points[order], unit[order], numbers[order], origin, size)


def cross(first: Floats, second: Floats) -> Floats:
    """The signed area of the parallelogram on two plane vectors."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def _as_points(vertices: ArrayLike) -> Floats:
    try:
        points = np.array(vertices, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError("The vertices of a polygon must be pairs of numbers (x, y).") from None
    if points.size == 0:
        check_vertex_count(0)
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError("The vertices of a polygon must be pairs of numbers (x, y).")
    if (bad := np.flatnonzero(~(np.abs(points) < 1e300).all(axis=1))).size:
        raise InputError(f"Vertex {bad[0] + 1} of the polygon is not finite.")
    return points


def _signed_area(points: Floats) -> float:
    return float(cross(points, np.roll(points, -1, axis=0)).sum() / 2)


def _check_simple(starts: Floats, numbers: Indices) -> None:
    if np.linalg.svd(starts - starts[0], compute_uv=False)[1] < _LEAST_GAP:
        raise InputError("The polygon has no area: its vertices lie on one line.")
    steps = np.roll(starts, -1, axis=0) - starts
    for edge, (start, step) in enumerate(zip(starts, steps, strict=True)):
        offsets = starts - start
        along = np.clip(offsets @ step / (step @ step), 0, 1)
        gaps = np.hypot(*(offsets - along[:, None] * step).T)
        gaps[[edge, (edge + 1) % len(starts)]] = np.inf
        if gaps.min() < _LEAST_GAP:
            raise InputError(
                f"The polygon touches or crosses itself: vertex {numbers[gaps.argmin()]} lies on "
                f"edge {numbers[edge]}, to within a millionth of its size."
            )
        sides = cross(step, offsets)
        straddles = sides * np.roll(sides, -1) < 0
        straddled = cross(steps, offsets) * cross(steps, offsets - step) < 0
        if (crossing := np.flatnonzero(straddles & straddled)).size:
            raise InputError(
                f"The polygon crosses itself: edges {numbers[edge]} and {numbers[crossing[0]]} "
                "intersect. List the vertices in order around it."
            )
