"""A mesh of the space around a domain, which shares the boundary facets of the domain's mesh."""

from dataclasses import dataclass, replace
from itertools import product
from math import factorial
from typing import Any, Self

import numpy as np
import pythoncdt as cdt
from scipy.spatial import KDTree

from ..domains import Domain
from ..fem.curves import Curves
from ..fem.geometry import Geometry
from ..fem.mesh import Mesh, edge_keys
from ..fem.space import Space
from ..meshing.bisection import VERTICES, Bisected, split_edges
from ..meshing.refined import layered_domain
from ..support.arrays import Floats, Indices
from ..support.cancel import checkpoint
from ..support.errors import InputError

# How far the mesh reaches, in diameters of the domain, by dimension. Ending it there changes
# ⟨f, u⟩ by about s·reach^(−d−2s).
REACH = {1: 2.0**36, 2: 2.0**16, 3: 2.0**9}
# The width of cells at the distance of the domain's thickness, against the width that would give
# them as much error as the cells inside: on uniform meshes, and on meshes with layers.
_UNIFORM, _LAYERED = 1.0, 2.8


@dataclass(frozen=True, eq=False)
class _Widths:
    """The width that a cell outside should have. `spread` is width/distance at `thickness`."""

    centres: KDTree
    facets: Floats
    thickness: float
    spread: float
    k: int

    @classmethod
    def of(cls, mesh: Mesh, k: int, layered: bool) -> Self:
        dim, geometry = mesh.dim, Geometry.straight(mesh)
        cells, sides = (geometry.sizes(each) for each in (mesh.cells, mesh.facets))
        facets: Floats
        if dim == 1:
            by_vertex = np.bincount(mesh.cells.ravel(), cells.repeat(2)).astype(float)
            facets = by_vertex[mesh.facets[:, 0]]
        else:
            facets = (factorial(dim - 1) * sides) ** (1 / (dim - 1))
        thickness = 2 * cells.sum() / sides.sum()
        if layered:
            spread = _LAYERED * (factorial(dim) * cells.mean()) ** (1 / dim) / thickness
        else:
            spread = _UNIFORM * (facets.mean() / thickness) ** (1 / (2 * k))
        return cls(KDTree(mesh.points[mesh.facets].mean(axis=1)), facets, thickness, spread, k)

    def at(self, distances: Floats) -> Floats:
        """The widths that even out the error of a function like dist^s, and grow faster far off."""
        ratios = distances / self.thickness
        powers = np.where(ratios < 1, -1 / (self.k + 1), 1 / (2 * self.k))
        return distances * np.minimum(self.spread * ratios.clip(min=1e-30) ** powers, 0.8)


def exterior(space: Space, k: int) -> Domain:
    """The exterior of a space's mesh, fine enough for elements of order k.

    Its `facets` are those of the space's mesh, in their order. The far boundary has none listed,
    and so has a Neumann condition. Layers inside the boundary are mirrored outside it.
    """
    layers = space.mesh.layers
    inside = space.mesh if layers is None else layers.base
    wall, facets = np.unique(inside.facets, return_inverse=True)
    facets, widths = facets.reshape(inside.facets.shape), _Widths.of(inside, k, bool(layers))
    fill = {1: _intervals, 2: _triangles, 3: _shells}[inside.dim]
    points, cells = fill(inside.points[wall], facets, widths)
    mesh = _without_chords(Mesh(points, cells.astype(np.int32), facets, facets[:0]), len(wall))
    if inside.curves is not None:
        offsets = inside.curves.offsets_of(edge_keys(inside.facets, len(inside.points)).ravel())
        mesh = replace(mesh, curves=Curves.of(edge_keys(facets, len(mesh.points)).ravel(), offsets))
    domain = Domain("exterior", mesh, snap=space.domain.snap)
    if layers is None:
        return domain
    on_wall = np.arange(len(mesh.points)) < len(wall)
    untied = np.arange(len(on_wall))
    return layered_domain(domain, on_wall, layers.shares, layers.thinnest, untied)


def _tree_points(wall: Floats, widths: _Widths) -> Floats:
    """The corners of a binary tree or quadtree of boxes, except those that crowd the wall.

    They come in lexicographic order, and lie on both sides of the wall.
    """
    dim, low, high = wall.shape[1], wall.min(axis=0), wall.max(axis=0)
    steps = np.array(list(product((-0.5, 0.5), repeat=dim)))
    # In units of the diameter, from the domain's centre, all coordinates are exact.
    origin, unit = (low + high) / 2, (high - low).max()
    boxes, width, corners = np.zeros((1, dim)), 2 * REACH[dim], []
    while len(boxes):
        checkpoint()
        distances, nearest = widths.centres.query(origin + unit * boxes)
        split = width * unit > 1.42 * np.maximum(widths.at(distances), widths.facets[nearest])
        corners.append((boxes[~split, None] + width * steps).reshape(-1, dim))
        width /= 2
        boxes = (boxes[split, None] + width * steps).reshape(-1, dim)
    points = origin + unit * np.unique(np.vstack(corners), axis=0)
    distances, nearest = widths.centres.query(points, [1, 2, 3][: len(widths.facets)])
    return points[(distances > 0.7 * widths.facets[nearest]).all(axis=1)]


def _intervals(wall: Floats, facets: Indices, widths: _Widths) -> tuple[Floats, Indices]:
    """The points, with the wall's first, and the cells outside a union of intervals."""
    if len(np.unique(wall)) < len(wall):
        raise _not_separated()
    points = np.vstack([wall, _tree_points(wall, widths)])
    order = np.argsort(points[:, 0])
    outside = np.cumsum(order < len(wall))[:-1] % 2 == 0
    return _used(points, np.column_stack([order[:-1], order[1:]])[outside])


def _triangles(wall: Floats, facets: Indices, widths: _Widths) -> tuple[Floats, Indices]:
    """The points, with the wall's first, and the constrained Delaunay triangles outside it."""
    points = np.vstack([wall, _tree_points(wall, widths)])
    far = [np.flatnonzero(line == end) for line in points.T for end in (line.min(), line.max())]
    edges = np.vstack([facets, *(np.column_stack([side[:-1], side[1:]]) for side in far)])
    # Untyped, as before Python 3.12 an array does not count as the Buffer that CDT asks for.
    mesher: Any = cdt.Triangulation(
        cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
    )
    try:
        mesher.insert_vertices(points)
        mesher.insert_edges(edges.astype(np.uintc))
    except RuntimeError:
        raise _not_separated() from None
    mesher.erase_outer_triangles_and_holes()
    cells = mesher.triangles_array()["vertices"].astype(np.int64)
    if not np.isin(edge_keys(facets, VERTICES), edge_keys(cells, VERTICES)).all():
        raise _not_separated()
    return _used(points, cells)


def _shells(wall: Floats, facets: Indices, widths: _Widths) -> tuple[Floats, Indices]:
    """Ever larger copies of a convex solid's surface, with three tetrahedra to each prism."""
    centre = (wall.min(axis=0) + wall.max(axis=0)) / 2
    radius, distances = np.ptp(wall, axis=0).max() / 2, [0.0]
    while distances[-1] < 2 * radius * REACH[3]:
        width = widths.at(np.array(distances[-1]))
        distances.append(distances[-1] + max(float(width), widths.facets.mean()))
    scales = 1 + np.array(distances)[1:, None, None] / radius
    points = np.vstack([wall, *(centre + scales * (wall - centre))])
    prisms = np.hstack([np.sort(facets), np.sort(facets) + len(wall)])
    first = prisms[:, [[0, 1, 2, 3], [1, 2, 3, 4], [2, 3, 4, 5]]].reshape(-1, 4)
    return points, np.vstack([first + shell * len(wall) for shell in range(len(scales))])


def _used(points: Floats, cells: Indices) -> tuple[Floats, Indices]:
    used, renumbered = np.unique(cells, return_inverse=True)
    return points[used], renumbered.reshape(cells.shape)


def _without_chords(mesh: Mesh, walled: int) -> Mesh:
    """Halve each edge that crosses a gap between two of the first `walled` vertices."""
    keys = np.setdiff1d(edge_keys(mesh.cells, VERTICES), edge_keys(mesh.facets, VERTICES))
    chords = keys[keys % VERTICES < walled]
    if not len(chords):
        return mesh
    split = split_edges(Bisected.of(mesh), chords, None)[0]
    return replace(mesh, points=split.points, cells=split.cells.corners)


def _not_separated() -> InputError:
    return InputError(
        "The Riesz operator needs a mesh of the space around the domain, but the boundary meets "
        "itself, as at a crack or between pieces that touch. Join the pieces or part them."
    )
