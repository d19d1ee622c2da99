"""The cells of a mesh within a window of a plane, each with points of its own.

The window is cut in double precision, since it may be a millionth of the domain.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from fracviz.scene.patch import Patch, padded, triangle_sides
from fracviz.scene.picture import Surface
from fracviz.scene.region import Region
from fracviz.scene.surfaces import as_shape
from solver_core.fem import Space, element_edges, subdivision
from solver_core.support import Floats, Indices

# Software rendering draws this many triangles in a moment.
MOST_TRIANGLES = 70_000
# The edges of more cells would hide their colours.
_MOST_OUTLINED = 10_000

# The pieces that a cut leaves of a simplex, by the number of its corners on the kept side. Those
# corners come first. A corner (i, j) of a piece lies between the simplex's corners i and j.
Table = dict[int, list[list[tuple[int, int]]]]
_SEGMENT: Table = {1: [[(0, 0), (0, 1)]], 2: [[(0, 0), (1, 1)]]}
_TRIANGLE: Table = {
    1: [[(0, 0), (0, 1), (0, 2)]],
    2: [[(0, 0), (1, 1), (1, 2)], [(0, 0), (1, 2), (0, 2)]],
    3: [[(0, 0), (1, 1), (2, 2)]],
}
# The polygon in which the plane meets a tetrahedron.
_RINGS = {
    1: [(0, 1), (0, 2), (0, 3)],
    2: [(0, 2), (0, 3), (1, 3), (1, 2)],
    3: [(0, 3), (1, 3), (2, 3)],
}
_SECTION: Table = {
    p: [[ring[0], *ring[i : i + 2]] for i in range(1, len(ring) - 1)] for p, ring in _RINGS.items()
}
_OUTLINE: Table = {
    p: [[ring[i - 1], ring[i]] for i in range(len(ring))] for p, ring in _RINGS.items()
}


@dataclass(frozen=True, eq=False)
class Window:
    """The cells within a window as a surface. `cells` gives the cell of each of its points."""

    surface: Surface
    cells: Indices


def window(space: Space, origin: Floats, box: Floats, axes: tuple[str, str]) -> Window | None:
    """The cells within `box` (2, 2), which is relative to `origin`, or None if they are too many.

    A solid is cut across x₃ through `origin`.
    """
    dim, nodes = space.dim, space.numbering.cells
    points = space.points - origin
    points[:, :2] = (points[:, :2] - box[0]) / (box[1] - box[0])
    sides = [*(points[:, :2] < 0).T, *(points[:, :2] > 1).T]
    sides += [points[:, 2] > 0, points[:, 2] <= 0] if dim == 3 else []
    cells = np.flatnonzero(~np.logical_or.reduce([side[nodes].all(axis=1) for side in sides]))
    if len(cells) > MOST_TRIANGLES / (dim - 1):
        return None

    k = space.k if dim == 2 and len(cells) * space.k**2 <= MOST_TRIANGLES else 1
    corners = nodes[cells][:, subdivision(dim, k)].reshape(-1, dim + 1)
    # Each point carries its barycentric coordinates along.
    shares = np.broadcast_to(np.eye(dim + 1), (len(corners), dim + 1, dim + 1))
    triangles: Floats = np.dstack([points[corners], shares])
    owners: Indices = np.arange(len(corners))
    if dim == 3:
        lines = _cut(triangles, triangles[..., 2], _OUTLINE)[0]
        triangles, owners = _cut(triangles, triangles[..., 2], _SECTION)
    else:
        lines = points[element_edges(nodes[cells], dim, k, len(points))]
    lines = lines[: len(lines) * (len(cells) <= _MOST_OUTLINED), :, :2]
    for axis in range(2):
        for end, sign in ((0, 1), (1, -1)):
            lines = _cut(lines, sign * (lines[..., axis] - end), _SEGMENT)[0]
            triangles, kept = _cut(triangles, sign * (triangles[..., axis] - end), _TRIANGLE)
            owners = owners[kept]

    # A line's ends take the values of the nearest corner, which only tint it.
    drawn, owners = triangles.reshape(-1, 2 * dim + 1), owners.repeat(3)
    rows = np.r_[np.arange(len(drawn)), _nearest(drawn[:, :2], lines.reshape(-1, 2))]
    arrays = drawn[rows, dim:].ravel(), corners[owners[rows]].ravel()
    starts = np.arange(len(rows) + 1) * (dim + 1)
    patch = Patch(
        padded(np.vstack([drawn[:, :2], lines.reshape(-1, 2)])),
        np.arange(len(drawn)).reshape(-1, 3),
        sparse.csr_array((*arrays, starts), shape=(len(rows), len(points))),
        np.arange(len(drawn), len(rows)).reshape(-1, 2),
    )
    width, height = (box[1] - box[0]) / (box[1] - box[0]).max()
    surface = Surface("map", patch, box, axes, (width, height, 1e-9))
    return Window(surface, cells[owners[rows] // k**dim])


def whole_surface(space: Space) -> Window | None:
    """All the cells of a surface in space, each by its corners. None if they are too many."""
    corners = space.numbering.cells[:, :3].ravel()
    if len(corners) > 3 * MOST_TRIANGLES:
        return None
    region, own = Region.of(space.drawing(len(space.points))), np.arange(len(corners))
    weights = sparse.eye_array(len(space.points), format="csr")[corners]
    edges = triangle_sides(own.reshape(-1, 3))[: len(own) * (len(own) <= 3 * _MOST_OUTLINED)]
    patch = Patch(region.points[corners], own.reshape(-1, 3), weights, edges)
    return Window(as_shape(region, patch), own // 3)


def _cut(simplices: Floats, heights: Floats, table: Table) -> tuple[Floats, Indices]:
    """The pieces of simplices (N, corners, numbers) at or above height 0, and the row of each."""
    order = np.argsort(-heights, axis=1)
    simplices = np.take_along_axis(simplices, order[..., None], axis=1)
    heights = np.take_along_axis(heights, order, axis=1)
    pieces, owners = [], []
    for count, listed in table.items():
        rows = np.flatnonzero((heights > 0).sum(axis=1) == count)
        for piece in listed:
            i, j = np.transpose(piece)
            above, below = heights[rows][:, i], heights[rows][:, j]
            share = np.divide(above, above - below, out=0 * above, where=i != j)[..., None]
            pieces.append((1 - share) * simplices[rows][:, i] + share * simplices[rows][:, j])
            owners.append(rows)
    return np.concatenate(pieces), np.concatenate(owners)


def _nearest(points: Floats, others: Floats) -> Indices:
    return KDTree(points).query(others)[1] if len(others) else np.empty(0, dtype=int)
