"""Check that rings of vertices bound a region, and bring them to a standard form."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import ArrayLike

from .. import limits
from ..support.arrays import Floats, Indices
from ..support.errors import InputError
from .meshfile.boxes import meeting_boxes
from .meshfile.simplices import cross, place

# _GRID and LEAST_GAP are shares of the polygon's size. The grid is far coarser than the round-off
# of moving or scaling a shape, so that the mesher always sees identical numbers.
_GRID = 2.0**-26
LEAST_GAP = 1e-6


@dataclass(frozen=True)
class Ring:
    """A simple polygon from its leftmost vertex, with the domain on its left.

    `unit` is `vertices` in the outline's frame, rounded. The edge that leaves vertex i is the
    user's edge number `numbers[i]`. `within` lists the other rings that lie around this one.
    """

    vertices: Floats
    unit: Floats
    numbers: Indices
    within: tuple[int, ...] = ()

    @property
    def is_hole(self) -> bool:
        return len(self.within) % 2 == 1

    @property
    def unit_area(self) -> float:
        return float(cross(self.unit, np.roll(self.unit, -1, axis=0)).sum() / 2)


@dataclass(frozen=True)
class Outline:
    """Rings that neither cross nor touch, in the user's order. `unit` = (x − `origin`) / `size`."""

    rings: list[Ring]
    origin: Floats
    size: float


def outline_of(given: Sequence[ArrayLike]) -> Outline:
    """Check the rings, and bring each to a form independent of its direction and first vertex.

    Edges are numbered consecutively through all rings.
    """
    names = ["the polygon"] if len(given) == 1 else [f"ring {i + 1}" for i in range(len(given))]
    listed = [_as_points(each, name) for each, name in zip(given, names, strict=True)]
    together = np.vstack(listed)
    origin, size = together.min(axis=0), float(np.ptp(together, axis=0).max()) or 1.0
    rings: list[Ring] = []
    for points, name in zip(listed, names, strict=True):
        unit = np.round((points - origin) / size / _GRID) * _GRID
        # An edge of no length is a repeated vertex: the closing one, or a double click.
        kept = np.flatnonzero(np.hypot(*(np.roll(unit, -1, axis=0) - unit).T) >= LEAST_GAP)
        _check_ring(unit[kept], name)
        rings.append(
            Ring(points[kept], unit[kept], kept + (rings[-1].numbers[-1] if rings else 0) + 1)
        )
    check_vertex_count(sum(len(ring.unit) for ring in rings))
    starts, following, owners = edges_of(rings)
    # The area is at most 1. This comes first, as long edges make the next check slow.
    if (perimeter := np.hypot(*(starts[following] - starts).T).sum()) ** 2 > thinnest(len(starts)):
        raise InputError(
            f"The polygon is too thin, or its vertices are out of order: its perimeter is "
            f"{perimeter:,.0f} times its size."
        )
    _check_apart(rings, starts, following, owners)
    around = _surrounding(rings)
    nested = (replace(ring, within=each) for ring, each in zip(rings, around, strict=True))
    return Outline([_standard(ring) for ring in nested], origin, size)


def edges_of(rings: list[Ring]) -> tuple[Floats, Indices, Indices]:
    """The `unit` vertices of all rings, the index of each one's successor, and its ring."""
    counts = [len(ring.unit) for ring in rings]
    ends = np.cumsum(counts)
    following = np.arange(1, ends[-1] + 1)
    following[ends - 1] = ends - counts
    return np.vstack([ring.unit for ring in rings]), following, np.arange(len(rings)).repeat(counts)


def thinnest(vertices: int) -> int:
    """The limit on perimeter² / area."""
    return max(limits.POLYGON_THINNESS, 2 * vertices)


def check_vertex_count(count: int) -> None:
    if count > limits.POLYGON_VERTICES:
        raise InputError(
            f"The polygon has {count:,} vertices; the limit is {limits.POLYGON_VERTICES:,}. "
            "Simplify its outline."
        )


def _as_points(vertices: ArrayLike, name: str) -> Floats:
    try:
        points = np.array(vertices, dtype=float)
    except (TypeError, ValueError, OverflowError):
        points = np.zeros(1)
    if points.size == 0:
        _check_ring(points, name)
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError(f"The vertices of {name} must be pairs of numbers (x, y).")
    if (bad := np.flatnonzero(~(np.abs(points) < 1e300).all(axis=1))).size:
        raise InputError(f"Vertex {bad[0] + 1} of {name} is not finite.")
    return points


def _check_ring(unit: Floats, name: str) -> None:
    if len(unit) < 3:
        raise InputError(
            f"{name.capitalize()} needs at least 3 different vertices, not {len(unit)}."
        )
    if np.linalg.svd(unit - unit[0], compute_uv=False)[1] < LEAST_GAP:
        raise InputError(f"{name.capitalize()} has no area: its vertices lie on one line.")


def _standard(ring: Ring) -> Ring:
    points, unit, numbers = ring.vertices, ring.unit, ring.numbers
    if (ring.unit_area < 0) != ring.is_hole:
        points, unit, numbers = points[::-1], unit[::-1], np.roll(numbers[::-1], -1)
    order = np.roll(np.arange(len(unit)), -np.lexsort(unit.T[::-1])[0])
    return Ring(points[order], unit[order], numbers[order], ring.within)


def _check_apart(rings: list[Ring], starts: Floats, following: Indices, owners: Indices) -> None:
    """Refuse edges that cross, and a vertex that lies on an edge which is not its own."""
    numbers = np.concatenate([ring.numbers for ring in rings])
    vertices = np.vstack([ring.vertices for ring in rings])
    ends = starts[following]
    low, high = np.minimum(starts, ends), np.maximum(starts, ends)

    def subject(edge: int, other: int, verb: str, verbs: str) -> str:
        first, second = sorted(owners[[edge, other]] + 1)
        if first != second:
            return f"The rings {first} and {second} {verb}"
        return f"{'The polygon' if len(rings) == 1 else f'Ring {first}'} {verbs} itself"

    for edges, others in meeting_boxes(low, high, low - LEAST_GAP, high + LEAST_GAP):
        step, other_step = ends[edges] - starts[edges], ends[others] - starts[others]
        offsets = starts[others] - starts[edges]
        along = np.clip((offsets * step).sum(axis=1) / (step * step).sum(axis=1), 0, 1)
        touches = np.hypot(*(offsets - along[:, None] * step).T) < LEAST_GAP
        touches &= (others != edges) & (others != following[edges])
        if touches.any():
            edge, other = edges[touches][0], others[touches][0]
            raise InputError(
                f"{subject(edge, other, 'touch or cross', 'touches or crosses')}: vertex "
                f"{numbers[other]} lies on edge {numbers[edge]}, at {place(vertices[[other]])}, "
                "to within a millionth of the whole."
            )
        straddles = cross(step, offsets) * cross(step, ends[others] - starts[edges]) < 0
        straddled = cross(other_step, offsets) * cross(other_step, starts[others] - ends[edges]) < 0
        if (crosses := straddles & straddled).any():
            edge, other = edges[crosses][0], others[crosses][0]
            raise InputError(
                f"{subject(edge, other, 'cross', 'crosses')}: edges {numbers[edge]} and "
                f"{numbers[other]} intersect, after {place(vertices[[edge]])}. "
                "List the vertices of each ring in order around it."
            )


def _surrounding(rings: list[Ring]) -> list[tuple[int, ...]]:
    """For each ring, the others that lie around it. No two rings may touch or cross."""
    tips = shapely.STRtree(shapely.points([ring.unit[0] for ring in rings]))
    pairs = tips.query([shapely.Polygon(ring.unit) for ring in rings], predicate="contains")
    around: list[tuple[int, ...]] = [()] * len(rings)
    for outer, inner in pairs.T.tolist():
        around[inner] += (outer,)
    return around
