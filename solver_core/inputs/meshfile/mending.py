"""Mend the triangles of a surface in space, as scanners and CAD programs leave them.

The Laplace-Beltrami operator needs only triangles with an area that are joined along their edges.
So a surface may cross itself, branch or have no orientation. What does harm is a gap, since its rim
would be taken for a boundary.
"""

from typing import NamedTuple

import numpy as np

from ...support.arrays import Floats, Indices
from ...support.errors import InputError
from .boxes import meeting_boxes
from .simplices import components, place, row_ids

# A triangle is a sliver if its height is below this share of its longest edge.
_SLIVER = 1e-3
# Each round halves the number of hanging nodes on an edge.
_ROUNDS = 60


class Mended(NamedTuple):
    """The triangles, the given triangle that each came from, and notes on what was found."""

    cells: Indices
    origins: Indices
    notes: list[str]
    has_closed_piece: bool


def mend_surface(points: Floats, cells: Indices, tolerance: float) -> Mended:
    """Drop triangles with no area, join hanging nodes, and turn all triangles the same way.

    Lengths below `tolerance` count as 0. A dropped triangle leaves its middle corner hanging on its
    neighbour's edge, so joining that corner closes the gap again.
    """
    notes = []

    def note(what: str, where: Indices) -> None:
        if len(where):
            notes.append(f"{what}: {len(where):,}, as at {place(points[where[0]])}.")

    flat = _heights(points, cells)[0] <= tolerance / 2
    if flat.all():
        raise InputError(f"No triangle has an area, as at {place(points[cells[0]])}.")
    note("Triangles with no area removed", cells[flat])
    origins: Indices = np.flatnonzero(~flat)
    origins = origins[np.sort(np.unique(row_ids(cells[origins]), return_index=True)[1])]
    cells, origins, hanging = _joined(points, cells[origins], origins, tolerance)
    note("Nodes that hung on an edge, and were joined to it", hanging[:, None])

    heights, lengths = _heights(points, cells)
    if (lost := heights <= 1e-12 * lengths).any():
        raise InputError(
            f"The triangle at {place(points[cells[lost][0]])} has no area and cannot be mended. "
            "Remesh the surface there."
        )
    note("Slivers kept, a thousand times longer than wide", cells[heights < _SLIVER * lengths])
    edges, ids, counts = _edges(cells)
    branching = np.flatnonzero(counts[ids] > 2)
    branching = branching[np.unique(ids[branching], return_index=True)[1]]
    note("Edges at which more than two triangles are joined", edges[branching])
    flipped = _flipped(edges, ids, counts)
    note("Triangles turned over to match their neighbours", cells[flipped])
    cells = np.where(flipped[:, None], cells[:, ::-1], cells)

    rim = edges[counts[ids] == 1]
    pieces, rims = components(edges, len(points)), components(rim, len(points))
    count = len(np.unique(pieces[cells[:, 0]]))
    notes.insert(0, _description(count, len(np.unique(rims[rim])), points[rim[:1].ravel()]))
    return Mended(cells, origins, notes, len(np.unique(pieces[rim])) < count)


def _description(pieces: int, rims: int, on_rim: Floats) -> str:
    kind = "a surface in space" if rims else "a closed surface"
    text = f"The mesh is {kind}{f' in {pieces:,} pieces' * (pieces > 1)}"
    text += ", so L is built on the Laplace-Beltrami operator."
    if not rims:
        return f"{text} To solve in the solid inside, mesh its volume."
    where = "its rim" if rims == 1 else f"its {rims:,} rims"
    return f"{text} The boundary condition holds on {where}, as at {place(on_rim)}."


def _heights(points: Floats, cells: Indices) -> tuple[Floats, Floats]:
    """Each triangle's least height and its longest edge."""
    sides = points[np.roll(cells, -1, axis=1)] - points[cells]
    lengths = np.linalg.norm(sides, axis=2).max(axis=1)
    areas = np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]), axis=1)
    return areas / np.where(lengths > 0, lengths, 1), lengths


def _edges(cells: Indices) -> tuple[Indices, Indices, Indices]:
    """The three directed edges of each triangle in turn, an id for each, and each id's count."""
    edges = cells[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    _, ids, counts = np.unique(row_ids(edges), return_inverse=True, return_counts=True)
    return edges, ids, counts


def _joined(
    points: Floats, cells: Indices, origins: Indices, tolerance: float
) -> tuple[Indices, Indices, Indices]:
    """Split the triangles at hanging nodes. Returns the cells, their origins and those nodes."""
    joined = [np.empty(0, dtype=int)]
    for _ in range(_ROUNDS):
        rows, nodes = _hanging(points, cells, tolerance)
        if not len(rows):
            break
        split, first = np.unique(rows // 3, return_index=True)
        start, nodes, halves = rows[first] % 3, nodes[first], cells[split]
        cells[split, start] = halves[np.arange(len(split)), (start + 1) % 3] = nodes
        cells, origins = np.vstack([cells, halves]), np.r_[origins, origins[split]]
        joined.append(nodes)
    return cells, origins, np.unique(np.concatenate(joined))


def _hanging(points: Floats, cells: Indices, tolerance: float) -> tuple[Indices, Indices]:
    """Rim edges as rows of `_edges`, each with a rim node inside it; the most central first."""
    edges, ids, counts = _edges(cells)
    rim = np.flatnonzero(counts[ids] == 1)
    if not len(rim):
        return rim, rim
    nodes, ends = np.unique(edges[rim]), points[edges[rim]]
    boxes = ends.min(axis=1) - tolerance, ends.max(axis=1) + tolerance
    found = []
    for edge, node in meeting_boxes(points[nodes], points[nodes], *boxes):
        chord, step = ends[edge, 1] - ends[edge, 0], points[nodes[node]] - ends[edge, 0]
        lengths = np.linalg.norm(chord, axis=1)
        off_centre = np.abs((step * chord).sum(axis=1) / lengths - lengths / 2)
        hangs = np.linalg.norm(np.cross(chord, step), axis=1) <= tolerance * lengths
        hangs &= off_centre < (lengths - tolerance) / 2
        hangs &= (cells[rim[edge] // 3] != nodes[node, None]).all(axis=1)
        found.append((rim[edge[hangs]], nodes[node[hangs]], off_centre[hangs]))
    rows, hanging, off_centre = (np.concatenate(each) for each in zip(*found, strict=True))
    order = np.argsort(off_centre, kind="stable")
    return rows[order], hanging[order]


def _flipped(edges: Indices, ids: Indices, counts: Indices) -> Indices:
    """A mask of the triangles that turn against most of their sheet. A Möbius strip has none.

    The graph has a vertex for each of the two faces of a triangle, and joins the faces that
    continue one another across an edge.
    """
    count, shared = len(edges) // 3, np.flatnonzero(counts[ids] == 2)
    first, second = shared[np.argsort(ids[shared], kind="stable")].reshape(-1, 2).T
    clash = edges[first, 0] == edges[second, 0]
    fronts = np.c_[first // 3, second // 3 + count * clash]
    faces = components(np.vstack([fronts, (fronts + count) % (2 * count)]), 2 * count)
    front, back = faces[:count], faces[count:]
    votes = np.bincount(front, minlength=faces.max() + 1)
    return (votes[back] > votes[front]) | ((votes[back] == votes[front]) & (back < front))
