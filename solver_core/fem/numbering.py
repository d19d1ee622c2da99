"""Numbering the Lagrange nodes of a mesh, and uniform refinement.

The vertices of the refined mesh are the nodes of the quadratic elements.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from itertools import combinations

import numpy as np
from scipy.sparse import csr_array, eye_array

from ..support.arrays import Floats, Indices
from . import lagrange
from .curves import Curves, child_offsets
from .mesh import Mesh, edge_keys

Snap = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Numbering:
    """The node numbers of each cell, facet and vertex.

    `interpolation` is the matrix of linear interpolation from the vertices to all nodes.
    """

    cells: Indices
    facets: Indices
    inner: Indices
    vertices: Indices
    interpolation: csr_array

    @property
    def count(self) -> int:
        return int(self.interpolation.shape[0])


def number_nodes(mesh: Mesh, k: int) -> Numbering:
    """Number each node just after its lowest vertex, so that neighbours stay close in memory."""
    count = len(mesh.points)
    if k == 1:
        identity = eye_array(count, format="csr")
        vertices = np.arange(count, dtype=np.int32)
        return Numbering(mesh.cells, mesh.facets, mesh.inner, vertices, identity)

    keys, edge_of_cell = np.unique(edge_keys(mesh.cells, count), return_inverse=True)
    ends = np.column_stack(np.divmod(keys, count)).astype(np.int32)
    # Each kind of node as the vertices that it lies between, with their weights.
    kinds: list[tuple[Indices, list[float]]] = [(np.arange(count, dtype=np.int32)[:, None], [1.0])]
    kinds += [(ends, [1 - j / k, j / k]) for j in range(1, k)]

    def triangle_keys(triangles: Indices) -> Indices:
        low, middle, high = np.moveaxis(np.sort(triangles, axis=-1).astype(np.int64), -1, 0)
        return np.searchsorted(keys, low * count + middle) * count + high

    if has_inside := mesh.dim > 1 and k > 2:
        triangles = _triangles(mesh.cells).reshape(-1, 3)
        if mesh.dim == 3:
            known, first = np.unique(triangle_keys(triangles), return_index=True)
            triangles = triangles[first]
        kinds += [(triangles, list(inner / k)) for inner in lagrange.inside_triangle(k)]

    lowest = [reduce(np.minimum, between.T) for between, _ in kinds]
    order = np.argsort(np.concatenate(lowest), kind="stable")
    number = np.empty(len(order), dtype=np.int32)
    number[order] = np.arange(len(order), dtype=np.int32)
    numbers = np.split(number, np.cumsum([len(between) for between, _ in kinds])[:-1])
    on_edges = np.column_stack(numbers[1:k])

    def nodes_of(simplices: Indices, edge_of: Indices) -> Indices:
        columns = [numbers[0][simplices]]
        for i, (a, b) in enumerate(lagrange.edges(simplices.shape[1] - 1)):
            along = on_edges[edge_of[:, i]]
            columns.append(np.where(simplices[:, [a]] < simplices[:, [b]], along, along[:, ::-1]))
        if has_inside and (own := _triangles(simplices)).shape[1]:
            rows = np.arange(len(own))[:, None]
            if mesh.dim == 3:
                rows = np.searchsorted(known, triangle_keys(own))
            # In 3D two cells share a triangle, but it has only one node, in its centre.
            inside = np.column_stack(numbers[k:])[rows]
            columns.append(inside.reshape(len(own), inside.shape[1] * inside.shape[2]))
        return np.hstack(columns)

    cells = nodes_of(mesh.cells, edge_of_cell.reshape(len(mesh.cells), -1))
    facets, inner = (
        nodes_of(sides, np.searchsorted(keys, edge_keys(sides, count)))
        for sides in (mesh.facets, mesh.inner)
    )
    rows = np.concatenate([np.repeat(n, len(w)) for n, (_, w) in zip(numbers, kinds, strict=True)])
    columns = np.concatenate([between.ravel() for between, _ in kinds])
    weights = np.concatenate([np.tile(w, len(between)) for between, w in kinds])
    return Numbering(cells, facets, inner, numbers[0], csr_array((weights, (rows, columns))))


def _triangles(simplices: Indices) -> Indices:
    """The corners (simplices, T, 3) of the triangular faces of each simplex."""
    local = list(combinations(range(simplices.shape[1]), 3))
    return simplices[:, np.array(local, dtype=np.intp).reshape(-1, 3)]


def refine(mesh: Mesh, snap: Snap | None = None) -> Mesh:
    """Halve every edge. `snap` moves the new vertices onto a curved boundary or surface."""
    nodes = number_nodes(mesh, 2)
    points = nodes.interpolation @ mesh.points
    if snap is not None:
        new = (
            np.delete(np.arange(len(points)), nodes.vertices)
            if mesh.is_surface
            else np.unique(nodes.facets[:, mesh.dim :])
        )
        points[new] = snap(points[new])
    cells = nodes.cells[:, lagrange.subdivision(mesh.dim, 2)].reshape(-1, mesh.dim + 1)
    facets, inner = (
        sides[:, lagrange.subdivision(mesh.dim - 1, 2)].reshape(-1, mesh.dim)
        for sides in (nodes.facets, nodes.inner)
    )
    curves = None
    if mesh.curves is not None:
        keys = edge_keys(mesh.cells, len(mesh.points))
        bent = np.flatnonzero(np.isin(keys, mesh.curves.keys).any(axis=1))
        offsets = mesh.curves.offsets_of(keys[bent])
        # A node that several cells share is moved once, as each assigns the same value.
        points[nodes.cells[bent, mesh.dim + 1 :]] += offsets
        children = cells.reshape(len(mesh.cells), -1, mesh.dim + 1)[bent].reshape(-1, mesh.dim + 1)
        curves = Curves.of(
            edge_keys(children, len(points)).ravel(),
            (child_offsets(mesh.dim) @ offsets).reshape(-1, mesh.ambient_dim),
        )
    return Mesh(points, cells, facets, inner, curves, nodes.vertices, nodes.interpolation)
