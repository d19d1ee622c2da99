"""Mesh a polygon by constrained Delaunay refinement, with the CDT library."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
import pythoncdt as cdt
from numpy.typing import ArrayLike

from .. import limits
from ..support.arrays import Floats, Indices
from ..support.errors import InputError
from .meshdata import MeshData
from .meshfile.simplices import cross, unshared
from .outline import Outline, Ring, edges_of, outline_of, thinnest

_LEAST_ANGLE = math.radians(28)
_LEAST_EDGE = 1e-7
# Each tag stores a flag for every facet, so above these counts edges and rings get no tags of their
# own.
_TAGGED_EDGES = 2_000
_TAGGED_RINGS = 200


def mesh_polygon(vertices: ArrayLike, holes: Iterable[ArrayLike] = ()) -> MeshData:
    """A coarse mesh of the polygon with these (V, 2) vertices and holes, in either direction.

    The edge from the i-th vertex to the next, counted from 1, bears the tag str(i).

    Examples
    --------
    >>> list(mesh_polygon([(0, 0), (2, 0), (0, 1)]).tags)
    ['1', '2', '3']
    """
    if isinstance(holes, str) or not isinstance(holes, Iterable):
        raise InputError("holes must be a list, with a list of vertices (x, y) for each hole.")
    outline = outline_of([vertices, *holes])
    for number, ring in enumerate(outline.rings[1:], 1):
        if 0 not in ring.within:
            raise InputError(f"Hole {number} is not inside the polygon.")
    return mesh_outline(outline)


def mesh_outline(outline: Outline, notes: Iterable[str] = ()) -> MeshData:
    """A coarse mesh of what lies inside an odd number of the rings."""
    rings = sorted(outline.rings, key=lambda ring: ring.unit[0].tolist())
    corners, following, _ = edges_of(rings)
    vertices = np.vstack([ring.vertices for ring in rings])
    unit, cells = _triangulate(corners, following, sum(ring.unit_area for ring in rings))
    points = outline.origin + outline.size * unit
    edges = {}
    numbers = np.concatenate([ring.numbers for ring in rings]).tolist()
    for corner, path in enumerate(_paths_along_edges(cells, len(corners))):
        edges[numbers[corner]] = list(pairwise(path))
        if len(path) > 2:
            # The mesher saw rounded vertices: put its boundary nodes back on the true edges.
            distance = np.hypot(*(unit[path] - unit[corner]).T)
            start, end = vertices[[corner, following[corner]]]
            points[path] = start + (distance / distance[-1])[:, None] * (end - start)
    points[: len(corners)] = vertices
    first, second, third = ((points - outline.origin) / outline.size)[cells.T]
    if (cross(second - first, third - first) <= 0).any():  # thinner than the rounding
        raise _too_thin(len(corners))

    notes, tags = list(notes), {}
    if len(edges) <= _TAGGED_EDGES:
        tags = {str(number): np.array(edges[number]) for number in sorted(edges)}
    if len(rings) > 1 or not tags:
        for name, members in _ring_tags(outline.rings).items():
            tags[name] = np.array([e for ring in members for n in ring.numbers for e in edges[n]])
    if len(rings) > 1:
        holes = sum(ring.is_hole for ring in rings)
        notes.append(f"Pieces of the outline: {len(rings) - holes:,}. Holes in them: {holes:,}.")
    return MeshData(points, cells, tags, tuple(notes))


def _ring_tags(rings: list[Ring]) -> dict[str, list[Ring]]:
    outer, holes = ([ring for ring in rings if ring.is_hole == kind] for kind in (False, True))
    tags = {"outer": outer, "holes": holes}
    for name, members in (("outer", outer if len(outer) > 1 else []), ("hole", holes)):
        if len(members) <= _TAGGED_RINGS:
            tags |= {f"{name}{number}": [ring] for number, ring in enumerate(members, 1)}
    return {name: members for name, members in tags.items() if members}


def _most_cells(corners: int) -> int:
    return max(limits.POLYGON_CELLS, limits.POLYGON_CELLS_PER_VERTEX * corners)


def _too_thin(corners: int) -> InputError:
    return InputError(
        "The polygon is too thin in places: a good mesh of it would pass the limit of "
        f"{_most_cells(corners):,} triangles."
    )


def _triangulate(corners: Floats, following: Indices, area: float) -> tuple[Floats, Indices]:
    """Nodes, of which the corners come first, and anticlockwise triangles."""
    lengths = np.hypot(*(corners[following] - corners).T)
    # Area over perimeter is half the width of a strip, so even a strip gets interior nodes.
    spacing = min(math.sqrt(area) / 5, area / lengths.sum())
    most_nodes = _most_cells(len(corners)) // 2
    if lengths.sum() ** 2 > thinnest(len(corners)) * area:
        raise InputError(
            f"The polygon is too thin: its perimeter² / area is {lengths.sum() ** 2 / area:,.0f}, "
            f"and the limit is {thinnest(len(corners)):,}."
        )
    parts = np.maximum(1, np.round(lengths / spacing)).astype(int)
    nodes, edges = _divided(corners, following, parts)

    # Untyped, as before Python 3.12 an array does not count as the Buffer that CDT asks for.
    mesher: Any = cdt.Triangulation(
        cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
    )
    mesher.insert_vertices(nodes)
    mesher.insert_edges(edges.astype(np.uintc))
    outside = mesher.collect_outer_triangles_and_holes()
    for criterion, threshold in (
        (cdt.RefinementCriterion.LARGEST_AREA, 0.7 * spacing**2),
        (cdt.RefinementCriterion.SMALLEST_ANGLE, _LEAST_ANGLE),
    ):
        mesher.refine_triangles(most_nodes, criterion, threshold, outside, _LEAST_EDGE)
        if mesher.vertices_count() >= most_nodes:
            raise _too_thin(len(corners))
    mesher.finalize_triangulation(outside)
    found = mesher.vertices_array()
    cells = mesher.triangles_array()["vertices"].astype(np.int64)
    return np.column_stack([found["x"], found["y"]]), cells


def _divided(corners: Floats, following: Indices, parts: Indices) -> tuple[Floats, Indices]:
    """The nodes, corners first, and the segments of an outline with edges cut in equal parts."""
    nodes = list(corners)
    segments: list[tuple[int, int]] = []
    for corner, (end, count) in enumerate(zip(following.tolist(), parts.tolist(), strict=True)):
        segments += pairwise([corner, *range(len(nodes), len(nodes) + count - 1), end])
        if count > 1:
            nodes += list(np.linspace(corners[corner], corners[end], count + 1)[1:-1])
    return np.array(nodes), np.array(segments)


def _paths_along_edges(cells: Indices, corners: int) -> list[list[int]]:
    """The boundary nodes from each corner to the next."""
    sides = cells[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    following = dict(unshared(sides).tolist())
    paths = [[corner, following[corner]] for corner in range(corners)]
    for path in paths:
        while path[-1] >= corners:
            path.append(following[path[-1]])
    return paths
