"""Split cells into simplices that match across the faces which the cells share.

A quadrilateral face is always cut through its lowest-numbered node, so both of its cells cut it
alike. A solid is then the cone from its own lowest node over the faces that do not hold that node.
"""

from typing import NamedTuple

import numpy as np

from solver_core.inputs.meshfile.simplices import cross, determinants, place, repeats_a_node
from solver_core.support.arrays import Floats, Indices
from solver_core.support.errors import InputError

# By the number of corners. All faces of a solid turn the same way, seen from outside.
FACES = {
    5: [[0, 3, 2, 1], [0, 1, 4], [1, 2, 4], [2, 3, 4], [3, 0, 4]],
    6: [[0, 2, 1], [3, 4, 5], [0, 1, 4, 3], [1, 2, 5, 4], [2, 0, 3, 5]],
    8: [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]],
}


class Split(NamedTuple):
    """Simplices, the index of the cell that each came from, and the cells with a new centre."""

    simplices: Indices
    owners: Indices
    centred: Indices


def split_cells(points: Floats, cells: Indices) -> Split:
    """Simplices that fill the cells. New points are numbered on from the last of `points`."""
    dim, corners = points.shape[1], cells.shape[1]
    if corners == dim + 1:
        return Split(cells, np.arange(len(cells)), cells[:0])
    if dim == 3:
        return _split_solids(points, cells)
    if corners == 4:
        return _split_quads(points, cells)
    ears = np.array([ear for cell in cells for ear in _ear_clipping(points, cell)])
    return Split(ears, np.arange(len(cells)).repeat(corners - 2), cells[:0])


def split_polygons(points: Floats, cells: Indices) -> Split:
    """Triangles for the faces of a surface in space. Each is split as seen along its normal."""
    if cells.shape[1] == 3:
        return Split(cells, np.arange(len(cells)), cells[:0])
    corners = points[cells] - points[cells[:, :1]]
    normals = np.cross(corners, np.roll(corners, -1, axis=1)).sum(axis=1)
    seen = corners @ np.linalg.svd(normals[:, None])[2][:, 1:].mT
    own = np.arange(cells.size).reshape(cells.shape)
    if cells.shape[1] == 4:
        triangles, owners, _ = _split_quads(seen.reshape(-1, 2), own)
        return Split(cells.ravel()[triangles], owners, cells[:0])
    ears = []
    for cell, outline in zip(cells, seen, strict=True):
        distinct = np.flatnonzero(cell != np.roll(cell, 1))
        distinct = distinct if len(distinct) > 2 else own[0, :3]
        try:
            pieces = np.array(_ear_clipping(outline, distinct))
        except InputError:
            raise _tangled(points[cell]) from None
        areas = determinants(outline, pieces)
        if np.abs(areas).sum() > 1.001 * abs(areas.sum()):
            raise _tangled(points[cell])
        ears.append(cell[pieces])
    return Split(np.vstack(ears), np.arange(len(cells)).repeat(list(map(len, ears))), cells[:0])


def split_faces(faces: Indices) -> Indices:
    """The triangles of faces with K corners, in an array of shape (F, K − 2, 3)."""
    corners = faces.shape[1]
    turn = (faces.argmin(axis=1)[:, None] + np.arange(corners)) % corners
    fan = [[0, corner, corner + 1] for corner in range(1, corners - 1)]
    return np.take_along_axis(faces, turn, axis=1)[:, fan]


def _split_quads(points: Floats, quads: Indices) -> Split:
    """Cut along the shorter diagonal, unless only the other lies inside."""
    a, b, c, d = points[quads.T]

    def inside(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
        """The lesser share of the area that a cut from a to c leaves to one half."""
        halves = np.array([cross(b - a, c - a), cross(c - a, d - a)])
        with np.errstate(all="ignore"):
            return (halves / halves.sum(axis=0)).min(axis=0)

    first, second = inside(a, b, c, d), inside(b, c, d, a)
    # The margin keeps round-off from deciding between the equal diagonals of a rectangle.
    shorter = np.hypot(*(d - b).T) < 0.99 * np.hypot(*(c - a).T)
    turned = np.where(np.minimum(first, second) > 0.1, shorter, second > first)
    quads = np.where(turned[:, None], np.roll(quads, -1, axis=1), quads)
    halves = quads[:, [[0, 1, 2], [0, 2, 3]]]
    # Some formats write a triangle as a quadrilateral with one node twice.
    collapsed = repeats_a_node(halves.reshape(-1, 3)).reshape(-1, 2)
    kept = ~collapsed | collapsed.all(axis=1, keepdims=True)
    return Split(halves[kept], np.nonzero(kept)[0], quads[:0])


def _ear_clipping(points: Floats, cell: Indices) -> list[Indices]:
    """Triangulate one polygon, convex or not, by ear clipping, best-shaped ear first."""
    ears = []
    while len(cell) > 3:
        here = points[cell] - points[cell[0]]
        before, after = np.roll(here, 1, axis=0), np.roll(here, -1, axis=0)
        sign = np.sign(cross(here, after).sum())
        sides = [(before, here - before), (here, after - here), (after, before - after)]
        squares = np.sum([(step**2).sum(axis=1) for _, step in sides], axis=0)
        depth = [sign * cross(step[:, None], here - start[:, None]) for start, step in sides]
        covered = (np.min(depth, axis=0) >= -1e-9 * squares[:, None]).sum(axis=1)
        quality = np.where(covered == 3, sign * cross(here - before, after - here) / squares, 0)
        best = np.round(quality, 6).argmax()
        if not quality[best] > 0:
            raise _tangled(points[cell])
        ears.append(cell[[best - 1, best, (best + 1) % len(cell)]])
        cell = np.delete(cell, best)
    return [*ears, cell]


def _split_solids(points: Floats, cells: Indices) -> Split:
    tetrahedra, owner = _cones(cells, cells.min(axis=1))
    warped = _inverted(points, tetrahedra, owner, len(cells))
    if not warped.size:
        return Split(tetrahedra, owner, cells[:0])
    # A warped cell that one corner does not see all of is a cone from its centre instead.
    centres = len(points) + np.arange(len(warped))
    points = np.vstack([points, points[cells[warped]].mean(axis=1)])
    star, star_owner = _cones(cells[warped], centres)
    if (tangled := _inverted(points, star, star_owner, len(warped))).size:
        raise _tangled(points[cells[warped[tangled[0]]]])
    kept = ~np.isin(owner, warped)
    owners = np.r_[owner[kept], warped[star_owner]]
    return Split(np.vstack([tetrahedra[kept], star]), owners, cells[warped])


def _cones(cells: Indices, apexes: Indices) -> tuple[Indices, Indices]:
    """The tetrahedra between each cell's apex and its faces, and the cell that each is from."""
    pieces, owners = [], []
    for face in FACES[cells.shape[1]]:
        for triangles in split_faces(cells[:, face]).swapaxes(0, 1):
            cones = np.column_stack([apexes, triangles])
            owners.append(np.flatnonzero(~repeats_a_node(cones)))
            pieces.append(cones[owners[-1]])
    return np.vstack(pieces), np.concatenate(owners)


def _inverted(points: Floats, tetrahedra: Indices, owner: Indices, count: int) -> Indices:
    """The indices of the cells with no volume, or with a flat or inverted tetrahedron."""
    volumes = determinants(points, tetrahedra)
    totals = np.bincount(owner, volumes, count)
    bad = volumes * np.sign(totals[owner]) <= 1e-6 * np.abs(totals[owner])
    return np.union1d(owner[bad], np.flatnonzero(totals == 0))


def _tangled(corners: Floats) -> InputError:
    return InputError(f"The cell at {place(corners)} is degenerate: it is flat or tangled.")
