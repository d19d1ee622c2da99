"""What the boundary does to the short part: a wall reflects it, and land stops it."""

import numpy as np
from scipy.sparse import coo_array, csr_array, hstack
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from solver_core.fem import lagrange
from solver_core.fem.geometry import inverse, volume
from solver_core.fem.sides import on_boundary, side_quadrature
from solver_core.fem.space import Space
from solver_core.operators.resolvents import resolvent_sum
from solver_core.problems.matern.model import Model
from solver_core.support.arrays import Floats, Indices
from solver_core.support.cancel import checkpoint

# Lengths in units of √t₀. Across wider land than this, the short part's correlation is below 1e-3.
_THIN = 5.0
# The radius of a patch, and the spacing of the patches' centres, both measured through the domain.
_RADIUS, _SPACING = 5.0, 1.5


def reflection(model: Model, depth: float) -> Floats:
    """At each node, the factor by which the boundary changes the short part's variance.

    By the method of images, the factor at the distance x from a straight wall is close to
    1 + R exp(−qx), where q = 1/`depth` and R = (q − 2γ)/(q + 2γ) for Robin's γ. That solves
    (q² − ∇·a∇) v = q² with a flux through the wall. The equation serves for any shape, and also
    gives 0 on a Dirichlet boundary.
    """
    space, matrices, plain = model.space, model.matrices, model.mesh_matrices
    robin = plain.boundary.facets(space, "robin")
    gamma = depth * model.typical_robin
    flux = gamma + (1 + gamma) * (1 - 2 * gamma) / (1 + 2 * gamma)
    walls = np.zeros(space.numbering.count)
    for sides, size in (robin, flux), (plain.boundary.facets(space, "neumann"), 1.0):
        for nodes, _, weights, shapes in side_quadrature(space, sides[on_boundary(space)[sides]]):
            np.add.at(walls, nodes, size * weights @ shapes)
    load = matrices.pencil.mass.sum(axis=1) + depth * model.stretch.mean * plain.gather(walls)
    load, constants = matrices.split_load(load)
    shift = np.array([depth**-2])
    return plain.spread(resolvent_sum(matrices, shift, shift, load, 1e-8).unknowns + constants)


def patches(space: Space, places: Floats) -> csr_array:
    """Overlapping patches that cover the domain, as columns of their heights at the nodes.

    No patch reaches across thin land. The first is the open water, and the others are small discs
    along shores that face one another. `places` are the nodes' coordinates in units of √t₀.
    """
    count, shore = len(places), _thin_shores(space, places)
    if space.mesh.is_surface and space.domain.snap is None:
        shore = np.union1d(shore, _close_sheets(space, places))
    if not len(shore):
        return csr_array(np.ones((count, 1)))
    pairs = np.array(lagrange.edges(space.dim))
    ends = np.unique(np.sort(space.linear_cells()[:, pairs].reshape(-1, 2)) @ [count, 1])
    i, j = np.divmod(np.r_[ends, ends % count * count + ends // count], count)
    lengths = np.linalg.norm(places[i] - places[j], axis=1)
    graph = csr_array((lengths, (i.astype(np.int32), j.astype(np.int32))), (count, count))

    nearest, discs = np.full(count, np.inf), []
    for node in shore:
        if nearest[node] > _SPACING:
            checkpoint()
            distances = dijkstra(graph, indices=node, limit=_RADIUS)
            nearest = np.minimum(nearest, distances)
            near = np.flatnonzero(distances < _RADIUS)
            heights = np.cos(np.pi / 2 * distances[near] / _RADIUS) ** 2
            discs.append(coo_array((heights, (near, 0 * near)), (count, 1)))
    water = np.sin(np.pi / 2 * (2 * nearest / _RADIUS - 1).clip(0, 1)) ** 2
    return csr_array(hstack([coo_array(water[:, None]), *discs]))


def _close_sheets(space: Space, places: Floats) -> Indices:
    """The nodes of a surface that face another part of it across a thin gap."""
    cells = space.numbering.vertices[space.mesh.cells]
    centres, normals = places[cells].mean(axis=1), unit_normals(places[cells])
    i, j, leaders = _close_pairs(centres, normals)
    steps = centres[j] - centres[i]
    across = np.minimum(*(np.abs(np.einsum("pd,pd->p", normals[each], steps)) for each in (i, j)))
    facing = across > 0.8 * np.linalg.norm(steps, axis=1)
    facing |= np.einsum("pd,pd->p", normals[i], normals[j]) < -0.8
    return np.unique(cells[np.isin(leaders, [i[facing], j[facing]])])


def _close_pairs(places: Floats, normals: Floats) -> tuple[Indices, Indices, Indices]:
    """The pairs (i, j) of leading points that are within `_THIN`, and each point's leader.

    One leader stands for all points that are near it and face its way, however fine the mesh is.
    """
    bins = np.column_stack([np.floor(places), np.rint(2 * normals)]).astype(np.int64)
    _, chosen, group = np.unique(bins, return_index=True, return_inverse=True, axis=0)
    i, j = chosen[KDTree(places[chosen]).query_pairs(_THIN, output_type="ndarray")].T
    return i, j, chosen[group.ravel()]


def unit_normals(corners: Floats) -> Floats:
    """The unit normals of triangles (C, 3, 3) in space."""
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)


def _thin_shores(space: Space, places: Floats) -> Indices:
    """The boundary nodes that face another part of the boundary across thin land or a crack."""
    mesh, vertices = space.mesh, space.numbering.vertices
    if not len(shore := np.unique(mesh.facets)):
        return shore
    cells = mesh.cells[np.isin(mesh.cells, shore).any(axis=1)]
    # The integral of a hat function's gradient points along the outward normal.
    corners = places[vertices[cells]]
    sides = corners[:, 1:] - corners[:, :1]
    slopes = (inverse(sides.T) * volume(sides.T)).transpose(2, 0, 1)
    normals = np.zeros_like(mesh.points)
    np.add.at(normals, cells, np.concatenate([-slopes.sum(axis=1, keepdims=True), slopes], axis=1))
    normals, at = normals[shore], places[vertices[shore]]
    normals /= np.linalg.norm(normals, axis=1, keepdims=True).clip(min=1e-300)

    i, j, leaders = _close_pairs(at, normals)
    opposed = np.einsum("pd,pd->p", normals[i], normals[j]) < -0.25
    facing = opposed & (np.einsum("pd,pd->p", normals[i] - normals[j], at[j] - at[i]) > -0.1)
    return vertices[shore[np.isin(leaders, [i[facing], j[facing]])]]
