"""Mesh a polygon by constrained Delaunay refinement, with the CDT library."""

import math
from typing import Any

import numpy as np
import pythoncdt as cdt
from numpy.typing import ArrayLike

from solver_core import limits
from solver_core.inputs.meshdata import MeshData
from solver_core.inputs.outline import Outline, cross, outline_of
from solver_core.support.arrays import Floats, Indices
from solver_core.support.errors import InputError

_LEAST_ANGLE = math.radians(28)
_LEAST_EDGE = 1e-7
_TOO_THIN = (
    "The polygon is too thin in places: a good mesh of it would pass the limit of "
    f"{limits.POLYGON_CELLS:,} triangles."
)


def mesh_polygon(vertices: ArrayLike) -> MeshData:
    """A coarse mesh of the polygon with these (V, 2) vertices, in either direction.

    The edge from the i-th vertex to the next, counted from 1, bears the tag str(i).

    Examples
    --------
    >>> list(mesh_polygon([(0, 0), (2, 0), (0, 1)]).tags)
    ['1', '2', '3']
    """
    outline = outline_of(vertices)
    unit, cells = _triangulate(outline)
    points = outline.origin + outline.size * unit
    corners = len(outline.unit)
    tags = {}
    for corner, path in enumerate(_paths_along_edges(cells, corners)):
        # The mesher saw rounded vertices: put its boundary nodes back on the true edges.
        distance = np.hypot(*(unit[path] - unit[corner]).T)
        start, end = outline.vertices[[corner, (corner + 1) % corners]]
        points[path] = start + (distance / distance[-1])[:, None] * (end - start)
        tags[outline.numbers[corner]] = np.column_stack([path[:-1], path[1:]])
    points[:corners] = outline.vertices
    first, second, third = ((points - outline.origin) / outline.size)[cells.T]
    if (cross(second - first, third - first) <= 0).any():  # thinner than the rounding
        raise InputError(_TOO_THIN)
    return MeshData(points, cells, {str(number): tags[number] for number in sorted(tags)})


def _triangulate(outline: Outline) -> tuple[Floats, Indices]:
    """Nodes, of which the outline's come first, and anticlockwise triangles."""
    lengths = np.hypot(*(np.roll(outline.unit, -1, axis=0) - outline.unit).T)
    area = outline.unit_area
    # Area over perimeter is half the width of a strip, which so gets interior nodes too.
    spacing = min(math.sqrt(area) / 5, area / lengths.sum())
    most_nodes = limits.POLYGON_CELLS // 2
    if lengths.sum() ** 2 > limits.POLYGON_THINNESS * area:
        raise InputError(
            f"The polygon is too thin: its perimeter² / area is {lengths.sum() ** 2 / area:,.0f}, "
            f"and the limit is {limits.POLYGON_THINNESS:,}."
        )
    nodes, edges = _divided(outline.unit, np.maximum(1, np.round(lengths / spacing)).astype(int))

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
            raise InputError(_TOO_THIN)
    mesher.finalize_triangulation(outside)
    found = mesher.vertices_array()
    cells = mesher.triangles_array()["vertices"].astype(np.int64)
    return np.column_stack([found["x"], found["y"]]), cells


def _divided(corners: Floats, parts: Indices) -> tuple[Floats, Indices]:
    """The nodes, corners first, and the segments of an outline with edges cut in equal parts."""
    nodes, ring = list(corners), []
    for corner, (end, count) in enumerate(zip(np.roll(corners, -1, axis=0), parts, strict=True)):
        ring += [corner, *range(len(nodes), len(nodes) + count - 1)]
        nodes += list(np.linspace(corners[corner], end, count + 1)[1:-1])
    return np.array(nodes), np.column_stack([ring, np.roll(ring, -1)])


def _paths_along_edges(cells: Indices, corners: int) -> list[list[int]]:
    """The boundary nodes from each corner to the next."""
    sides = set(map(tuple, cells[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).tolist()))
    following = {start: end for start, end in sides if (end, start) not in sides}
    paths = [[corner, following[corner]] for corner in range(corners)]
    for path in paths:
        while path[-1] >= corners:
            path.append(following[path[-1]])
    return paths
