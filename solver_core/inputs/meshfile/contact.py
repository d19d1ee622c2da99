"""Find where a mesh overlaps or touches itself without sharing a facet.

If neighbours lie on opposite sides of each facet, then any overlap or contact reaches the boundary.
So it is enough to probe around each boundary facet for a cell that is not its own.
"""

from itertools import combinations

import numpy as np

from solver_core.inputs.meshfile.boxes import meeting_boxes
from solver_core.inputs.meshfile.simplices import components
from solver_core.support.arrays import Floats, Indices, Mask

# The share by which a facet is shrunk, to keep it clear of its neighbours.
_MARGIN = 0.02
# The widest gap, over a facet's width, between two meshes of a curve: 0.21 on a quarter circle.
_SLIVER = 0.25


def first_contact(points: Floats, cells: Indices, facet_ids: Indices) -> int | None:
    """The row in `facets_of(cells)` of a boundary facet that meets another cell, or None.

    The mesh must be scaled to size 1. `facet_ids` are equal for rows that list one facet.
    """
    count, dim = len(cells), points.shape[1]
    rows = np.flatnonzero(np.bincount(facet_ids)[facet_ids] == 1)
    apexes, owners = np.divmod(rows, count)
    facets = cells[owners][np.arange(dim + 1) != apexes[:, None]].reshape(-1, dim)
    probes = _probes(points, facets, cells[owners, apexes], _bridging(cells, facet_ids, facets))

    low, high = points[cells[:, 0]], points[cells[:, 0]]
    for corner in cells.T[1:]:
        low, high = np.minimum(low, points[corner]), np.maximum(high, points[corner])
    starts, ends = np.transpose([(0, 0), (1, 2), *combinations(range(3, 3 + dim), 2)])
    for facet, cell in meeting_boxes(low, high, probes.min(axis=1), probes.max(axis=1)):
        foreign = owners[facet] != cell
        facet, cell = facet[foreign], cell[foreign]
        at = _barycentric(points, cells, cell, probes[facet]) + 1e-12
        near = at.max(axis=1).min(axis=1) >= 0
        at, facet = at[near], facet[near]
        if (hit := _enters(at[:, starts], at[:, ends]).any(axis=1)).any():
            return int(rows[facet[hit][0]])
    return None


def _probes(points: Floats, facets: Indices, apexes: Indices, bridging: Mask) -> Floats:
    """The points at which to test each boundary facet for contact.

    Three lie on its normal: just inside, just outside and a little further out. The rest are its
    corners, drawn in a little and lifted off the facet.
    """
    corners = points[facets]
    centres = corners.mean(axis=1)
    inwards = points[apexes] - centres
    spans = corners[:, 1:] - corners[:, :1]
    if points.shape[1] == 1:
        normals = inwards
        widths = np.abs(inwards)
    elif points.shape[1] == 2:
        normals = spans[:, 0, ::-1] * [1, -1]
        widths = np.linalg.norm(spans, axis=2)
    else:
        normals = np.cross(spans[:, 0], spans[:, 1])
        longest = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
        widths = (np.linalg.norm(normals, axis=1) / longest)[:, None]
    normals = -normals * np.sign((normals * inwards).sum(axis=1, keepdims=True))
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    # A millionth of the mesh, as for duplicate nodes, or a thousandth of the facet if that is less.
    reach = np.minimum(1e-6, 1e-3 * widths)
    lift = 1e-3 * reach * normals
    reach = np.where(bridging[:, None], _SLIVER * widths, reach)
    along = np.stack([centres + 1e-3 * inwards, centres + lift, centres + reach * normals], axis=1)
    return np.hstack([along, corners + _MARGIN * (centres[:, None] - corners) + lift[:, None]])


def _bridging(cells: Indices, facet_ids: Indices, facets: Indices) -> Mask:
    """Whether all corners of each facet also belong to another connected piece.

    Such facets are left where one side of a curved interface has only every other node of the other
    side.
    """
    count = len(cells)
    holders = np.arange(len(facet_ids)) % count
    one_holder = np.empty(facet_ids.max() + 1, dtype=np.intp)
    one_holder[facet_ids] = holders
    pieces = components(np.c_[holders, one_holder[facet_ids]], count)
    one_piece = np.empty(cells.max() + 1, dtype=np.intp)
    one_piece[cells] = pieces[:, None]
    shared = np.zeros(len(one_piece), dtype=bool)
    shared[cells[one_piece[cells] != pieces[:, None]]] = True
    return np.logical_and.reduce(shared[facets.T])


def _barycentric(points: Floats, cells: Indices, chosen: Indices, probes: Floats) -> Floats:
    """The coordinates (P, Q, d + 1) of points (P, Q, d) in the `chosen` cells (P,)."""
    distinct, which = np.unique(chosen, return_inverse=True)
    corners = points[cells[distinct]]
    at = (probes - corners[which, :1]) @ np.linalg.inv(corners[:, 1:] - corners[:, :1])[which]
    return np.concatenate([1 - at.sum(axis=2, keepdims=True), at], axis=2)


def _enters(start: Floats, end: Floats) -> Mask:
    """Whether the segment between two points, in barycentric coordinates, meets the simplex."""
    with np.errstate(all="ignore"):
        crossing = start / (start - end)
    first = np.where(start < 0, np.where(end < 0, np.inf, crossing), 0).max(axis=-1)
    return first <= np.where(end < 0, crossing, 1).min(axis=-1)
